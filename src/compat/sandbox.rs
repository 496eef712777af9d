//! The released functions of `fonds::derive::children`.

use std::{io, path::Path, process::Command};

use crate::{
    config::Config,
    sandbox,
    sandbox::Launcher,
    sandbox::{ipc, ipc::HEADER_LEN},
};

#[deprecated]
#[doc(hidden)]
pub fn fit(command: &mut Command, readable: &[&Path]) {
    sandbox::deny_network(command);
    sandbox::restrict(command, readable);
}

#[deprecated]
#[doc(hidden)]
pub fn write_only_in(writable: &[&Path]) -> io::Result<()> {
    sandbox::restrict_writes_to(writable)
}

#[deprecated]
#[doc(hidden)]
pub fn lengths(header: &[u8; HEADER_LEN]) -> [usize; 2] {
    ipc::payload_lengths(header)
}

impl Launcher {
    #[deprecated]
    #[doc(hidden)]
    pub fn new(config: &Config) -> Self {
        Self::from_config(&config.to_live())
    }
}
