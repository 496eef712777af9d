//! Landlock rulesets, which limit the files that a process may read or write.
//!
//! They are best effort: a kernel enforces the rights that it knows, and one without Landlock
//! (before 5.13) enforces none.

use std::{io, path::Path};

use landlock::{
    AccessFs, BitFlags, PathBeneath, PathFd, Ruleset, RulesetAttr, RulesetCreated,
    RulesetCreatedAttr,
};

use super::system_paths::SYSTEM_PATHS;

/// Files served by the kernel that ordinary programs read.
const KERNEL_PATHS: [&str; 6] =
    ["/proc", "/sys/devices/system", "/dev/null", "/dev/zero", "/dev/random", "/dev/urandom"];

/// A ruleset that is built but not yet in force. Building allocates, and enforcing does not.
pub(super) struct LandlockRules(Option<RulesetCreated>);

impl LandlockRules {
    /// Allows reading the system's files and those under `readable`, and no others.
    pub(super) fn for_reading(readable: &[&Path]) -> Self {
        let system =
            SYSTEM_PATHS.into_iter().chain(KERNEL_PATHS).map(|path| -> &Path { path.as_ref() });
        Self::new(AccessFs::ReadFile.into(), system.chain(readable.iter().copied()))
    }

    /// Grants `rights` under `paths` and nowhere else. Other rights are not restricted.
    fn new<'a>(rights: BitFlags<AccessFs>, paths: impl Iterator<Item = &'a Path>) -> Self {
        let Ok(mut ruleset) = Ruleset::default().handle_access(rights).and_then(Ruleset::create)
        else {
            return Self(None);
        };
        // A path that is missing or that the kernel rejects stays forbidden. It must not cost the
        // whole ruleset, as it would with `add_rules`.
        for path in paths.filter_map(|path| PathFd::new(path).ok()) {
            let _ = (&mut ruleset).add_rule(PathBeneath::new(path, rights));
        }
        Self(Some(ruleset))
    }

    /// Restricts the calling thread and all that it starts. Neither allocates nor locks, so it is
    /// safe between fork and exec.
    pub(super) fn enforce(&mut self) -> io::Result<()> {
        // Landlock requires this. Unlike a lack of Landlock, a failure here is an error.
        rustix::thread::set_no_new_privs(true)?;
        if let Some(ruleset) = self.0.take() {
            // Best effort, as the module's comment says.
            let _ = ruleset.restrict_self();
        }
        Ok(())
    }
}

/// Lets this thread, and all that it starts, write only under `writable`. An original arrives
/// open for reading, but could be reopened for writing through `/proc/self/fd`.
///
/// Kernels before 6.2 do not restrict truncation.
pub(crate) fn restrict_writes_to(writable: &[&Path]) -> io::Result<()> {
    LandlockRules::new(AccessFs::WriteFile | AccessFs::Truncate, writable.iter().copied()).enforce()
}

#[cfg(test)]
mod tests {
    use std::{ffi::CString, fs, io::ErrorKind, os::fd::AsRawFd, thread};

    use tempfile::{NamedTempFile, tempdir};

    use super::*;

    /// Runs `test` on a thread of its own, since a restriction cannot be lifted.
    fn with_writes_restricted_to(writable: &[&Path], test: impl FnOnce() + Send) {
        thread::scope(|scope| {
            scope.spawn(|| {
                restrict_writes_to(writable).unwrap();
                test();
            });
        });
    }

    #[test]
    fn an_open_file_cannot_be_reopened_for_writing() {
        let scratch = tempdir().unwrap();
        let original = NamedTempFile::new().unwrap();
        let reopened = format!("/proc/self/fd/{}", original.as_raw_fd());
        fs::write(&reopened, "before").unwrap();
        with_writes_restricted_to(&[scratch.path()], || {
            fs::write(scratch.path().join("output"), "words").unwrap();
            let error = fs::File::options().append(true).open(&reopened).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::PermissionDenied);
            assert_eq!(fs::read(&reopened).unwrap(), b"before");
        });
    }

    #[test]
    fn a_file_outside_cannot_be_truncated() {
        let original = NamedTempFile::new().unwrap();
        fs::write(&original, "before").unwrap();
        let path = CString::new(original.path().to_str().unwrap()).unwrap();
        with_writes_restricted_to(&[], || {
            // SAFETY: `path` ends in a NUL and outlives the call.
            assert_eq!(unsafe { libc::truncate(path.as_ptr(), 0) }, -1);
            assert_eq!(io::Error::last_os_error().kind(), ErrorKind::PermissionDenied);
        });
        assert_eq!(fs::read(&original).unwrap(), b"before");
    }

    #[test]
    fn an_unusable_path_neither_lifts_the_restriction_nor_drops_later_paths() {
        let scratch = tempdir().unwrap();
        let original = NamedTempFile::new().unwrap();
        let missing = scratch.path().join("missing");
        // The kernel accepts no rule for a pipe.
        let (pipe, _writer) = io::pipe().unwrap();
        let rejected = format!("/proc/self/fd/{}", pipe.as_raw_fd());
        with_writes_restricted_to(&[&missing, rejected.as_ref(), scratch.path()], || {
            fs::write(scratch.path().join("output"), "words").unwrap();
            fs::write(&original, "after").unwrap_err();
        });
    }
}
