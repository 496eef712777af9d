//! Every entry is accounted for, and the source is left as it was.

use std::{
    collections::HashSet,
    ffi::OsStr,
    fs::{self, File, FileTimes, Permissions},
    io::Write,
    os::unix::{
        ffi::OsStrExt,
        fs::{MetadataExt, PermissionsExt, chown, symlink},
        process::CommandExt,
    },
    process::Command,
    sync::atomic::{AtomicBool, Ordering},
    time::{Duration, SystemTime},
};

use rustix::fs::{CWD, FileType, Mode, OFlags, mknodat, openat};

use super::{counts, original, problems};
use crate::support::{Fonds, Run, sample};

#[test]
fn every_name_is_a_file_of_its_own_with_its_own_bytes() {
    let names: [&[u8]; 12] = [
        b"r\xe9sum\xe9.txt",
        b"r\xe8sum\xe8.txt",
        "caf\u{e9}.txt".as_bytes(),
        "cafe\u{301}.txt".as_bytes(),
        b"two\r\nlines.txt",
        b"50% #1?.txt",
        b"<b>&amp;.txt",
        b"Report.txt",
        b"report.txt",
        b".hidden/.profile",
        b"back\\slash",
        &[b'n'; 255],
    ];
    let fonds = Fonds::new();
    for name in names {
        fonds.write(OsStr::from_bytes(name), hex::encode(name));
    }
    assert_eq!(
        counts(&fonds.ingest("R", &["--publish"]), ["files", "folders", "left_out"]),
        [12, 1, 0]
    );

    let server = fonds.serve(&[]);
    let rows: Vec<_> = fonds.report("R").into_iter().filter(|row| row["kind"] == "file").collect();
    let download = |row: &serde_json::Value| {
        server.get(&format!("/files/{}/original/x", row["id"].as_str().unwrap())).text()
    };
    assert_eq!(
        rows.iter().map(download).collect::<HashSet<_>>(),
        HashSet::from(names.map(hex::encode))
    );
    assert_eq!(fonds.row("R", r"r\xE9sum\xE9.txt")["path_bytes"], hex::encode(names[0]));
}

#[test]
fn a_path_longer_than_the_system_allows_is_read_and_served() {
    let fonds = Fonds::new();
    fonds.write("top.txt", "top");
    let name = "d".repeat(50);
    let folder = fonds.nest(&name, 200);
    let end = openat(&folder, "end.txt", OFlags::CREATE | OFlags::WRONLY, Mode::RWXU).unwrap();
    File::from(end).write_all(b"the end").unwrap();

    assert_eq!(counts(&fonds.ingest("R", &["--publish"]), ["files", "folders"]), [2, 200]);
    let server = fonds.serve(&[]);
    assert_eq!(
        server.get(&original(&(format!("{name}/").repeat(200) + "end.txt"))).text(),
        "the end"
    );
    assert!(server.get("/iiif/manifest/R").text().contains("end.txt"));
}

#[test]
fn links_pipes_and_clutter_are_reported_and_never_served() {
    let fonds = Fonds::new();
    fonds.write("kept.txt", "kept").write(".DS_Store", "x").write("__MACOSX/a.txt", "x");
    crate::support::write(fonds.path("outside/secret.txt"), "secret");
    symlink("../outside/secret.txt", fonds.path("source/file link")).unwrap();
    symlink("../outside", fonds.path("source/folder link")).unwrap();
    mknodat(CWD, fonds.path("source/pipe"), FileType::Fifo, Mode::RWXU, 0).unwrap();

    assert_eq!(
        counts(&fonds.ingest("R", &["--publish"]), ["files", "folders", "left_out"]),
        [1, 0, 6]
    );
    let line = |row: &serde_json::Value| {
        format!("{} {} {}", row["path"], row["kind"], row["left_out"]).replace('"', "")
    };
    let expected = [
        ".DS_Store file system clutter",
        "__MACOSX folder system clutter",
        "__MACOSX/a.txt file system clutter",
        "file link link link",
        "folder link link link",
        "kept.txt file null",
        "pipe special special file",
    ];
    assert_eq!(fonds.report("R").iter().map(line).collect::<Vec<_>>(), expected);
    let server = fonds.serve(&[]);
    for path in [".DS_Store", "__MACOSX/a.txt", "file link", "folder link/secret.txt", "pipe"] {
        assert_eq!(server.get(&original(path)).status, 404, "{path}");
    }
}

