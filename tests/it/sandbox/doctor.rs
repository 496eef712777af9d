//! `fonds doctor` tries each layer of the sandbox, and converts a sample with each program.

use std::{
    fs::File,
    os::unix::{fs::chown, process::CommandExt},
    process::Command,
};

use super::kernel::{NO_LANDLOCK, NO_SECCOMP, command_with};
use crate::support::{
    Fonds, Run,
    machine::{break_bwrap, doctor_line, own_parts},
};

const CONVERTERS: [&str; 12] = [
    "PDFium",
    "LibreOffice",
    "ffmpeg",
    "vips",
    "Ghostscript",
    "mdbtools",
    "libpst",
    "DjVuLibre",
    "libgxps",
    "The Unarchiver",
    "7-Zip",
    "SQLite",
];

#[track_caller]
fn assert_says(run: &Run, label: &str, status: &str, words: &str) {
    let line = doctor_line(&run.stdout, label);
    assert!(
        line.starts_with(status) && line.contains(words),
        "{line}\n{}{}",
        run.stdout,
        run.stderr
    );
}

#[track_caller]
fn assert_confined_and_converting(run: &Run, layers: &str) {
    assert_says(run, "Landlock", "ok", "could not read a file, write a file");
    assert_says(run, "seccomp", "ok", "could not reach a Unix socket, reach a TCP port");
    assert_says(run, "Sandbox", "ok", &format!("confined by {layers}"));
    for label in CONVERTERS {
        assert_says(run, label, "ok", "converted a sample");
    }
}

#[test]
fn every_layer_holds_and_every_program_converts_inside_them() {
    let run = Fonds::new().run(&["doctor"]);
    assert_says(&run, "bwrap", "ok", "could not read a file");
    assert_confined_and_converting(&run, "bwrap, Landlock and seccomp");
}

#[test]
fn an_ordinary_user_without_bwrap_is_confined_too() {
    const NOBODY: u32 = 65_534;
    let mut fonds = Fonds::private();
    break_bwrap(&mut fonds);
    own_parts(&mut fonds, &["pdfium"]);
    // The program is run from a descriptor, because its folder may be closed to that user.
    let mut command = Command::new("/proc/self/fd/0");
    command.arg("doctor").stdin(File::open(env!("CARGO_BIN_EXE_fonds")).unwrap());
    fonds.set_environment(command.current_dir(fonds.path("")).env("HOME", fonds.path("")));
    if rustix::process::geteuid().is_root() {
        for entry in walkdir::WalkDir::new(fonds.path("")) {
            chown(entry.unwrap().path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        command.uid(NOBODY).gid(NOBODY).env("TMPDIR", fonds.path(""));
    }
    let run = Run::of(&mut command);
    assert_says(&run, "bwrap", "limited", "setting up uid map");
    assert!(run.stdout.contains("contrib/apparmor/fonds"), "{run:#?}");
    assert_confined_and_converting(&run, "Landlock and seccomp");
}

#[test]
fn a_layer_that_is_missing_fails_or_does_nothing_is_named() {
    let cases = [
        (NO_LANDLOCK, "Landlock", "the kernel lacks it", "read a file"),
        (
            (libc::SYS_landlock_restrict_self, libc::EPERM),
            "Landlock",
            "not permitted",
            "read a file",
        ),
        ((libc::SYS_landlock_restrict_self, 0), "Landlock", "does not apply them", "read a file"),
        (NO_SECCOMP, "seccomp", "not implemented", "not confined"),
        ((libc::SYS_seccomp, 0), "seccomp", "does not apply it", "not confined"),
    ];
    let mut fonds = Fonds::new();
    // With no `bwrap`, and no program to wait for.
    fonds.env.push(("PATH".into(), fonds.path("nowhere").display().to_string()));
    for (fault, layer, reason, summary) in cases {
        let run = Run::of(&mut command_with(&[fault], &fonds, &["doctor"]));
        assert_says(&run, layer, "limited", reason);
        assert_says(&run, if layer == "seccomp" { "Landlock" } else { "seccomp" }, "ok", "");
        assert_says(&run, "Sandbox", "limited", summary);
        assert_eq!(run.status, 0, "{run:#?}");
    }

    fonds.configure("sandbox.required = true");
    let run = Run::of(&mut command_with(&[NO_LANDLOCK], &fonds, &["doctor"]));
    assert_says(&run, "Sandbox", "MISSING", "no file is decoded");
    assert_eq!(run.status, 1);
    fonds.ok(&["doctor"]);
}
