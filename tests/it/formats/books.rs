//! E-books and other packages with a picture inside.

use image::ImageFormat;

use super::{
    fixtures::{encoded, quadrants, zipped},
    shown::{Shown, quarters},
};
use crate::support::Fonds;

fn epub(extra: (&str, &[u8])) -> Vec<u8> {
    let package = r#"<package xmlns="http://www.idpf.org/2007/opf"><manifest>
        <item id="c" href="../front.png" media-type="image/png" properties="cover-image"/>
        <item id="2" href="a.xhtml"/><item id="1" href="chapter%20one.xhtml"/></manifest>
        <spine><itemref idref="1"/><itemref idref="2"/></spine></package>"#;
    zipped(&[
        ("mimetype", b"application/epub+zip"),
        ("META-INF/container.xml", br#"<container><rootfile full-path="b/p.opf"/></container>"#),
        ("b/p.opf", package.as_bytes()),
        ("b/a.xhtml", b"<html><body><p>The end.</p></body></html>"),
        ("b/chapter one.xhtml", b"<html><title>T</title><body><p>It began.</p></body></html>"),
        extra,
    ])
}

#[test]
fn a_book_shows_its_cover_and_gives_its_text_in_reading_order() {
    let cover = encoded(&quadrants(), ImageFormat::Png);
    let fonds = Fonds::new();
    fonds
        .write("covered.epub", epub(("front.png", &cover)))
        .write("bare.epub", epub(("other", b"")))
        .write("locked.epub", epub(("META-INF/encryption.xml", br#"<a URI="b/a.xhtml"/>"#)))
        .write(
            "painting.ora",
            zipped(&[
                ("mimetype", b"image/openraster"),
                ("stack.xml", b"<image/>"),
                ("mergedimage.png", &cover),
            ]),
        );
    let shown = Shown::of(fonds);

    assert_eq!(quarters(&shown.thumbnail("covered.epub")), "rgby");
    assert_eq!(shown.text("covered.epub").trim(), "It began.\n\nThe end.");
    shown.has("bare.epub", "content", "");
    shown.has("locked.epub", "card", "encrypted");
    assert_eq!(quarters(&shown.thumbnail("painting.ora")), "rgby");
}
