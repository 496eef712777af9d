//! Confines a child with bubblewrap (`bwrap`). It sees the system's folders and PDFium,
//! read-only, and its own folders. It has no network, no other process and none of our environment.

use std::{
    fs, io,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    sync::LazyLock,
};

use super::{
    scratch_dirs::ScratchDirs,
    system_paths::{PASSWD_PATH, SYSTEM_PATHS, installation_paths, is_system_path},
};
use crate::dependencies::{pdfium_dir, programs::BWRAP};

pub(super) const SCRATCH_MOUNT: &str = "/scratch";
pub(super) const HOME_MOUNT: &str = "/home/fonds";
pub(super) const PARTS_MOUNT: &str = "/parts";

const UNSHARE_ALL: &[&str] = &["--unshare-all"];
const UNSHARE_ALL_BUT_USER: &[&str] =
    &["--unshare-ipc", "--unshare-pid", "--unshare-net", "--unshare-uts", "--unshare-cgroup-try"];

/// Whether bubblewrap works on this machine, or else why not.
pub fn probe() -> Result<(), String> {
    Bubblewrap::detect().map(drop)
}

/// An installed `bwrap`, and the namespace flags with which it works on this machine.
pub(super) struct Bubblewrap {
    program: PathBuf,
    namespace_flags: &'static [&'static str],
}

impl Bubblewrap {
    /// Detects it once for the process, and logs a warning if it is unusable.
    pub(super) fn get() -> Option<&'static Self> {
        static DETECTED: LazyLock<Option<Bubblewrap>> = LazyLock::new(|| {
            let warn = |reason: &String| {
                tracing::warn!("renderers get no sandbox of namespaces: {reason}");
            };
            Bubblewrap::detect().inspect_err(warn).ok()
        });
        DETECTED.as_ref()
    }

    pub(super) fn detect() -> Result<Self, String> {
        let program = BWRAP.find().ok_or("bwrap (package bubblewrap) is not installed")?;
        let try_flags = |namespace_flags| {
            let bwrap = Self { program: program.clone(), namespace_flags };
            bwrap.test_run().map(|()| bwrap)
        };
        // In a user namespace, root cannot reach a data directory in another user's home.
        // Without one, root in a container may not be allowed to create the other namespaces.
        match rustix::process::geteuid().is_root() {
            true => try_flags(UNSHARE_ALL_BUT_USER).or_else(|_| try_flags(UNSHARE_ALL)),
            false => try_flags(UNSHARE_ALL),
        }
    }

    fn test_run(&self) -> Result<(), String> {
        let mut command = self.base_command();
        command.args(["--", "/bin/sh", "-c", ":"]).stdin(Stdio::null());
        let output =
            command.output().map_err(|error| format!("bwrap cannot be started: {error}"))?;
        let stderr = String::from_utf8_lossy(&output.stderr);
        match output.status.success() {
            true => Ok(()),
            false => Err(format!("bwrap does not work here ({})", stderr.trim())),
        }
    }

    /// A `bwrap` command with all of a child's mounts. The caller appends `--` and what to run.
    pub(super) fn command(
        &self,
        dirs: &ScratchDirs,
        parts_dir: &Path,
        programs: &[PathBuf],
    ) -> io::Result<Command> {
        let mut command = self.base_command();
        command.arg("--bind").arg(dirs.tmp()).arg("/tmp");
        command.arg("--ro-bind").arg(dirs.write_passwd(HOME_MOUNT)?).arg(PASSWD_PATH);
        command.arg("--bind").arg(dirs.scratch()).arg(SCRATCH_MOUNT);
        command.arg("--bind").arg(dirs.home()).arg(HOME_MOUNT);
        command.arg("--ro-bind-try").args([parts_dir, PARTS_MOUNT.as_ref()].map(pdfium_dir));
        for program in programs {
            mount_program(&mut command, program);
        }
        command.args(["--chdir", SCRATCH_MOUNT]);
        Ok(command)
    }

    /// The namespaces and the system's folders.
    fn base_command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.env_clear().args(self.namespace_flags);
        command.args(["--die-with-parent", "--new-session", "--cap-drop", "ALL"]);
        command.args(["--proc", "/proc", "--dev", "/dev"]);
        for path in SYSTEM_PATHS {
            match fs::read_link(path) {
                Ok(target) if target.is_relative() => {
                    command.arg("--symlink").arg(target).arg(path)
                }
                _ => command.args(["--ro-bind-try", path, path]),
            };
        }
        command
    }
}

/// Mounts a program that is installed outside the system's folders.
fn mount_program(command: &mut Command, program: &Path) {
    let Ok(resolved) = program.canonicalize() else { return };
    let mounts = installation_paths(program);
    for path in &mounts {
        command.arg("--ro-bind-try").arg(path).arg(path);
    }
    if !is_system_path(program) && !mounts.iter().any(|path| program.starts_with(path)) {
        command.arg("--symlink").arg(resolved).arg(program);
    }
}
