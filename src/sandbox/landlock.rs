//! Landlock rulesets, which limit the files that a process may read or write. A kernel enforces
//! the rights that it knows, and every function here says when it enforces none.

use std::{fmt, io, path::Path};

use landlock::{
    ABI, Access, AccessFs, AccessNet, BitFlags, LandlockStatus, PathBeneath, RestrictionStatus,
    Ruleset, RulesetAttr, RulesetCreated, RulesetCreatedAttr, RulesetError, RulesetStatus, Scope,
};
use rustix::{
    fs::{FileType, Mode, OFlags},
    io::Errno,
};
use serde::{Deserialize, Serialize};

use super::system_paths::{DEVICES, KERNEL_PATHS, SYSTEM_PATHS};

/// The newest version whose rights have been tried with the renderers.
const WANTED_ABI: ABI = ABI::V9;

/// A ruleset that is built but not yet in force. Building allocates, and enforcing does not.
pub(super) struct LandlockRules {
    ruleset: Option<RulesetCreated>,
    rejected: Vec<String>,
}

/// A ruleset that is in force.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct LandlockReport {
    abi: u32,
    /// Whether the kernel knows every right that was asked for.
    is_full: bool,
    /// Each path that should be allowed and is not, with the reason.
    pub(super) rejected: Vec<String>,
}

impl LandlockRules {
    /// Restricts everything that Landlock can. What is in `writable` cannot be executed.
    pub(super) fn for_child(
        readable: &[impl AsRef<Path>],
        writable: &[impl AsRef<Path>],
    ) -> io::Result<Self> {
        let ruleset = Ruleset::default()
            .handle_access(AccessFs::from_all(WANTED_ABI))
            .and_then(|ruleset| ruleset.handle_access(AccessNet::from_all(ABI::V4)))
            .and_then(|ruleset| ruleset.scope(Scope::from_all(WANTED_ABI)));
        let withheld = AccessFs::Execute | AccessFs::MakeChar | AccessFs::MakeBlock;
        Ok(Self::new(ruleset)?
            .allow(AccessFs::from_read(WANTED_ABI), readable)
            .allow(AccessFs::from_all(WANTED_ABI) & !withheld, writable))
    }

    /// Allows reading the system's files and those under `readable`, and no others.
    pub(super) fn for_reading(readable: &[&Path]) -> io::Result<Self> {
        let system = [&SYSTEM_PATHS[..], &KERNEL_PATHS, &DEVICES, &["/proc"]].concat();
        let rights = AccessFs::ReadFile.into();
        let rules = Self::new(Ruleset::default().handle_access(rights))?;
        Ok(rules.allow(rights, &system).allow(rights, readable))
    }

    fn new(ruleset: Result<Ruleset, RulesetError>) -> io::Result<Self> {
        let ruleset = ruleset.and_then(Ruleset::create).map_err(io::Error::other)?;
        Ok(Self { ruleset: Some(ruleset), rejected: Vec::new() })
    }

    /// A path that is missing or that the kernel rejects stays forbidden. It must not cost the
    /// whole ruleset, as it would with `add_rules`.
    fn allow(mut self, rights: BitFlags<AccessFs>, paths: &[impl AsRef<Path>]) -> Self {
        for path in paths.iter().map(AsRef::as_ref) {
            if let Some(ruleset) = &mut self.ruleset
                && let Err(error) = add_rule(ruleset, rights, path)
            {
                self.rejected.push(format!("{}: {error}", path.display()));
            }
        }
        self
    }

    pub(super) fn has_rejected_paths(&self) -> bool {
        !self.rejected.is_empty()
    }

    /// Restricts the calling thread and all that it starts. Neither allocates nor locks, so it is
    /// safe between fork and exec. On a kernel without Landlock, the status says so.
    pub(super) fn enforce(&mut self) -> io::Result<RestrictionStatus> {
        // Landlock requires this, and the library would ignore its failure.
        rustix::thread::set_no_new_privs(true)?;
        let ruleset = self.ruleset.take().ok_or(Errno::INVAL)?;
        let to_os_error = |error| io::Error::from_raw_os_error(*landlock::Errno::from(error));
        ruleset.restrict_self().map_err(to_os_error)
    }

