//! A source that is unmounted, and one that is mounted again.

use std::fs;

use super::{original, sql};
use crate::{
    review::person::{Person, add_account},
    support::{Fonds, id_of, sample},
};

#[test]
fn an_unreachable_source_is_503_and_the_pages_say_why() {
    let fonds = Fonds::new();
    fonds.write("a.png", sample::png(1)).write("box/b.txt", "b").write("secret.txt", "c");
    fonds.ingest("R", &["--publish"]);
    fonds.ok(&["access", "R", "secret.txt", "restricted"]);
    add_account(&fonds, "ann", "reviewer");
    let server = fonds.serve(&[]);
    let ann = Person::signed_in(&server, "ann");
    let public = |path| Person::new(&server).page(&format!("/browse/R?entry={}", id_of("R", path)));
    let staff = |path| ann.page(&format!("/review/entry/R?id={}", id_of("R", path)));
    let source = fonds.path("source");
    assert!(!(public("a.png") + &staff("a.png")).contains("cannot be reached"));

    fs::rename(&source, fonds.path("share")).unwrap();
    for leaves_mount_point in [false, true] {
        if leaves_mount_point {
            fs::create_dir(&source).unwrap();
        }
        let tile = format!("/iiif/image/{}/0,0,9,9/max/0/default.jpg", id_of("R", "a.png"));
        for reply in [original("a.png"), original("box/b.txt"), tile].map(|it| server.get(&it)) {
            assert_eq!((reply.status, reply.header("cache-control")), (503, "no-store"));
            assert!(!reply.header("retry-after").is_empty());
            assert!(
                reply.text().contains("cannot be reached") && !reply.text().contains("/source")
            );
        }
        let page = public("a.png");
        assert!(page.contains("cannot be reached") && !page.contains("/source"));
        assert!(!public("secret.txt").contains("cannot be reached"));
        assert!(staff("a.png").contains("/source cannot be reached"));
    }
    fs::rename(fonds.path("share"), &source).unwrap();
    assert_eq!(server.get(&original("a.png")).status, 200);

    // A folder that was emptied, and then one that is only a mount point.
    fs::remove_file(source.join("box/b.txt")).unwrap();
    assert_eq!(server.get(&original("box/b.txt")).status, 410);
    assert!(public("box/b.txt").contains("no longer where it was catalogued"));
    fs::rename(source.join("box"), fonds.path("share")).unwrap();
    fs::create_dir(source.join("box")).unwrap();
    assert_eq!(server.get(&original("box/b.txt")).status, 503);
}

#[test]
fn new_inode_numbers_alone_do_not_make_a_download_hash_its_file() {
    const SIZE: usize = 8 << 20;
    let fonds = Fonds::new();
    let bytes = sample::noise(SIZE);
    for path in ["box/same.bin", "box/touched.bin", "box/edited.bin"] {
        fonds.write(path, &bytes);
    }
    fonds.ingest("R", &["--publish"]);
    sql(&fonds, "UPDATE entries SET inode = inode + 1000000");
    let edited = fonds.path("source/box/edited.bin");
    let modified = edited.metadata().unwrap().modified().unwrap();
    fonds.write("box/edited.bin", sample::noise(SIZE)).write("box/touched.bin", &bytes);
    fs::File::open(edited).unwrap().set_modified(modified).unwrap();

    let server = fonds.serve(&[]);
    let first_bytes = |path| {
        let before = server.bytes_read();
        let reply = server.call("GET", &original(path)).header("Range", "bytes=0-99").send();
        (reply.status, server.bytes_read() - before >= SIZE)
    };
    assert_eq!(first_bytes("box/same.bin"), (206, false));
    assert_eq!(first_bytes("box/touched.bin"), (206, true));
    assert_eq!(first_bytes("box/touched.bin"), (206, false));
    assert_eq!(first_bytes("box/edited.bin"), (409, true));
}

#[test]
fn another_file_with_the_same_size_and_times_is_not_taken_for_a_remount() {
    let fonds = Fonds::new();
    fonds.write("open/a.bin", sample::noise(1 << 20)).write("closed/a.bin", sample::noise(1 << 20));
    fonds.ingest("R", &["--publish"]);
    // As if both had been written in one tick of the clock.
    sql(
        &fonds,
        "UPDATE entries SET (modified, modified_nanos, changed, changed_nanos) =
             (SELECT modified, modified_nanos, changed, changed_nanos FROM entries WHERE path = 'closed/a.bin')
         WHERE path = 'open/a.bin'",
    );
    fs::remove_dir_all(fonds.path("source/open")).unwrap();
    fs::rename(fonds.path("source/closed"), fonds.path("source/open")).unwrap();
    assert_eq!(fonds.serve(&[]).get(&original("open/a.bin")).status, 409);
}
