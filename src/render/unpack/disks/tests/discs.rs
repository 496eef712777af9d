//! ISO 9660 and UDF.

use super::*;

#[test]
fn a_disc_is_read_by_its_long_names_and_leaves_nothing_unread() {
    let work = WorkDir::new();
    for options in ["-J", "-R", "-J -R"] {
        let found = unpack(&images::disc(&work, options));
        found.assert_holds_both_files();
        assert_eq!(found.unread, [""; 0]);
    }
    assert_eq!(unpack(&images::disc(&work, "")).files()[1], ("LONG.TXT".into(), long_text()));
}

#[test]
fn rock_ridge_has_links_very_long_names_and_deep_folders() {
    let work = WorkDir::new();
    let deep = format!("a/b/c/d/e/f/g/h/i/{}", "n".repeat(240));
    work.run(&format!("ln -s x in/link; mkdir -p in/a/b/c/d/e/f/g/h/i; printf deep >in/{deep}"));
    let found = unpack(&images::disc(&work, "-R"));
    assert_eq!(found.at(&deep).1, Ok(&b"deep"[..]));
    assert_eq!((found.files().len(), found.kind_at("link")), (3, EntryKind::Link));
}

#[test]
fn a_file_in_several_extents_is_one_member() {
    let work = WorkDir::new();
    work.run("printf one >in/part1; printf two >in/part2");
    let mut image = images::disc(&work, "");
    let name = find(&image, b"PART1");
    image[name - 33 + 25] = 0x80;
    image[name + 4] = b'2';
    let found = unpack(&image);
    assert_eq!((found.files().len(), found.at("PART2").1), (3, Ok(&b"onetwo"[..])));
}

#[test]
fn hidden_files_and_trailing_bytes_are_said_to_be_unread() {
    let work = WorkDir::new();
    assert!(unpack(&images::disc(&work, "-J -hide-joliet long.txt")).left_unread("some systems"));
    assert!(unpack(&[images::disc(&work, "-J"), vec![1]].concat()).left_unread("what follows"));
}

#[test]
fn a_disc_is_read_as_its_last_session_left_it() {
    let work = WorkDir::new();
    let mut image = work.make("genisoimage -quiet -R -o out in/drafts; cp out first");
    let start = image.len() / 2048 + 152;
    image.resize(start * 2048, 0);
    image.extend(work.make(&format!("genisoimage -R -C 0,{start} -M first -o out in/long.txt")));
    let found = unpack(&image);
    let letter = ("Letter to Zoë.txt".into(), "Dear Zoë".into());
    found.assert_files(&[letter, ("long.txt".into(), long_text())]);
    assert!(found.left_unread("a later session"));
}

#[test]
fn a_disc_with_both_is_read_as_udf() {
    let image = images::disc(&WorkDir::new(), "-udf");
    let found = unpack(&image);
    found.assert_holds_both_files();
    assert!(found.left_unread("ISO 9660") && !found.left_unread("later sessions"));
    assert!(unpack(&[image, vec![1; 2 << 20]].concat()).left_unread("later sessions"));
}

#[test]
fn a_raw_track_is_read_without_its_sector_headers() {
    let image = images::disc(&WorkDir::new(), "-J");
    for header in [&[0, 2, 0, 1][..], &[0, 2, 0, 2, 0, 0, 8, 0, 0, 0, 8, 0]] {
        let raw = |data| {
            let mut sector = [&[0][..], &[0xff; 10], &[0], header, data].concat();
            sector.resize(2352, 7);
            sector
        };
        unpack(&image.chunks(2048).flat_map(raw).collect::<Vec<_>>()).assert_holds_both_files();
    }
}

#[test]
fn a_hybrid_disc_has_a_folder_for_each_side() {
    let work = WorkDir::new();
    let found = unpack(&images::hfs_plus_disc(&work));
    found.assert_files(&[both_files("HFS Plus/"), both_files("ISO 9660/")].concat());
    assert_eq!(found.failure, None);

    work.run("rm -r in/drafts; printf pc >in/pc.txt");
    for options in ["", "-part"] {
        let options = format!("-J -hfs {options} -no-desktop -hide long.txt -hide-joliet long.txt");
        let found = unpack(&images::disc(&work, &format!("{options} -hide-hfs pc.txt")));
        found.assert_files(&[
            ("HFS/long.txt".into(), long_text()),
            ("ISO 9660/pc.txt".into(), "pc".into()),
        ]);
        assert_eq!(found.failure, None);
    }
}
