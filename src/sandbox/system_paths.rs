//! The files of the system that a sandboxed process may read.

use std::path::{Path, PathBuf};

/// Of `/etc` and `/var`, only what libraries and fonts need: the rest holds secrets and archives.
pub const SYSTEM_PATHS: [&str; 17] = [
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

/// Facts about the machine that ordinary programs read from the kernel.
pub(super) const KERNEL_PATHS: [&str; 7] = [
    "/proc/cpuinfo",
    "/proc/filesystems",
    "/proc/meminfo",
    "/proc/stat",
    "/proc/sys/crypto",
    "/proc/sys/vm",
    "/sys/devices/system",
];

pub(super) const DEVICES: [&str; 4] = ["/dev/null", "/dev/zero", "/dev/random", "/dev/urandom"];

/// Inside bubblewrap, a generated file that lists only the child's own account.
pub const PASSWD_PATH: &str = "/etc/passwd";

pub(super) fn is_system_path(path: &Path) -> bool {
    SYSTEM_PATHS.iter().any(|folder| path.starts_with(folder))
}

/// What a program needs that is installed outside the system's folders. That is not the rest of
/// its folder, which may be somebody's home.
pub(super) fn installation_paths(program: &Path) -> Vec<PathBuf> {
    let Ok(resolved) = program.canonicalize() else { return Vec::new() };
    let mut paths = match resolved.parent().and_then(|folder| Some((folder, folder.parent()?))) {
        _ if is_system_path(&resolved) => Vec::new(),
        // LibreOffice, which needs its whole installation.
        Some((folder, prefix)) if folder.ends_with("program") => vec![prefix.to_owned()],
        Some((_, prefix)) => vec![resolved.clone(), prefix.join("lib")],
        None => vec![resolved.clone()],
    };
    paths.retain(|path| !is_system_path(path));
    paths
}
