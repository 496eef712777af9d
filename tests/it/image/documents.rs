//! The pages of PDFs and TIFFs.

use image::imageops;

use super::{
    fixtures::*,
    site::{REFERENCE, Site},
};
use crate::support::id_of;

#[test]
fn each_page_has_a_service_at_its_own_size() {
    let turned = pdf(&[("", QUADRANTS), ("/Rotate 90", QUADRANTS)], "", &[]);
    let scans = tiff(&[quadrants(60, 90), imageops::rotate180(&quadrants(80, 40))]);
    let site = Site::new("", &[("a.pdf", turned), ("b.tif", scans)]);
    for (image, size, corners) in [
        ("a.pdf", (600, 900), UPRIGHT),
        ("a.pdf#1", (600, 900), UPRIGHT),
        ("a.pdf#2", (900, 600), [BLUE, RED, YELLOW, GREEN]),
        ("b.tif#1", (60, 90), UPRIGHT),
        ("b.tif#2", (80, 40), [YELLOW, BLUE, GREEN, RED]),
    ] {
        let info = site.get(image, "info.json").json();
        assert_eq!([&info["width"], &info["height"]], [size.0, size.1], "{image}");
        site.assert_shows(image, "full/max/0/default.jpg", size, corners);
        site.assert_shows(
            image,
            "pct:25,25,50,50/max/0/default.png",
            (size.0 / 2, size.1 / 2),
            corners,
        );
    }
    assert_eq!(["a.pdf#3", "b.tif#3"].map(|image| site.get(image, "info.json").status), [404; 2]);
}

#[test]
fn a_page_is_sharp_at_any_zoom_and_its_tiles_meet() {
    let page = format!("{QUADRANTS} 0 G 0 0 m 144 216 l S");
    let site = Site::new("", &[("a.pdf", plain_pdf(&[&page]))]);
    let zoomed = site.picture("a.pdf", "298,100,4,4/^400,400/0/default.png");
    assert_eq!([zoomed[(198, 9)].0, zoomed[(201, 9)].0], [RED, GREEN]);

    let whole = site.picture("a.pdf", "full/max/0/default.png");
    let tile = site.picture("a.pdf", "512,0,88,512/88,512/0/default.png");
    let expected = imageops::crop_imm(&whole, 512, 0, 88, 512).to_image();
    assert!(tile.iter().zip(expected.iter()).all(|(a, b)| a.abs_diff(*b) <= 2));
}

#[test]
fn what_was_typed_into_a_form_or_marked_on_a_page_is_drawn() {
    let others = [
        "<< /Type /Annot /Subtype /Widget /FT /Tx /T (name) /V (MMMM) /F 4 /Rect [0 108 144 216] \
         /DA (/Helv 40 Tf 0 g) >>",
        "<< /Type /Annot /Subtype /Square /F 4 /Rect [0 0 144 108] /IC [.118 .118 .863] >>",
    ];
    let catalog = "/AcroForm << /Fields [3 0 R] /NeedAppearances true >>";
    let site =
        Site::new("", &[("form.pdf", pdf(&[("/Annots [3 0 R 4 0 R]", "")], catalog, &others))]);
    let field = site.picture("form.pdf", "0,0,600,440/max/0/default.png");
    assert!(field.pixels().filter(|pixel| pixel.0 == BLACK).count() > 5000);
    site.assert_shows("form.pdf", "0,460,600,440/max/0/default.png", (600, 440), [BLUE; 4]);
}

#[test]
fn a_pdf_that_shows_nothing_says_why() {
    let whole = plain_pdf(&[QUADRANTS]);
    let key = format!("<{}>", "5A".repeat(32));
    let lock =
        format!("/Root 1 0 R /Encrypt << /Filter /Standard /V 1 /R 2 /P -1 /O {key} /U {key} >>");
    let locked = String::from_utf8(whole.clone()).unwrap().replace("/Root 1 0 R", &lock);
    let site = Site::new(
        "",
        &[
            ("encrypted.pdf", locked.into()),
            ("truncated.pdf", whole[..60].to_vec()),
            ("blank.pdf", plain_pdf(&["", ""])),
            ("flyleaf.pdf", plain_pdf(&["", QUADRANTS])),
        ],
    );
    for cause in ["encrypted", "truncated", "blank"] {
        let row = site.fonds.row(REFERENCE, &format!("{cause}.pdf"));
        assert!(row["preview_problem"].as_str().unwrap().starts_with(cause), "{row}");
        assert_eq!(row["preview"], "card");
    }
    site.assert_shows("flyleaf.pdf", "full/267,400/0/default.jpg", (267, 400), UPRIGHT);
    site.assert_shows("flyleaf.pdf", "full/max/0/default.jpg", (600, 900), UPRIGHT);
    site.assert_shows("flyleaf.pdf#1", "full/max/0/default.jpg", (600, 900), [WHITE; 4]);
}

