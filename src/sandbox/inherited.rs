//! Gives up what a child inherits from its parent that neither Landlock nor seccomp takes away.

use std::{fs, io, os::fd::RawFd};

use rustix::thread::{CapabilitySet, CapabilitySets, capabilities, set_capabilities};

/// Closes the descriptors that whoever started fonds left open. They are the ones without
/// close-on-exec, which everything opened since the start of this process has.
pub(super) fn close_descriptors() -> io::Result<()> {
    for entry in fs::read_dir("/proc/self/fd")? {
        let number = entry?.file_name().to_str().and_then(|name| name.parse::<RawFd>().ok());
        if let Some(number @ 3..) = number {
            // SAFETY: both calls take numbers, and nothing in this process owns the descriptor.
            unsafe {
                if libc::fcntl(number, libc::F_GETFD) == 0 {
                    libc::close(number);
                }
            }
        }
    }
    Ok(())
}

/// Drops root's capabilities, except those that let it reach a data directory in another user's
/// home. Landlock applies in spite of these. With `no_new_privs`, no program regains the others.
pub(super) fn drop_capabilities() -> io::Result<()> {
    let held = capabilities(None)?;
    let kept = held.effective & (CapabilitySet::DAC_OVERRIDE | CapabilitySet::DAC_READ_SEARCH);
    if held.permitted != kept {
        let inheritable = CapabilitySet::empty();
        set_capabilities(None, CapabilitySets { effective: kept, permitted: kept, inheritable })?;
    }
    Ok(())
}
