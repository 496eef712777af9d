//! A different word in every place that a PDF has.

use super::{
    fixtures::{pdf, pdf_stream, pdf_update},
    planted::Planted,
};
use crate::support::Fonds;

/// A PDF of one page. Its objects from number 5 are `others`.
pub fn one_page(catalog: &str, page: &str, content: &str, others: &[String]) -> Vec<u8> {
    let font = "/Font <</F <</Type /Font /Subtype /Type1 /BaseFont /Helvetica>>>>";
    let first = [
        format!("<</Type /Catalog /Pages 2 0 R {catalog}>>"),
        "<</Type /Pages /Kids [3 0 R] /Count 1>>".to_owned(),
        format!(
            "<</Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Contents 4 0 R /Resources <<{font} /Properties <</L 5 0 R>>>> {page}>>"
        ),
        pdf_stream("", content),
    ];
    let properties = "<</Title (aconite) /Author (Miriam Arnica) /Client (asphodel) /CreationDate (D:19980303233000-08'00')>>";
    pdf(&[&first[..], others, &[properties.to_owned()]].concat())
}

pub fn line(y: i32, text: &str) -> String {
    format!("BT /F 12 Tf 50 {y} Td ({text}) Tj ET\n")
}

fn with_everything() -> Vec<u8> {
    let content = [
        line(780, "bramble"),
        format!("q 1 g {}Q\n", line(760, "campion")),
        format!("q 3 Tr {}Q\n", line(740, "celandine")),
        line(-50, "chervil"),
        line(700, "burdock was seen with      comfrey") + "q 0 g 180 696 80 16 re f Q\n",
        format!("/OC /L BDC {}EMC\n", line(680, "cowslip")),
        "BT /F 0.5 Tf 50 660 Td (crowfoot) Tj ET\n".to_owned(),
    ];
    let annotation = |subtype: &str, entries: &str| {
        format!("<</Type /Annot /Subtype /{subtype} /Rect [300 300 500 320] {entries}>>")
    };
    let field =
        |name: &str, entries: &str| annotation("Widget", &format!("/FT /Tx /T ({name}) {entries}"));
    let xmp = r#"<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
        <rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/" dc:source="alkanet"/></rdf:RDF></x:xmpmeta>"#;
    let others = [
        "<</Type /OCG /Name (Draft)>>".to_owned(),
        annotation("Text", "/T (Editor) /Contents (darnel)"),
        annotation("Highlight", "/RC (<body><p>dittany</p></body>)"),
        annotation("Link", "/A <</S /URI /URI (https://example.org/dodder)>>"),
        field("who", "/V <FEFF0065006C006400650072>"),
        field("unseen", "/F 2 /V (eglantine)"),
        field("drawn", "/AP <</N 12 0 R>>"),
        pdf_stream("/Subtype /Form /BBox [0 0 200 20]", "BT (eyebright) Tj ET"),
        pdf_stream(
            "",
            "<xfa:datasets><xfa:data><claim><by>fennel</by></claim></xfa:data></xfa:datasets>",
        ),
        pdf_stream("", "var note = 'feverfew';"),
        pdf_stream("/Type /Metadata /Subtype /XML", xmp),
        "<</Type /StructElem /S /Figure /Alt (figwort)>>".to_owned(),
        "<</Type /Annot /Subtype /Text /Contents (fleabane, on no page)>>".to_owned(),
        field("card1", "/V (4111)"),
        field("card2", "/V (1111)"),
        field("card3", "/V (1111)"),
        field("card4", "/V (1111)"),
    ];
    let catalog = "/OCProperties <</OCGs [5 0 R] /D <</OFF [5 0 R]>>>> /Metadata 15 0 R /OpenAction <</S /JavaScript /JS 14 0 R>>
        /AcroForm <</Fields [9 0 R 10 0 R 11 0 R 18 0 R 19 0 R 20 0 R 21 0 R] /XFA [(datasets) 13 0 R]>>";
    one_page(catalog, "/Annots [6 0 R 7 0 R 8 0 R 9 0 R 10 0 R 11 0 R]", &content.concat(), &others)
}

const HIDDEN: &str = "aconite Arnica asphodel alkanet campion celandine chervil comfrey cowslip crowfoot \
    darnel dittany dodder elder eglantine eyebright fennel feverfew figwort fleabane";

#[test]
fn all_that_a_pdf_holds_is_found_by_staff_and_only_its_pages_by_the_public() {
    let fonds = Fonds::new();
    fonds.write("claim.pdf", with_everything());
    fonds.write("claim.bin", super::macintosh::mac_binary(3, "PDF ", &with_everything(), b""));
    let planted = Planted::ingest(fonds, &[]);

    for path in ["claim.pdf", "claim.bin"] {
        planted.shows(path, "bramble burdock");
        planted.hides(path, HIDDEN);
        planted.is_screened_in_full(path);
        assert_eq!(planted.findings(path), ["payment card"]);
    }
    assert!(
        planted.public_file("claim.bin", "pdf").is_some(),
        "a wrapped PDF is handed out, cleaned"
    );
    let row = planted.row("claim.pdf");
    assert_eq!(row["date"], "1998-03-03T23:30:00-08:00");
    assert_eq!(row["people"], "Miriam Arnica");
}

