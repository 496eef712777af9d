//! The file systems of DOS, Windows and Linux.

use super::*;
use crate::render::unpack::disks::output::FREE_SPACE;

#[test]
fn each_size_of_fat_gives_its_files_but_not_its_label_or_deleted_ones() {
    let work = WorkDir::new();
    for (bits, kibibytes) in [(12, 1440), (16, 4000), (32, 34_000)] {
        images::fat(&work, bits, kibibytes);
        work.run("mv out disk; mcopy -i disk in/long.txt ::gone.txt; mdel -i disk ::gone.txt");
        let found = unpack(&work.make("mv disk out"));
        found.assert_holds_both_files();
        assert_eq!(found.unread, [FREE_SPACE]);
    }
}

#[test]
fn a_floppy_of_dos_1_has_no_sizes_in_its_boot_sector_and_names_in_a_code_page() {
    let mut image =
        WorkDir::new().make("mformat -C -f 360 -i out ::; mcopy -i out in/long.txt ::CAFE.TXT");
    image[1..512].fill(0);
    let name = find(&image, b"CAFE");
    image[name + 3] = 0x90;
    unpack(&image).assert_files(&[("CAFÉ.TXT".into(), long_text())]);
}

#[test]
fn a_loop_in_a_chain_of_clusters_spoils_only_that_file() {
    let mut image = images::fat(&WorkDir::new(), 16, 4000);
    let table = usize::from(image[14]) * 512;
    put(&mut image, table + 2 * 500, &499_u16.to_le_bytes());
    let found = unpack(&image);
    assert_eq!(found.at("long.txt").1, Err(Cause::Damaged));
    found.assert_files(&both_files("")[..1]);
}

#[test]
fn exfat_gives_contiguous_and_chained_files() {
    unpack(&images::exfat(&WorkDir::new())).assert_holds_both_files();
}

#[test]
fn ntfs_gives_alternate_streams_and_none_of_its_own_files() {
    let work = WorkDir::new();
    for options in ["", "-c 512", "--enable-compression"] {
        let image = images::ntfs(&work, options);
        let is_plain = memchr::memmem::find(&image, b"20000\n20001\n20002\n").is_some();
        assert_eq!(is_plain, !options.contains("compression"));
        let found = unpack(&image);
        found.assert_files(&[
            ("Zoë.txt".into(), "Dear Zoë".into()),
            ("long.txt".into(), long_text()),
            ("long.txt:note".into(), "Dear Zoë".into()),
        ]);
        assert_eq!((found.cause(), found.at("Zoë.txt").0.modified), (None, Some(MODIFIED)));
    }
}

#[test]
fn ntfs_follows_a_large_index_and_attributes_that_overflow_a_record() {
    let found = unpack(&WorkDir::new().make(
        "truncate -s 3M out; mkntfs -FQq out; head -c 200 in/long.txt >small
         for n in {1..60}; do ntfscp out small $n; ntfscp -N $n out small 1; done",
    ));
    assert_eq!((found.files().len(), found.cause()), (120, None));
    assert!(found.files().iter().all(|(_, text)| *text == long_text()[..200]));
}

#[test]
fn every_layout_of_ext_gives_its_files_and_links() {
    let work = WorkDir::new();
    work.run("ln -s /etc/passwd in/link; mkfifo in/pipe");
    for options in [
        "-t ext2 -b 1024",
        "-t ext3 -b 1024",
        "-t ext4 -b 4096 -O 64bit",
        "-t ext4 -I 256 -O inline_data",
        "-t ext4 -b 1024 -C 4096 -O bigalloc",
    ] {
        let found = unpack(&images::ext(&work, options));
        found.assert_holds_both_files();
        assert_eq!(
            ["link", "pipe"].map(|it| found.kind_at(it)),
            [EntryKind::Link, EntryKind::Special]
        );
        assert_eq!(found.members.len(), 5, "{options}");
    }
}

#[test]
fn ext_reads_holes_deep_extents_and_scattered_group_descriptors() {
    let work = WorkDir::new();
    let text = ["x".repeat(4096), "\0".repeat(4096)].concat().repeat(40);
    work.write("holes", &text);
    work.run("cp --sparse=always holes in; for n in {1..200}; do echo $n >in/drafts/$n; done");
    let options = "-t ext4 -b 1024 -g 256 -N 256 -E desc_size=256 \
                   -O 64bit,meta_bg,^resize_inode,^has_journal";
    let found = unpack(&images::ext(&work, options));
    assert_eq!((found.files().len(), found.cause()), (203, None));
    assert!(found.at("holes").1 == Ok(text.as_bytes()));
    assert_eq!(found.at("drafts/200").1, Ok(&b"200\n"[..]));
}

#[test]
fn a_windows_image_is_read_by_7_zip() {
    let work = WorkDir::new();
    let script = "ln -s long.txt in/link; cd in; $(type -p 7zz || type -p 7z) a -snl ../a.wim *";
    let image = work.make(&format!("{script}; mv ../a.wim ../out"));
    let found = unpack(&image);
    found.assert_holds_both_files();
    assert_eq!(found.kind_at("link"), EntryKind::Link);

    let mut damaged = image.clone();
    put(&mut damaged, find(&image, b"49999"), b"x");
    let found = unpack(&damaged);
    assert_eq!(
        (found.cause(), found.at("long.txt").1),
        (Some(Cause::Damaged), Err(Cause::Damaged))
    );
}
