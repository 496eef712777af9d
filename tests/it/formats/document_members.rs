//! The files that are attached to PDFs and embedded in documents.

use super::{
    archive_members::Unpacked,
    fixtures::{compound, pdf_stream, word_package},
    hidden_in_pdf::{line, one_page},
};
use crate::support::Fonds;

#[test]
fn a_pdf_whose_files_are_members_is_screened_in_full() {
    let attachment = [
        "<</Type /Filespec /F (pay.txt) /EF <</F 6 0 R>>>>".to_owned(),
        pdf_stream("/Type /EmbeddedFile", "The wages."),
    ];
    let tree = "/Names <</EmbeddedFiles <</Names [(a) 5 0 R]>>>>";
    let content = line(780, "juniper");
    let fonds = Fonds::new();
    fonds
        .write("listed.pdf", one_page(tree, "", &content, &attachment))
        .write("plain.pdf", one_page("", "", &content, &[]));
    let unpacked = Unpacked::of(fonds);

    unpacked.has("listed.pdf/pay.txt", b"The wages.");
    assert_eq!(unpacked.paths_in("plain.pdf"), ["plain.pdf"]);
    for path in ["listed.pdf", "plain.pdf"] {
        assert_eq!(unpacked.row(path)["screened"], "full", "{:#}", unpacked.row(path));
    }
}

#[test]
fn only_an_object_that_becomes_a_member_stops_being_unread() {
    let native = b"\x29\0\0\0\x02\0pay.txt\0pay.txt\0\0\0\x03\0\x01\0\0\0\0\x0a\0\0\0The wages.";
    let document = |stream, bytes| {
        let object = compound(&[(stream, bytes)]);
        let page = "<w:p><w:r><w:t>juniper</w:t></w:r></w:p>";
        word_package(page, &[("word/embeddings/oleObject1.bin", &object)])
    };
    let fonds = Fonds::new();
    fonds
        .write("packaged.docx", document("\u{1}Ole10Native", native))
        .write("unknown.docx", document("Drawing", native));
    let unpacked = Unpacked::of(fonds);

    unpacked.has("packaged.docx/pay.txt", b"The wages.");
    assert_eq!(unpacked.row("packaged.docx")["screened"], "full");
    assert_eq!(unpacked.paths_in("unknown.docx"), ["unknown.docx"]);
    unpacked.has_unread("unknown.docx", "an embedded file");
}
