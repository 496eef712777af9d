//! The files on images of disks and discs, as entries of their own.

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{fixtures::run, planted::Planted};
use crate::support::{self, Fonds};

const POEM: &str = "The sea is calm tonight.";

/// Makes the images in the source folder, from a folder `disk` that holds `drafts/poem.txt`.
fn members_of(script: &str) -> Vec<Value> {
    let fonds = Fonds::new();
    let work = fonds.path("work");
    support::write(work.join("disk/drafts/poem.txt"), POEM);
    std::fs::create_dir_all(fonds.path("source")).unwrap();
    let setup = "export HOME=$PWD PATH=$PATH:/usr/sbin:/sbin; out=../source";
    support::write(work.join("make"), format!("{setup}\n{script}"));
    run(&work, "bash -e make");
    fonds.ingest("R", &[]);
    serde_json::from_str(&fonds.ok(&["report", "R", "--members"])).unwrap()
}

#[track_caller]
fn row<'a>(rows: &'a [Value], path: &str) -> &'a Value {
    rows.iter().find(|row| row["path"] == path).unwrap_or_else(|| panic!("no {path}: {rows:#?}"))
}

#[track_caller]
fn assert_has_poem(rows: &[Value], folder: &str) {
    let poem = row(rows, &format!("{folder}/drafts/poem.txt"));
    assert_eq!(poem["sha256"], hex::encode(Sha256::digest(POEM)));
}

#[test]
fn an_image_is_one_container_whatever_its_layers_and_its_name() {
    let rows = members_of(
        "mkfs.fat -C floppy 720; mcopy -si floppy disk/drafts ::
         mke2fs -q -t ext4 -d disk linux.001 2M
         truncate -s 800K mac.dsk; hformat mac.dsk; hmkdir :drafts
         hcopy -r disk/drafts/poem.txt :drafts:
         truncate -s 2M $out/windows.dd; mkntfs -FQq $out/windows.dd
         ntfscp $out/windows.dd disk/drafts/poem.txt poem.txt
         ewfacquire -uq -t $out/floppy ./floppy
         qemu-img convert -O qcow2 -c linux.001 $out/linux.qcow2
         (cd disk; $(type -p 7zz || type -p 7z) a ../$out/windows.wim drafts)
         cp floppy linux.001 mac.dsk $out",
    );
    for image in ["floppy", "floppy.E01", "linux.001", "linux.qcow2", "mac.dsk", "windows.wim"] {
        assert_has_poem(&rows, image);
        assert_eq!(row(&rows, image)["screened"], "partly", "{image}");
    }
    assert!(row(&rows, "floppy")["unread"].to_string().contains("deleted files"));
    assert_eq!(row(&rows, "windows.dd")["format"], "Disk image");
    assert_eq!(row(&rows, "windows.dd/poem.txt")["size"], POEM.len());
}

#[test]
fn both_sides_of_a_hybrid_disc_are_read_and_so_is_a_disk_on_it() {
    let rows = members_of(
        "mkfs.fat -C floppy.img 720; mcopy -si floppy.img disk/drafts ::; mv floppy.img disk
         genisoimage -quiet -J -hfs -part -o $out/cd.iso disk",
    );
    for side in ["cd.iso/ISO 9660", "cd.iso/HFS"] {
        assert_has_poem(&rows, side);
        assert_has_poem(&rows, &format!("{side}/floppy.img"));
    }
}

#[test]
fn the_labels_of_a_disc_and_of_a_tape_are_hidden_text() {
    let fonds = Fonds::new();
    support::write(fonds.path("disk/poem.txt"), POEM);
    std::fs::create_dir_all(fonds.path("source")).unwrap();
    run(
        &fonds.path("disk"),
        "genisoimage -quiet -J -V juniper -publisher rowan -o ../source/a.iso .",
    );
    run(&fonds.path("disk"), "tar cf ../source/a.tar --format=pax -V hazel poem.txt");
    let planted = Planted::ingest(fonds, &["--no-ocr"]);
    planted.hides("a.iso", "juniper rowan");
    planted.hides("a.tar", "hazel");
}
