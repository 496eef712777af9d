//! Opens the files on which processes take locks.

use std::fs::{File, OpenOptions};

/// NFS gives a shared lock only on a file that is open for reading, and an exclusive one only on
/// one that is open for writing. A lock on a folder would not be seen by other machines.
pub(crate) fn lock_file_options() -> OpenOptions {
    let mut options = File::options();
    options.read(true).append(true).create(true);
    options
}
