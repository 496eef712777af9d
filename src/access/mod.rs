//! Who may see what: decisions in, a [`Permit`] out. Whatever serves content takes a `Permit`.
//! Does no I/O, and knows nothing of how a caller proved who they are.

mod audience;
mod decision;
mod policy;
mod spans;
mod view;

pub use audience::{Audience, Role, Viewpoint};
pub use decision::{Decision, Level, Rule};
pub use policy::Policy;
pub use spans::Spans;
pub use view::{Permit, Refusal, Scope, View};
