//! What a child can see: system folders and parts, read-only, and folders of its own. It has no
//! network, no other process and none of our environment.

use std::{
    ffi::OsString,
    fs::{
        File, {self},
    },
    io,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    sync::LazyLock,
};

use super::workplace::Workplace;
use crate::dependencies;

/// The hidden command that makes this program a child.
pub const COMMAND: &str = "render-child";
pub const SCRATCH_VARIABLE: &str = "FONDS_CHILD_SCRATCH";
pub const PARTS_VARIABLE: &str = "FONDS_CHILD_PARTS";
/// Set when the child is in the sandbox, and so in a session of its own.
pub const CONFINED_VARIABLE: &str = "FONDS_CHILD_CONFINED";

/// Of `/etc` and `/var`, only what libraries and fonts need: the rest holds secrets and archives.
pub const SYSTEM: [&str; 17] = [
    "/usr",
    "/bin",
    "/sbin",
    "/lib",
    "/lib32",
    "/lib64",
    "/etc/alternatives",
    "/etc/fonts",
    "/etc/ghostscript",
    "/etc/ld.so.cache",
    "/etc/libreoffice",
    "/etc/ImageMagick-6",
    "/etc/ImageMagick-7",
    "/var/cache/fontconfig",
    "/var/lib/ghostscript",
    "/var/lib/libreoffice",
    "/var/spool/libreoffice",
];
/// In the sandbox, it is not the machine's own.
pub const ACCOUNTS: &str = "/etc/passwd";
const PROGRAMS: [&str; 16] = [
    "soffice",
    "ffmpeg",
    "ffprobe",
    "vips",
    "gs",
    "mdb-tables",
    "mdb-export",
    "ddjvu",
    "djvused",
    "xpstopdf",
    "readpst",
    "lsar",
    "7zz",
    "hmount",
    "hls",
    "sqlite3",
];
const ALL_BUT_USERS: [&str; 5] =
    ["--unshare-ipc", "--unshare-pid", "--unshare-net", "--unshare-uts", "--unshare-cgroup-try"];

static BWRAP: LazyLock<Option<Bwrap>> = LazyLock::new(|| {
    let warn = |reason: &String| {
        tracing::warn!("files are decoded with no sandbox, within reach of the network: {reason}");
    };
    Bwrap::working().inspect_err(warn).ok()
});

/// Whether children can be confined on this machine, or else why not.
pub fn probe() -> Result<(), String> {
    Bwrap::working().map(drop)
}

struct Bwrap {
    program: PathBuf,
    namespaces: &'static [&'static str],
}

impl Bwrap {
    fn working() -> Result<Self, String> {
        let program =
            dependencies::program("bwrap").ok_or("bwrap (package bubblewrap) is not installed")?;
        let tried = |namespaces| Self { program: program.clone(), namespaces }.tried();
        // In a user namespace, root could not reach a data directory in another user's home.
        // Without one, root in a container may not make the other namespaces.
        match rustix::process::geteuid().is_root() {
            true => tried(&ALL_BUT_USERS).or_else(|_| tried(&["--unshare-all"])),
            false => tried(&["--unshare-all"]),
        }
    }

    fn tried(self) -> Result<Self, String> {
        let trial = self.command().args(["--", "/bin/sh", "-c", ":"]).stdin(Stdio::null()).output();
        let trial = trial.map_err(|error| format!("bwrap cannot be started: {error}"))?;
        let complaint = String::from_utf8_lossy(&trial.stderr);
        match trial.status.success() {
            true => Ok(self),
            false => Err(format!("bwrap does not work here ({})", complaint.trim())),
        }
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.env_clear().args(self.namespaces);
        command.args(["--die-with-parent", "--new-session", "--cap-drop", "ALL"]);
        command.args(["--proc", "/proc", "--dev", "/dev"]);
        for path in SYSTEM {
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

/// The command that starts a child, confined where that is possible.
pub(super) fn command(place: &Workplace, parts_dir: &Path) -> io::Result<Command> {
    let programs: Vec<PathBuf> = PROGRAMS.into_iter().filter_map(dependencies::program).collect();
    let mut folders = [place.scratch(), place.home(), parts_dir.to_owned()];
    let mut command = match &*BWRAP {
        Some(bwrap) => {
            let inside = ["/scratch", "/home/fonds", "/parts"].map(PathBuf::from);
            let mut command = bwrap.command();
            command.arg("--bind").arg(place.temporary()).arg("/tmp");
            command.arg("--ro-bind").arg(place.accounts()?).arg(ACCOUNTS);
            for (at, how) in ["--bind", "--bind", "--ro-bind-try"].into_iter().enumerate() {
                command.arg(how).arg(&folders[at]).arg(&inside[at]);
            }
            programs.iter().for_each(|program| admit(&mut command, program));
            // The path of this program may by now name a newer one, or none, so the child is run
            // from a descriptor. Standard output is the one that it has no other use for.
            command.stdout(File::open("/proc/self/exe")?);
            command.args(["--chdir", "/scratch", "--", "/proc/self/fd/1"]);
            command.env(CONFINED_VARIABLE, "1");
            folders = inside;
            command
        }
        None => {
            let mut command = Command::new("/proc/self/exe");
            command.env_clear().current_dir(place.scratch()).stdout(Stdio::null());
            command
        }
    };
    let [scratch, home, parts_dir] = folders;
    command.arg(COMMAND).env(SCRATCH_VARIABLE, scratch).env(PARTS_VARIABLE, parts_dir);
    command.env("HOME", &home).env("TMPDIR", &home).env("LANG", "C.UTF-8");
    command.env("PATH", search_path(&programs));
    Ok(command)
}

/// Lets in a program that is installed outside the system folders, without its neighbours: it
/// may lie in somebody's home.
fn admit(command: &mut Command, program: &Path) {
    let Ok(real) = program.canonicalize() else { return };
    let needed = match real.parent().and_then(|folder| Some((folder, folder.parent()?))) {
        _ if is_system(&real) => Vec::new(),
        Some((folder, office)) if folder.ends_with("program") => vec![office.to_owned()],
        Some((_, prefix)) => vec![real.clone(), prefix.join("lib")],
        None => vec![real.clone()],
    };
    for path in needed.iter().filter(|path| !is_system(path)) {
        command.arg("--ro-bind-try").arg(path).arg(path);
    }
    if !is_system(program) && !needed.iter().any(|path| program.starts_with(path)) {
        command.arg("--symlink").arg(real).arg(program);
    }
}

fn is_system(path: &Path) -> bool {
    SYSTEM.iter().any(|folder| path.starts_with(folder))
}

/// Only where we found programs ourselves, so that a child uses none that `doctor` calls missing.
fn search_path(programs: &[PathBuf]) -> OsString {
    let mut folders: Vec<&Path> = programs.iter().filter_map(|program| program.parent()).collect();
    folders.dedup();
    folders.sort_by_key(|folder| is_system(folder));
    // An empty value would mean the working folder.
    let joined = std::env::join_paths(folders).ok().filter(|joined| !joined.is_empty());
    joined.unwrap_or_else(|| "/nonexistent".into())
}
