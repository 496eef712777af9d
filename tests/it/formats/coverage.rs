//! Tables, old word processors, scans and containers say truly how much of them was read.

use std::io::Write;

use image::ImageFormat;

use super::{
    fixtures::{encoded, quadrants, run, zipped},
    planted::Planted,
};
use crate::support::{Fonds, write};

fn dbase_table() -> Vec<u8> {
    let mut file = [0; 65];
    file[..12].copy_from_slice(&[3, 94, 5, 6, 2, 0, 0, 0, 65, 0, 9, 0]);
    file[32..36].copy_from_slice(b"BIRD");
    (file[43], file[48], file[64]) = (b'C', 8, b'\r');
    [&file[..], b" kestrel *bittern \x1a"].concat()
}

#[test]
fn deleted_rows_and_comments_are_hidden_and_members_are_unread() {
    let word_star =
        b"..bittern\r\nTh\xe5 kestrel sa\xf4 o\xee th\xe5 \x8d\nol\xe4 wall.\r\n\x1asmew";
    let ami_pro =
        "[ver]\r\n\t4\r\n[sty]\r\n\t\r\n[edoc]\r\nA kestrel<:N1,2\r\n<+!>bittern\r\n\r\n>\r\n";
    let mut gzip =
        flate2::GzBuilder::new().comment("bittern").write(Vec::new(), Default::default());
    gzip.write_all(b"A kestrel").unwrap();
    let picture = encoded(&quadrants(), ImageFormat::Png);
    let painting = [("mimetype", &b"image/openraster"[..]), ("mergedimage.png", &picture)];
    let installer = ["echo kestrel\n".repeat(9000).into_bytes(), [1, 2, 3].repeat(3000)].concat();
    let fonds = Fonds::new();
    fonds
        .write("birds.dbf", dbase_table())
        .write("letter.txt", word_star)
        .write("letter.sam", ami_pro)
        .write("note.gz", gzip.finish().unwrap())
        .write("box.zip", zipped(&[("a.txt", b"smew")]))
        .write("install.sh", installer)
        .write("painting.ora", zipped(&painting));
    let planted = Planted::ingest(fonds, &["--no-unpack", "--no-ocr"]);

    for path in ["birds.dbf", "letter.txt", "letter.sam", "note.gz"] {
        planted.shows(path, "kestrel");
        planted.hides(path, "bittern");
    }
    planted.hides("letter.txt", "smew");
    planted.is_screened_in_full("birds.dbf");
    assert_eq!(planted.row("birds.dbf")["date"], "1994-05-06");
    planted.has_unread("letter.sam", "frames");
    planted.has_unread("box.zip", "the files inside it");
    planted.has_unread("install.sh", "binary data");
    let row = planted.row("painting.ora");
    assert!(row["screened"] == "no" && row["unread"].to_string().contains("all but the preview"));
}

#[test]
fn a_djvu_asks_for_ocr_of_the_pages_without_text() {
    let fonds = Fonds::new();
    let work = fonds.path("work");
    write(work.join("a.jpg"), encoded(&quadrants(), ImageFormat::Jpeg));
    write(
        work.join("script"),
        "select 1\nset-txt\n(page 0 0 99 99 \"kestrel\")\n.\nset-ant\n\
         (maparea \"\" \"bittern\" (rect 1 1 9 9))\n(metadata (Author \"Ann Lee\"))\n.\n",
    );
    for line in ["c44 a.jpg a.djvu", "djvm -c b.djvu a.djvu a.djvu", "djvused b.djvu -f script -s"]
    {
        run(&work, line);
    }
    fonds.write("b.djvu", std::fs::read(work.join("b.djvu")).unwrap());
    let planted = Planted::ingest(fonds, &["--no-ocr"]);

    planted.shows("b.djvu", "kestrel");
    planted.hides("b.djvu", "bittern");
    planted.has_unread("b.djvu", "on page 2,");
    assert_eq!(planted.row("b.djvu")["people"], "Ann Lee");
}
