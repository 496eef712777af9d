//! The sources that these tests ingest.

use std::{
    fs::{self, File},
    time::{Duration, SystemTime},
};

use image::ImageFormat;

use crate::{
    image::fixtures::{QUADRANTS, encoded, pdf, plain_pdf, quadrants},
    support::Fonds,
};

pub const DIARY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/presentation/diary-v2.json");

/// The arrangement that the born-digital RFC takes as its example.
pub fn rfc_example(fonds: &Fonds) {
    let files = [
        ("draft/My Notes 1.txt", b"First thoughts on the harbour.\n".to_vec()),
        ("draft/My Notes 2.txt", b"Second thoughts.\n".to_vec()),
        ("final/Essay.pdf", plain_pdf(&[QUADRANTS, QUADRANTS])),
        ("final/illustration.png", encoded(&quadrants(600, 900), ImageFormat::Png)),
    ];
    for ((name, bytes), day) in files.into_iter().zip(12_000..) {
        let file = File::open(fonds.write(name, bytes).path("source").join(name)).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(day * 86_400)).unwrap();
    }
    fs::create_dir(fonds.path("source/draft/inspiration")).unwrap();
}

/// Four pages called i, 1, 2 and 3. "Part one" starts on the second, its "Chapter" on the third,
/// and "Nowhere" leads to no page.
pub fn book() -> Vec<u8> {
    pdf(
        &[("", QUADRANTS); 4],
        "/Outlines 3 0 R /PageLabels << /Nums [0 << /S /r >> 1 << /S /D >>] >>",
        &[
            "<< /Type /Outlines /First 4 0 R /Last 6 0 R >>",
            "<< /Title (Part one) /Parent 3 0 R /Next 6 0 R /First 5 0 R /Last 5 0 R /Dest [12 0 R /Fit] >>",
            "<< /Title (Chapter) /Parent 4 0 R /Dest [14 0 R /Fit] >>",
            "<< /Title (Nowhere) /Parent 3 0 R /Prev 4 0 R >>",
        ],
    )
}