#[test]
fn a_long_pdf_is_read_as_thoroughly_in_the_slow_stage() {
    let page = "<</Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Contents 4 0 R /Annots [<</Subtype /Text /Contents (gentian)>>]>>";
    let pages = "<</Type /Pages /Kids [3 0 R 30 0 R 31 0 R 32 0 R 33 0 R] /Count 5>>";
    let added: Vec<_> = [(2, pages)]
        .into_iter()
        .chain((30..34).map(|n| (n, page)))
        .map(|(n, it)| (n, it.to_owned()))
        .collect();
    let fonds = Fonds::new();
    fonds.write(
        "long.pdf",
        pdf_update(
            one_page("", "", &line(780, "bramble"), &["null".into()]),
            &added,
            "/Size 34 /Info 6 0 R",
        ),
    );
    let planted = Planted::ingest(fonds, &[]);
    planted.hides("long.pdf", "gentian aconite");
    planted.is_screened_in_full("long.pdf");
    let canvas =
        planted.server.json(&format!("/iiif/canvas/{}", crate::support::id_of("A", "long.pdf")));
    assert_eq!(canvas["navDate"], "1998-03-03T23:30:00-08:00");
}

#[test]
fn what_was_replaced_in_a_later_save_is_still_found() {
    let note = "<</Type /Annot /Subtype /Text /Rect [0 0 9 9] /Contents (hemlock)>>".to_owned();
    let first = one_page(
        "",
        "/Annots [5 0 R]",
        &line(780, "hellebore 078-05-1120"),
        std::slice::from_ref(&note),
    );
    let changes =
        [(4, pdf_stream("", &line(780, "hawthorn"))), (5, note.replace("hemlock", "henbane"))];
    let fonds = Fonds::new();
    fonds.write("edited.pdf", pdf_update(first, &changes, "/Size 7 /Info 6 0 R"));
    let planted = Planted::ingest(fonds, &[]);
    planted.shows("edited.pdf", "hawthorn");
    planted.hides("edited.pdf", "hellebore hemlock henbane");
    assert_eq!(planted.findings("edited.pdf"), ["US social security number"]);
}

#[test]
fn an_attached_file_is_named_as_unread() {
    let attachment = [
        "<</Type /Filespec /F (pay.txt) /EF <</F 6 0 R>>>>".to_owned(),
        pdf_stream("/Type /EmbeddedFile", "4111 1111 1111 1111"),
    ];
    let content = line(780, "juniper");
    let fonds = Fonds::new();
    fonds
        .write(
            "listed.pdf",
            one_page("/Names <</EmbeddedFiles <</Names [(a) 5 0 R]>>>>", "", &content, &attachment),
        )
        .write(
            "pinned.pdf",
            one_page(
                "",
                "/Annots [<</Subtype /FileAttachment /Rect [0 0 9 9] /FS 5 0 R>>]",
                &content,
                &attachment,
            ),
        );
    let planted = Planted::ingest(fonds, &["--no-unpack"]);
    planted.has_unread("listed.pdf", "its attached files (pay.txt)");
    planted.has_unread("pinned.pdf", "its attached files (pay.txt)");
}

#[test]
fn a_postscript_program_s_comments_and_notes_stay_out_of_its_pdf() {
    let program = "%!PS-Adobe-3.0\n%%Title: (knapweed)\n%%Routing:lovage\n%%For: Miriam Arnica\n%%CreationDate: Tue Mar  3 09:30:00 1998\n\
        %%EndComments\n% ask about kingcup\n/Times-Roman 12 selectfont 72 700 moveto (larkspur) show\n\
        [/Rect [0 0 20 20] /Contents (lavender) /ANN pdfmark showpage\n";
    let fonds = Fonds::new();
    fonds.write("memo.ps", program);
    let planted = Planted::ingest(fonds, &[]);
    planted.shows("memo.ps", "larkspur");
    planted.hides("memo.ps", "knapweed lovage kingcup lavender Arnica");
    planted.is_screened_in_full("memo.ps");
    assert_eq!(planted.row("memo.ps")["date"], "1998-03-03T09:30:00");
}

#[test]
fn a_word_is_hidden_whatever_else_is_drawn_in_its_place() {
    let navy =
        "BI /W 16 /H 1 /CS /RGB /BPC 8 /F /AHx ID ".to_owned() + &"000050".repeat(16) + "> EI";
    let content = [
        line(780, "mallow") + "q 0 g 45 776 120 16 re f 1 g " + &line(780, "REDACTED") + "Q\n",
        line(750, "078-05-1120") + "q 0 g 48 746 38 16 re f Q\n",
        line(720, "marjoram") + "q 14 w 45 724 m 120 724 l S Q\n",
        format!("q 0 0 9 9 re W n {}Q\n", line(690, "melilot")),
        format!("q 1 g {}0 G 45 664 m 120 664 l S Q\n", line(660, "mignonette")),
        format!(
            "q 200 0 0 60 40 590 cm {navy} Q q 0 0 0.314 rg {}1 g {}Q\n",
            line(630, "milfoil"),
            line(600, "mullein")
        ),
        format!("/Span <</ActualText (mugwort root)>> BDC {}EMC\n", line(560, "XXXX XXXX")),
        line(530, "Paid by 4111 1111 1111 1111") + "q 0 g 90 526 89 16 re f Q\n",
    ];
    let left_over = pdf_stream("", &line(780, "myrtle GB82 WEST 1234 5698 7654 32"));
    let fonds = Fonds::new();
    fonds.write("boxes.pdf", one_page("", "", &content.concat(), &["null".into(), left_over]));
    let planted = Planted::ingest(fonds, &[]);
    planted.shows("boxes.pdf", "REDACTED mullein Paid");
    planted
        .hides("boxes.pdf", "mallow 078 marjoram melilot mignonette milfoil mugwort 4111 myrtle");
    assert_eq!(
        planted.findings("boxes.pdf"),
        ["IBAN", "US social security number", "payment card"]
    );
}