    /// As [`Self::enforce`], but it is an error if nothing is enforced.
    pub(super) fn enforce_and_report(mut self) -> io::Result<LandlockReport> {
        let RestrictionStatus { ruleset, landlock, .. } = self.enforce()?;
        let reason = match (ruleset, landlock) {
            (_, LandlockStatus::NotEnabled) => "the kernel was started without it",
            (_, LandlockStatus::NotImplemented) => "the kernel lacks it, or a container blocks it",
            (RulesetStatus::NotEnforced, _) => "the kernel enforces none of the rules",
            (status, LandlockStatus::Available { effective_abi, .. }) => {
                let is_full = status == RulesetStatus::FullyEnforced;
                let abi = effective_abi as u32;
                return Ok(LandlockReport { abi, is_full, rejected: self.rejected });
            }
        };
        Err(io::Error::new(io::ErrorKind::Unsupported, reason))
    }
}

fn add_rule(
    ruleset: &mut RulesetCreated,
    mut rights: BitFlags<AccessFs>,
    path: &Path,
) -> io::Result<()> {
    let file = match rustix::fs::open(path, OFlags::PATH | OFlags::CLOEXEC, Mode::empty()) {
        // Out of reach with or without a rule.
        Err(Errno::NOENT | Errno::NOTDIR | Errno::ACCESS) => return Ok(()),
        result => result?,
    };
    if !FileType::from_raw_mode(rustix::fs::fstat(&file)?.st_mode).is_dir() {
        rights &= AccessFs::from_file(WANTED_ABI);
    }
    ruleset.add_rule(PathBeneath::new(file, rights)).map(drop).map_err(io::Error::other)
}

impl LandlockReport {
    /// Whether the process can signal only itself and what it starts.
    pub(super) fn scopes_signals(&self) -> bool {
        self.abi >= ABI::V6 as u32
    }
}

impl fmt::Display for LandlockReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let extent = if self.is_full { "fully enforced" } else { "without newer kernels' rights" };
        write!(f, "ABI {}, {extent}", self.abi)?;
        match &self.rejected[..] {
            [] => Ok(()),
            [first, ..] => write!(f, ", {} paths rejected, such as {first}", self.rejected.len()),
        }
    }
}

/// Lets this thread, and all that it starts, write only under `writable`. Does nothing on a kernel
/// without Landlock, and kernels before 6.2 do not restrict truncation.
pub(crate) fn restrict_writes_to(writable: &[&Path]) -> io::Result<()> {
    let rights = AccessFs::WriteFile | AccessFs::Truncate;
    let rules = LandlockRules::new(Ruleset::default().handle_access(rights))?;
    rules.allow(rights, writable).enforce().map(drop)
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
    fn a_child_uses_its_own_folder_and_can_neither_read_list_nor_change_another() {
        let [own, readable, other] = [(); 3].map(|()| tempdir().unwrap());
        let [own, readable, other] = [&own, &readable, &other].map(|folder| {
            fs::write(folder.path().join("file"), "words").unwrap();
            folder.path()
        });
        let can = |folder: &Path| {
            [
                fs::read(folder.join("file")).is_ok(),
                fs::read_dir(folder).is_ok(),
                fs::create_dir(folder.join("new")).is_ok(),
                fs::rename(folder.join("file"), folder.join("moved")).is_ok(),
            ]
        };
        let test = || {
            let rules = LandlockRules::for_child(&[readable], &[own]).unwrap();
            assert_eq!(rules.enforce_and_report().unwrap().rejected, [""; 0]);
            [own, readable, other].map(can)
        };
        let outcome = thread::scope(|scope| scope.spawn(test).join().unwrap());
        assert_eq!(outcome, [[true; 4], [true, true, false, false], [false; 4]]);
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
