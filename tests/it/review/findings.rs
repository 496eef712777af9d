//! Screening for personal data, from the ingest to the dismissal.

use std::io::Cursor;

use serde_json::{Value, json};

use super::person::{Person, add_account, token};
use crate::support::{Fonds, sample};

/// A JPEG whose Exif data has a latitude and a longitude.
fn located_photo() -> Vec<u8> {
    use exif::{Field, In, Tag, Value::Rational, experimental::Writer};
    let degrees =
        |tag| Field { tag, ifd_num: In::PRIMARY, value: Rational(vec![(51, 1).into(); 3]) };
    let (fields, mut writer) = ([Tag::GPSLatitude, Tag::GPSLongitude].map(degrees), Writer::new());
    fields.iter().for_each(|field| writer.push_field(field));
    let (mut exif, mut jpeg) = (Cursor::new(Vec::new()), Cursor::new(Vec::new()));
    writer.write(&mut exif, false).unwrap();
    image::RgbImage::new(16, 16).write_to(&mut jpeg, image::ImageFormat::Jpeg).unwrap();
    let (exif, jpeg) = (exif.into_inner(), jpeg.into_inner());
    [
        &jpeg[..2],
        b"\xFF\xE1",
        &(exif.len() as u16 + 8).to_be_bytes(),
        b"Exif\0\0",
        &exif,
        &jpeg[2..],
    ]
    .concat()
}

#[test]
fn personal_data_is_flagged_in_context_until_staff_dismiss_it_or_act() {
    let mut fonds = Fonds::new();
    fonds
        .write("bill.txt", "Please charge 4111 1111 1111 1111 today")
        .write("poem.txt", "The psychiatrist sang");
    fonds.write("form.pdf", sample::pdf("AB123456C")).write("home.jpg", located_photo());
    fonds.ingest("R", &[]);
    add_account(&fonds, "ada", "reviewer");
    fonds.configure("[screening.words]\nmedical = ['psychiatr*']");
    let (server, token) = (fonds.serve(&[]), token(&fonds, "reviewer"));
    let ada = Person::signed_in(&server, "ada");
    let flagged = || ada.listed("R", "finding=open");

    let found = server.call("GET", "/api/findings/R").bearer(&token).send().json();
    let kinds: Vec<_> =
        found["items"].as_array().unwrap().iter().map(|f| &f["findings"][0]["kind"]).collect();
    assert_eq!(kinds, ["payment card", "UK national insurance number", "GPS position"]);
    let passage = json!({ "page": 1, "before": "Please charge ", "exact": "4111 1111 1111 1111", "after": " today" });
    assert_eq!(found["items"][0]["findings"][0]["passages"][0], passage);

    // The word list is newer than the ingest, so nothing may pass for screened.
    assert_eq!(ada.listed("R", "finding=unscreened").len(), 4);
    ada.submit("/review/accession/R", "/review/screen/R", &[]);
    assert_eq!(ada.listed("R", "finding=unscreened"), ["home.jpg"]);
    assert_eq!(ada.listed("R", "kind=medical"), ["poem.txt"]);

    let post = |path: &str, body: Value| {
        server.call("POST", path).bearer(&token).json(&body).send().json()
    };
    let dismissal =
        post("/api/decisions/R", json!({ "paths": ["poem.txt", "bill.txt"], "dismissed": true }));
    fonds.ok(&["access", "R", "form.pdf", "restricted"]);
    fonds.ok(&["access", "R", "home.jpg", "advisory"]);
    assert_eq!(flagged(), ["home.jpg"]);

    let database = fonds.database.as_ref().unwrap();
    let writes = || database.sql("SELECT xmin::text || sha256::text FROM findings");
    let before = writes();
    fonds.write("bill.txt", "Now charge 5555 5555 5555 4444").ingest("R", &[]);
    assert_eq!(writes().iter().filter(|write| !before.contains(write)).count(), 1);
    assert_eq!(flagged(), ["bill.txt", "home.jpg"]);
    post("/api/undo/R", json!({ "act": dismissal["act"]["id"] }));
    assert_eq!(flagged(), ["bill.txt", "home.jpg", "poem.txt"]);

    fonds.ok(&["remove", "R"]);
    assert!(writes().is_empty());
}
