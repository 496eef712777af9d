//! Makes this machine look like another to `fonds`: with other programs, or other downloads.

use std::{
    env, fs,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use super::{Fonds, write};

/// Where to put a program that `fonds` finds before the installed one.
pub fn stand_in_path(fonds: &mut Fonds, name: &str) -> PathBuf {
    let folder = fonds.path("stand-ins/bin");
    fs::create_dir_all(&folder).unwrap();
    fonds.env.push(("PATH".into(), format!("{}:{}", folder.display(), env::var("PATH").unwrap())));
    folder.join(name)
}

/// Replaces a program with a shell script.
pub fn stand_in(fonds: &mut Fonds, name: &str, script: &str) {
    let path = stand_in_path(fonds, name);
    write(&path, format!("#!/bin/sh\nPATH=/usr/bin:/bin\n{script}\n"));
    fs::set_permissions(path, PermissionsExt::from_mode(0o755)).unwrap();
}

/// As on Ubuntu 24.04 without the AppArmor profile.
pub fn break_bwrap(fonds: &mut Fonds) {
    stand_in(fonds, "bwrap", "echo 'bwrap: setting up uid map: Permission denied' >&2; exit 1");
}

/// Where `fonds setup` has installed the downloads.
pub fn installed_parts() -> PathBuf {
    let cache = || {
        env::var_os("XDG_CACHE_HOME").map_or(env::home_dir().unwrap().join(".cache"), PathBuf::from)
    };
    env::var_os("FONDS_PARTS_DIR").map_or_else(|| cache().join("fonds"), PathBuf::from)
}

/// Gives `fonds` a parts folder of its own, with copies of these installed subfolders.
pub fn own_parts(fonds: &mut Fonds, subfolders: &[&str]) -> PathBuf {
    let parts = fonds.path("parts");
    for subfolder in subfolders {
        copy_tree(&installed_parts().join(subfolder), &parts.join(subfolder));
    }
    fonds.env.push(("FONDS_PARTS_DIR".into(), parts.display().to_string()));
    parts
}

fn copy_tree(from: &Path, to: &Path) {
    for file in super::files_under(from) {
        write(to.join(file.strip_prefix(from).unwrap()), fs::read(&file).unwrap());
    }
}

/// The line of `fonds doctor` with this label, with single spaces.
#[track_caller]
pub fn doctor_line(output: &str, label: &str) -> String {
    let line = output.lines().find(|line| line.get(9..26).is_some_and(|it| it.trim_end() == label));
    let line = line.unwrap_or_else(|| panic!("no line for {label} in:\n{output}"));
    line.split_whitespace().collect::<Vec<_>>().join(" ")
}
