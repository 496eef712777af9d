//! A file that names another file or an address gets neither into what is made of it.

use std::{io::ErrorKind, net::TcpListener};

use image::ImageFormat;

use super::{
    fixtures::{encoded, only_programs, open_document, quadrants, run},
    shown::Shown,
};
use crate::support::{Fonds, write};

fn links_are_not_followed(fonds: Fonds) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let address = format!("http://{}/linked", listener.local_addr().unwrap());
    let outside = fonds.path("outside");
    write(outside.join("picture.png"), encoded(&quadrants(), ImageFormat::Png));
    write(outside.join("words.txt"), "quillwort");
    run(&outside, "ffmpeg -f lavfi -i sine=d=1 sound.ts");
    let outside = outside.display();
    let (picture, words) =
        (format!("file://{outside}/picture.png"), format!("file://{outside}/words.txt"));

    let field =
        |to: &str| format!(r#"{{\field{{\*\fldinst INCLUDEPICTURE "{to}" \\d}}{{\fldrslt}}}}"#);
    let frame = |to: &str| {
        format!(
            r#"<draw:frame svg:width="9cm" svg:height="9cm" text:anchor-type="as-char">
            <draw:image xlink:href="{to}"/></draw:frame>"#
        )
    };
    let body = format!(
        r#"<text:p>Letter{}{}</text:p><text:section text:name="s"><text:section-source
        xlink:href="{words}" text:filter-name="Text"/><text:p/></text:section>"#,
        frame(&picture),
        frame(&address),
    );
    let page = format!(
        r#"<html><head><link rel="stylesheet" href="{address}"></head><body background="{picture}">
        Letter<img src="{picture}"><img src="{address}"><iframe src="{words}"></iframe>"#
    );
    let drawing = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" version="1.1" width="99" height="99">
        <image href="{outside}/picture.png" width="99" height="99"/>
        <text y="20">Letter</text></svg>"#
    );
    let playlist = format!(
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{outside}/sound.ts\n#EXTINF:1,\n\
         {address}.ts\n#EXT-X-ENDLIST\n"
    );
    fonds
        .write("a.rtf", format!(r"{{\rtf1\ansi Letter {}{}}}", field(&picture), field(&address)))
        .write("a.odt", open_document("text", &body, ""))
        .write("a.html", page)
        .write("a.svg", drawing)
        // The tag makes it a sound file to the identifier, and ffmpeg skips it.
        .write("a.mp3", [b"ID3\x03\0\0\0\0\0\x10", &[0; 16][..], playlist.as_bytes()].concat());
    let shown = Shown::of(fonds);

    for path in ["a.rtf", "a.odt", "a.html", "a.svg"] {
        let text = shown.text(path);
        assert!(text.contains("Letter") && !text.contains("quillwort"), "{path}: {text}");
        let is_green =
            |pixel: &image::Rgb<u8>| pixel[1] > pixel[0].max(pixel[2]).saturating_add(30);
        assert!(!shown.thumbnail(path).pixels().any(is_green), "{path}");
    }
    let pdf = shown.surrogate("a.rtf", "pdf").text();
    assert!(!pdf.contains("/Subtype/Image"), "the PDF holds the linked picture");
    shown.has("a.mp3", "card", "damaged");
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn links_are_not_followed_in_the_sandbox() {
    links_are_not_followed(Fonds::new());
}

#[test]
fn links_are_not_followed_without_bwrap() {
    let mut fonds = Fonds::new();
    only_programs(&mut fonds, &["soffice", "ffmpeg", "ffprobe"]);
    links_are_not_followed(fonds);
}
