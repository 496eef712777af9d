//! Downloads.

use std::{fs, os::unix::fs::symlink};

use super::original;
use crate::support::{Fonds, id_of, sample};

#[test]
fn an_original_is_sent_whole_or_by_range_under_its_own_name() {
    let fonds = Fonds::new();
    let large: Vec<u8> = (0..700_001_u32).map(|n| (n % 251) as u8).collect();
    fonds
        .write("large.bin", &large)
        .write("Zoë, \"notes\".pdf", sample::pdf("Hello"))
        .write("empty", "");
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let with = |headers: &[(&str, &str)]| {
        headers
            .iter()
            .fold(server.call("GET", &original("large.bin")), |call, (name, value)| {
                call.header(name, value)
            })
            .send()
    };

    let whole = with(&[]);
    assert!(whole.body == large && whole.header("x-content-type-options") == "nosniff");
    let part = with(&[("Range", "bytes=262140-600000")]);
    assert_eq!((part.status, part.header("content-range")), (206, "bytes 262140-600000/700001"));
    assert!(part.body == large[262_140..=600_000]);
    assert_eq!(with(&[("Range", "bytes=-2")]).body, large[699_999..]);
    let beyond = with(&[("Range", "bytes=700001-")]);
    assert_eq!((beyond.status, beyond.header("content-range")), (416, "bytes */700001"));
    assert_eq!(with(&[("Range", "bytes=0-1"), ("If-Range", "\"another\"")]).status, 200);
    assert_eq!(with(&[("Range", "bytes=0-1"), ("If-Range", whole.header("etag"))]).status, 206);
    assert_eq!(with(&[("If-None-Match", whole.header("etag"))]).status, 304);
    let head = server.call("HEAD", &original("large.bin")).send();
    assert_eq!((head.header("content-length"), head.body.len()), ("700001", 0));
    assert_eq!(server.get(&original("empty")).header("content-length"), "0");

    let pdf = server.get(&original("Zoë, \"notes\".pdf"));
    assert_eq!(pdf.header("content-type"), "application/pdf");
    let disposition =
        r#"inline; filename="Zo_, _notes_.pdf"; filename*=UTF-8''Zo%C3%AB%2C%20%22notes%22.pdf"#;
    assert_eq!(pdf.header("content-disposition"), disposition);
    let text = server.get(&format!("/files/{}/media/x", id_of("R", "Zoë, \"notes\".pdf")));
    assert_eq!(text.status, 404);
}

#[test]
fn markup_never_runs_on_our_origin() {
    let fonds = Fonds::new();
    let files = [
        ("page.html", "<!DOCTYPE html><html><body><script>alert(1)</script></body></html>"),
        (
            "drawing.svg",
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><script>alert(1)</script></svg>"#,
        ),
        (
            "data.xml",
            r#"<?xml version="1.0"?><x:script xmlns:x="http://www.w3.org/1999/xhtml">alert(1)</x:script>"#,
        ),
    ];
    files.iter().for_each(|(name, text)| _ = fonds.write(name, text));
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    for (name, text) in files {
        let reply = server.get(&original(name));
        assert_eq!(reply.text(), text);
        assert!(reply.header("content-disposition").starts_with("attachment;"), "{name}");
        assert!(reply.header("content-security-policy").starts_with("sandbox;"), "{name}");
    }
}

#[test]
fn only_the_catalogued_bytes_are_ever_sent() {
    let fonds = Fonds::new();
    let paths = ["touched.txt", "edited.txt", "removed.txt", "linked.txt", "box/inside.txt"];
    paths.iter().for_each(|path| _ = fonds.write(path, "12345"));
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let tag = server.get(&original("edited.txt")).header("etag").to_owned();

    let place = |path| fonds.path("source").join(path);
    fonds.write("touched.txt", "12345").write("edited.txt", "54321");
    fs::remove_file(place("removed.txt")).unwrap();
    fs::remove_file(place("linked.txt")).unwrap();
    symlink("touched.txt", place("linked.txt")).unwrap();
    fs::rename(place("box"), fonds.path("moved")).unwrap();
    symlink("../moved", place("box")).unwrap();

    assert_eq!(paths.map(|path| server.get(&original(path)).status), [200, 409, 410, 410, 410]);
    let refusal = server.call("GET", &original("edited.txt")).header("If-None-Match", &tag).send();
    assert_eq!((refusal.status, refusal.header("content-type")), (409, "application/problem+json"));
    assert!(refusal.json()["detail"].as_str().unwrap().contains("has changed"));
}

#[test]
fn a_copied_accession_outlives_its_source() {
    let fonds = Fonds::new();
    let large = vec![7; 9 << 20];
    fonds.write("a.png", sample::png(1)).write("large.bin", &large).ingest("R", &["--publish"]);
    fonds.ingest("R", &["--copy"]);
    fs::remove_dir_all(fonds.path("source")).unwrap();
    let server = fonds.serve(&[]);
    assert!(server.get(&original("large.bin")).body == large);
    assert_eq!(
        server
            .get(&format!("/iiif/image/{}/0,0,9,9/max/0/default.png", id_of("R", "a.png")))
            .status,
        200
    );
    assert_eq!(fonds.run(&["verify", "R"]).status, 0);
}
