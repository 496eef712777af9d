//! Who performs an operation, as the logs name them.

use crate::{access::Role, archive::auth::Identity};

#[derive(Debug, Clone)]
pub(crate) struct Agent {
    pub name: String,
    /// Whether it may accept the gate's concerns and end a hold.
    pub is_staff: bool,
}

impl Agent {
    /// The user who runs this process. They can reach the catalogue itself, so they count as staff.
    pub fn local() -> Self {
        let user =
            ["SUDO_USER", "USER", "LOGNAME"].iter().find_map(|name| std::env::var(name).ok());
        let user = user.unwrap_or_else(|| format!("user {}", rustix::process::getuid().as_raw()));
        Self::staff(&format!("{user} (command line)"))
    }

    pub fn staff(name: &str) -> Self {
        Self { name: name.to_owned(), is_staff: true }
    }
}

impl From<&Identity> for Agent {
    fn from(identity: &Identity) -> Self {
        Self { name: identity.name.clone(), is_staff: identity.has_any_role(&[Role::Reviewer]) }
    }
}