#[test]
fn the_text_of_a_long_document_is_kept_by_page() {
    let pages: Vec<_> = (1..=6).map(|n| format!("BT /F 14 Tf 9 99 Td (Page {n}) Tj ET")).collect();
    let site = Site::new(
        "",
        &[("a.pdf", plain_pdf(&pages.iter().map(String::as_str).collect::<Vec<_>>()))],
    );
    let text = site.server.get(&format!("/files/{}/text/a.txt", id_of(REFERENCE, "a.pdf"))).text();
    let pages: Vec<_> = text.split('\u{C}').map(str::trim).collect();
    assert_eq!(pages, ["Page 1", "Page 2", "Page 3", "Page 4", "Page 5", "Page 6"]);
}

mod in_process {
    use fonds::{
        config::{Config, Flags},
        derive::pdf::Document,
        model::plan::Bookmark,
    };

    use super::*;

    /// One test, since PDFium serves one thread at a time.
    #[test]
    fn labels_bookmarks_and_the_places_of_words_are_read() {
        let others = [
            "<< /First 4 0 R /Last 6 0 R >>",
            "<< /Title (Part one) /Dest [10 0 R /Fit] /First 5 0 R /Next 6 0 R >>",
            "<< /Title <FEFF005A006F00EB> /A << /S /GoTo /D [12 0 R /Fit] >> >>",
            "<< /Title (Elsewhere) /A << /S /GoToR /F (b.pdf) /D [0 /Fit] >> /Next 4 0 R >>",
        ];
        let words = "BT /F 12 Tf 12 200 Td (one two) Tj 0 -24 Td (three) Tj ET";
        let catalog = "/Outlines 3 0 R /PageLabels << /Nums [0 << /S /r /St 4 >> 1 << /S /D >>] >>";
        let mut file = tempfile::tempfile().unwrap();
        let bytes = pdf(&[("", words), ("/Rotate 180", words)], catalog, &others);
        std::io::Write::write_all(&mut file, &bytes).unwrap();
        let parts = Config::resolve(Flags::default()).unwrap().parts_dir;
        let document = Document::open(&file, &parts).unwrap();

        let outline = document.outline(10);
        let labels: Vec<_> = outline.pages.iter().map(|page| page.label.as_deref()).collect();
        assert_eq!(labels, [Some("iv"), Some("1")]);
        let mark = |title: &str, page, children| Bookmark { title: title.into(), page, children };
        let part = mark("Part one", Some(1), vec![mark("Zoë", Some(2), vec![])]);
        assert_eq!(outline.bookmarks, [part, mark("Elsewhere", None, vec![])]);

        // Courier at 12 points is 30 pixels to a letter, and the margin is 50.
        let (upright, inverted) = (document.page(0).unwrap(), document.page(1).unwrap());
        assert_eq!(upright.text(), "one two\nthree");
        let boxes = upright.boxes(&[0..7, 4..13]);
        let spans = |n: usize| boxes[n].iter().map(|at| (at.x, at.width)).collect::<Vec<_>>();
        assert_eq!([spans(0), spans(1)], [vec![(50, 210)], vec![(170, 90), (50, 150)]]);
        assert!((boxes[0][0].y..boxes[0][0].y + boxes[0][0].height).contains(&55));
        let one = inverted.text().find("one").unwrap();
        let turned = inverted.boxes(&[one..one + 3, 0..0]);
        assert_eq!((turned[0][0].x, turned[0][0].y > 800, turned[1].len()), (460, true, 0));
    }
}
