//! Conditional requests, ranges and media types, by RFC 9110.

use serde_json::json;

use crate::{
    review::person::token,
    support::{Fonds, id_of, sample},
};

fn original(name: &str) -> String {
    format!("/files/{}/original/{name}", id_of("R", name))
}

#[test]
fn if_match_needs_the_current_strong_tag_and_reveals_nothing() {
    let fonds = Fonds::new();
    fonds.write("a.png", sample::png(1)).write("closed.txt", "secret").ingest("R", &["--publish"]);
    fonds.ok(&["access", "R", "closed.txt", "closed"]);
    let server = fonds.serve(&[]);
    let status =
        |path: &str, tag: &str| server.call("GET", path).header("if-match", tag).send().status;

    let image = format!("/iiif/image/{}/full/10,/0/default.jpg", id_of("R", "a.png"));
    for path in [&original("a.png"), &image, "/browse/R"] {
        let tag = server.get(path).header("etag").to_owned();
        let lists = [&tag, "*", &format!("\"old\", {tag}"), "\"old\"", &format!("W/{tag}")];
        assert_eq!(lists.map(|list| status(path, list)), [200, 200, 200, 412, 412], "{path}");
        let both = server.call("GET", path).header("if-none-match", &tag);
        assert_eq!(both.header("if-match", "\"old\"").send().status, 412);
    }
    let weak = server.get("/iiif/manifest/R").header("etag").to_owned();
    assert_eq!([&weak, "*"].map(|tag| status("/iiif/manifest/R", tag)), [412, 200]);
    assert_eq!(["\"old\"", "*"].map(|tag| status(&original("closed.txt"), tag)), [404; 2]);

    let resume = server.call("GET", &original("a.png")).header("range", "bytes=10-");
    assert_eq!(resume.header("if-match", "\"old\"").send().status, 412);
    let open = server.call("POST", "/api/decisions/R").bearer(&token(&fonds, "reviewer"));
    let open = open.json(&json!({"paths": ["closed.txt"], "access": {"level": "open"}}));
    assert_eq!(open.header("if-match", "\"old\"").send().status, 412);
    assert_eq!(fonds.row("R", "closed.txt")["access"], "closed");
}

#[test]
fn head_ignores_a_range() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "0123456789").ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    for range in ["bytes=2-3", "bytes=50-"] {
        let head = server.call("HEAD", &original("a.txt")).header("range", range).send();
        assert_eq!((head.status, head.header("content-length")), (200, "10"));
        assert_eq!(head.header("content-range"), "");
    }
}

#[test]
fn only_text_that_is_utf8_is_called_so() {
    let mut fonds = Fonds::new();
    fonds.configure("limits.text_bytes = 1000");
    let late_latin1 = ["plain words ".repeat(50).as_bytes(), b"caf\xe9 au lait"].concat();
    let long = "語".repeat(400);
    let files: [(&str, &[u8], &str); 8] = [
        ("utf8.txt", "Zoë wrote a café’s menu".as_bytes(), "text/plain; charset=utf-8"),
        ("bom.txt", "\u{FEFF}Zoë wrote".as_bytes(), "text/plain; charset=utf-8"),
        ("long.txt", long.as_bytes(), "text/plain; charset=utf-8"),
        ("table.csv", "name,town\nZoë,Łódź\n".as_bytes(), "text/csv; charset=utf-8"),
        ("notes.md", "# Zoë\n\nWrote it.\n".as_bytes(), "text/markdown; charset=utf-8"),
        ("latin1.txt", &late_latin1, "text/plain"),
        ("utf16.txt", b"\xFF\xFEZ\0o\0\xEB\0 \0w\0r\0o\0t\0e\0", "text/plain"),
        ("jis.txt", b"Dear all, \x1B$B$3$s$K$A$O\x1B(B and goodbye for now", "text/plain"),
    ];
    for (name, bytes, _) in files {
        fonds.write(name, bytes);
    }
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    for (name, _, media_type) in files {
        assert_eq!(server.get(&original(name)).header("content-type"), media_type, "{name}");
    }
}
