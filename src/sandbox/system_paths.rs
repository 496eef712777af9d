//! The files of the system that a sandboxed process may read.

use std::path::Path;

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

/// Inside bubblewrap, a generated file that lists only the child's own account.
pub const PASSWD_PATH: &str = "/etc/passwd";

pub(super) fn is_system_path(path: &Path) -> bool {
    SYSTEM_PATHS.iter().any(|folder| path.starts_with(folder))
}
