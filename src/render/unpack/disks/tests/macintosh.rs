//! HFS, HFS Plus, and what becomes of resource forks.

use super::*;
use crate::render::parse::apple_single;

#[track_caller]
fn assert_apple_double(found: &Collected, path: &str, codes: &[u8], fork: &[u8]) {
    let (header, bytes) = found.at(path);
    let bytes = bytes.unwrap();
    assert_eq!(&*apple_single::parse(bytes).unwrap().resource_fork, fork);
    assert_eq!((&bytes[50..58], header.size), (codes, Some(bytes.len() as u64)));
}

#[test]
fn hfs_gives_fragmented_files_and_resource_forks_also_from_disk_copy() {
    let image = images::hfs(&WorkDir::new());
    let mut header = vec![0; 84];
    put(&mut header, 64, &(image.len() as u32).to_be_bytes());
    put(&mut header, 82, &[1, 0]);
    for image in [[header, image.clone()].concat(), image] {
        let found = unpack(&image);
        found.assert_files(&both_files(""));
        assert_eq!(found.failure, None);
        assert_apple_double(&found, "drafts/._Letter to Zoë.txt", b"WORDMACA", b"font");
    }
}

#[test]
fn hfs_plus_gives_composed_names_links_and_codes_also_inside_hfs() {
    let work = WorkDir::new();
    work.run("ln -s long.txt in/link");
    let image = images::hfs_plus(&work);
    let mut wrapper = vec![0; 4096];
    put(&mut wrapper, 1024, b"BD");
    put(&mut wrapper, 1044, &[0, 0, 4, 0, 0, 0, 0, 0, 0, 4]);
    put(&mut wrapper, 1148, b"H+\0\x02");
    for image in [[wrapper, image.clone()].concat(), image] {
        let found = unpack(&image);
        found.assert_holds_both_files();
        assert_eq!(found.kind_at("link"), EntryKind::Link);
        assert_apple_double(&found, "._long.txt", b"TEXTttxt", b"");
    }
}

#[test]
fn an_associated_file_on_a_disc_is_a_resource_fork() {
    let work = WorkDir::new();
    images::hfs(&work);
    work.run("rm -r in/*; mv letter.bin in");
    let found = unpack(&images::disc(&work, "-apple -XA --macbin"));
    let [fork, data] = &found.files()[..] else { panic!("{:?}", found.paths()) };
    assert_eq!((&fork.0, &*data.1), (&format!("._{}", data.0), "Dear Zoë"));
    assert_apple_double(&found, &fork.0, b"WORDMACA", b"font");
}
