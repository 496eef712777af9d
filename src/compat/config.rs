//! The released names in `fonds::config`.

use std::net::SocketAddr;

use crate::config::BaseUrl;
#[doc(hidden)]
pub use crate::config::file::ConfigFile as File;

impl BaseUrl {
    #[deprecated]
    #[doc(hidden)]
    pub fn of_listener(address: SocketAddr) -> Self {
        Self::for_listen_address(address)
    }
}