#[test]
fn no_time_in_the_source_changes() {
    let fonds = Fonds::new();
    fonds
        .write("box/a.txt", "text")
        .write("box/b.png", sample::png(1))
        .write("box/c.pdf", sample::pdf("Hello"));
    let paths = ["", "box", "box/a.txt", "box/b.png", "box/c.pdf"]
        .map(|path| fonds.path("source").join(path));
    let long_ago = SystemTime::UNIX_EPOCH - Duration::from_secs(86_400);
    for path in &paths {
        File::open(path)
            .unwrap()
            .set_times(FileTimes::new().set_accessed(long_ago).set_modified(long_ago))
            .unwrap();
    }
    let times = || {
        paths
            .each_ref()
            .map(|path| fs::metadata(path).map(|m| (m.atime(), m.mtime(), m.ctime_nsec())).unwrap())
    };
    let before = times();

    fonds.ingest("R", &["--publish", "--copy"]);
    assert_eq!(fonds.serve(&[]).get(&original("box/a.txt")).text(), "text");
    assert_eq!(times(), before);
    assert_eq!(fonds.row("R", "box/a.txt")["modified"], "1969-12-31T00:00:00Z");
}

#[test]
fn an_ordinary_user_who_cannot_read_something_gets_status_3_and_no_publication() {
    const NOBODY: u32 = 65_534;
    let fonds = Fonds::private();
    fonds
        .write("open.txt", "open")
        .write("locked.txt", "locked")
        .write("locked/inside.txt", "inside");
    let locked = ["source/locked.txt", "source/locked"].map(|path| fonds.path(path));
    locked
        .iter()
        .for_each(|path| fs::set_permissions(path, Permissions::from_mode(0o000)).unwrap());
    // Root reads everything, so it hands the test to another user, who may not reach the checkout.
    fs::copy(env!("CARGO_BIN_EXE_fonds"), fonds.path("fonds")).unwrap();
    let run = |args: &[&str]| {
        // Through a shell, which waits out another test's fork that still has the copy open.
        let mut command = Command::new("sh");
        command.args(["-c", r#"until ./fonds -V >&2; do sleep 1; done; exec ./fonds "$@""#, "sh"]);
        fonds.set_environment(command.args(args).current_dir(fonds.path("")));
        if rustix::process::geteuid().is_root() {
            chown(fonds.path(""), Some(NOBODY), Some(NOBODY)).unwrap();
            command.uid(NOBODY).gid(NOBODY).env("FONDS_PARTS_DIR", fonds.path("parts"));
        }
        Run::of(&mut command)
    };

    let ingest = run(&["ingest", "source", "--ref", "R", "--publish", "--json"]);
    assert_eq!(ingest.status, 3, "{ingest:?}");
    assert_eq!(problems(&ingest.json()), ["unreadable locked", "unreadable locked.txt"]);
    assert_eq!(ingest.json()["published"], false);
    let refused = run(&["publish", "R"]);
    assert!(refused.status == 1 && refused.stderr.contains("Permission denied"), "{refused:?}");
    assert_eq!(run(&["publish", "R", "--incomplete"]).status, 0);

    locked
        .iter()
        .for_each(|path| fs::set_permissions(path, Permissions::from_mode(0o755)).unwrap());
    let mended = run(&["ingest", "source", "--ref", "R", "--json"]);
    assert_eq!(
        (mended.status, counts(&mended.json(), ["version", "files", "added"])),
        (0, [2, 3, 2])
    );
}

#[test]
fn a_file_that_is_being_written_is_reported() {
    let fonds = Fonds::new();
    fonds.write("log.txt", "a line\n");
    let is_done = AtomicBool::new(false);
    let run = std::thread::scope(|threads| {
        threads.spawn(|| {
            let mut log = File::options().append(true).open(fonds.path("source/log.txt")).unwrap();
            while !is_done.load(Ordering::Relaxed) {
                log.write_all(b"a line\n").unwrap();
                std::thread::sleep(Duration::from_micros(200));
            }
        });
        let run = fonds.run(&["ingest", "source", "--publish", "--json"]);
        is_done.store(true, Ordering::Relaxed);
        run
    });
    assert_eq!((run.status, problems(&run.json())), (3, vec!["changed log.txt".to_owned()]));
    assert_eq!(run.json()["published"], false);
}

#[test]
fn a_data_directory_inside_the_source_is_refused_before_it_is_made() {
    let fonds = Fonds::private();
    fonds.write("a.txt", "a");
    symlink("source", fonds.path("alias")).unwrap();
    for data_dir in ["source/data", "alias/new/data", "elsewhere/../source/data"] {
        let run = fonds.run(&["ingest", "source", "--data-dir", data_dir]);
        assert!(run.status == 2 && run.stderr.contains("inside the source"), "{run:?}");
    }
    assert_eq!(fs::read_dir(fonds.path("source")).unwrap().count(), 1);
}
