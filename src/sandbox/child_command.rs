//! The command line and the environment with which a child is started.

use std::{
    ffi::OsString,
    fs::File,
    io,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use super::{
    bubblewrap::{Bubblewrap, HOME_MOUNT, PARTS_MOUNT, SCRATCH_MOUNT},
    scratch_dirs::ScratchDirs,
    system_paths::is_system_path,
};
use crate::dependencies::programs::{Program, RENDER_PROGRAMS};

/// The hidden subcommand that runs this executable as a child.
pub const CHILD_COMMAND: &str = "render-child";
pub const SCRATCH_VARIABLE: &str = "FONDS_CHILD_SCRATCH";
pub const PARTS_VARIABLE: &str = "FONDS_CHILD_PARTS";
/// Set when the child is inside bubblewrap, and so in a session of its own.
pub const CONFINED_VARIABLE: &str = "FONDS_CHILD_CONFINED";

/// The command that starts a child, inside `bwrap` if there is one.
pub(super) fn child_command(
    bwrap: Option<&Bubblewrap>,
    dirs: &ScratchDirs,
    parts_dir: &Path,
) -> io::Result<Command> {
    let programs: Vec<PathBuf> = RENDER_PROGRAMS.into_iter().filter_map(Program::find).collect();
    let mut command = match bwrap {
        Some(bwrap) => {
            let mut command = bwrap.command(dirs, parts_dir, &programs)?;
            // This executable may have been replaced or deleted since it started, so the child is
            // run from a descriptor: standard output, which it does not otherwise use.
            command.stdout(File::open("/proc/self/exe")?).args(["--", "/proc/self/fd/1"]);
            command.env(CONFINED_VARIABLE, "1");
            set_folders(
                &mut command,
                SCRATCH_MOUNT.as_ref(),
                HOME_MOUNT.as_ref(),
                PARTS_MOUNT.as_ref(),
            );
            command
        }
        None => {
            let mut command = Command::new("/proc/self/exe");
            command.env_clear().current_dir(dirs.scratch()).stdout(Stdio::null());
            set_folders(&mut command, &dirs.scratch(), &dirs.home(), parts_dir);
            command
        }
    };
    command.arg(CHILD_COMMAND).env("LANG", "C.UTF-8").env("PATH", search_path(&programs));
    Ok(command)
}

/// Tells the child where its folders are. The paths are as the child sees them.
fn set_folders(command: &mut Command, scratch: &Path, home: &Path, parts_dir: &Path) {
    command.env(SCRATCH_VARIABLE, scratch).env(PARTS_VARIABLE, parts_dir);
    command.env("HOME", home).env("TMPDIR", home);
}

/// Only the folders in which the parent found programs, so that a child uses none that `doctor`
/// reports as missing.
fn search_path(programs: &[PathBuf]) -> OsString {
    let mut folders: Vec<&Path> = programs.iter().filter_map(|program| program.parent()).collect();
    folders.dedup();
    folders.sort_by_key(|folder| is_system_path(folder));
    // An empty value would mean the working directory.
    let joined = std::env::join_paths(folders).ok().filter(|joined| !joined.is_empty());
    joined.unwrap_or_else(|| "/nonexistent".into())
}
