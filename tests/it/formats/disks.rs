//! The lists of files on images of disks and discs.

use std::io::Write;

use super::{fixtures::run, shown::Shown};
use crate::support::{self, Fonds};

fn floppy() -> Vec<u8> {
    let mut image = std::io::Cursor::new(vec![0; 1_474_560]);
    fatfs::format_volume(&mut image, fatfs::FormatVolumeOptions::new()).unwrap();
    let disk = fatfs::FileSystem::new(&mut image, fatfs::FsOptions::new()).unwrap();
    let folder = disk.root_dir().create_dir("drafts").unwrap();
    folder.create_file("Zoë.txt").unwrap().write_all(b"hello").unwrap();
    drop(folder);
    drop(disk);
    image.into_inner()
}

/// A disc with Joliet names, whose one folder also holds itself.
fn disc() -> Vec<u8> {
    let record = |name: &str, sector: u32, size: u32, flags: u8| {
        let name: Vec<u8> = name.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let both = |number: u32| [number.to_le_bytes(), number.to_be_bytes()].concat();
        let rest = [103, 3, 4, 9, 15, 0, 0, flags, 0, 0, 1, 0, 0, 1, name.len() as u8];
        [&[34 + name.len() as u8, 0][..], &both(sector), &both(size), &rest, &name, &[0]].concat()
    };
    let mut image = vec![0; 22 * 2048];
    let mut put = |sector: usize, at: usize, bytes: &[u8]| {
        image[sector * 2048 + at..][..bytes.len()].copy_from_slice(bytes);
    };
    for (sector, kind) in [(16, 1), (17, 2), (18, 255)] {
        put(sector, 0, &[&[kind][..], b"CD001\x01"].concat());
        put(sector, 156, &record("", 19, 2048, 2));
    }
    put(17, 88, b"%/E");
    put(19, 0, &record("drafts", 20, 2048, 2));
    put(20, 0, &[record("Zoë.txt;1", 21, 5, 0), record("again", 20, 2048, 2)].concat());
    image
}

#[test]
fn a_floppy_or_a_disc_is_listed_with_no_outside_program() {
    let fonds = Fonds::new();
    fonds.write("a.img", floppy()).write("a.iso", disc()).write("cut.iso", &disc()[..21 * 2048]);
    let shown = Shown::of(fonds);

    shown.says("a.img", "drafts/Zoë.txt\t5 bytes");
    shown.has("a.iso", "content", "");
    shown.says("a.iso", "drafts/Zoë.txt\t5 bytes\t2003-03-04\ndrafts/again/");
    shown.has("cut.iso", "content", "truncated");
}

#[test]
fn the_disks_of_other_systems_are_listed() {
    let fonds = Fonds::new();
    let work = fonds.path("work");
    support::write(work.join("disk/drafts/poem.txt"), "hello");
    support::write(work.join("mac.img"), vec![0; 819_200]);
    run(&work, "/sbin/mke2fs -q -t ext4 -d disk linux.img 4M");
    run(&work, "genisoimage -quiet -udf -o udf.iso disk");
    for line in
        ["hformat mac.img", "hmkdir :drafts", "hcopy -r disk/drafts/poem.txt :drafts:poem.txt"]
    {
        run(&work, &format!("env HOME={} {line}", work.display()));
    }
    for name in ["linux.img", "mac.img"] {
        fonds.write(name, std::fs::read(work.join(name)).unwrap());
    }
    // Without its ISO 9660 descriptors, as a DVD recorder writes it.
    let mut udf = std::fs::read(work.join("udf.iso")).unwrap();
    udf.copy_within(18 * 2048..21 * 2048, 16 * 2048);
    udf[19 * 2048..21 * 2048].fill(0);
    fonds.write("udf.iso", udf);
    fonds.write("locked.dmg", [&b"encrcdsa\0\0\0\x02\0\0\0\x10"[..], &[5; 4080]].concat());
    let shown = Shown::of(fonds);

    for path in ["linux.img", "mac.img", "udf.iso"] {
        shown.has(path, "content", "");
        shown.says(path, "drafts/poem.txt\t5 bytes");
    }
    shown.has("locked.dmg", "card", "encrypted");
}
