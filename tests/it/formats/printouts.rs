//! DjVu scans, XPS printouts and fonts.

use image::ImageFormat;

use super::{
    fixtures::{encoded, only_programs, quadrants, run, zipped},
    shown::{Shown, quarters},
};
use crate::support::Fonds;

/// Two pages, each red in its upper half. The preview inside is another picture.
fn xps() -> Vec<u8> {
    let space = "http://schemas.microsoft.com/xps/2005/06";
    let packages = "http://schemas.openxmlformats.org/package/2006";
    let types = format!(
        r#"<Types xmlns="{packages}/content-types"><Default Extension="fdseq"
        ContentType="application/vnd.ms-package.xps-fixeddocumentsequence+xml"/></Types>"#
    );
    let relations = format!(
        r#"<Relationships xmlns="{packages}/relationships"><Relationship Id="r" Target="/a.fdseq"
        Type="{space}/fixedrepresentation"/></Relationships>"#
    );
    let sequence = format!(
        r#"<FixedDocumentSequence xmlns="{space}"><DocumentReference Source="/a.fdoc"/>
        </FixedDocumentSequence>"#
    );
    let pages = r#"<PageContent Source="/a.fpage"/>"#.repeat(2);
    let document = format!(r#"<FixedDocument xmlns="{space}">{pages}</FixedDocument>"#);
    let page = format!(
        r##"<FixedPage xmlns="{space}" Width="200" Height="300" xml:lang="en">
        <Path Fill="#FFFF0000" Data="M 0,0 L 200,0 200,150 0,150 Z"/></FixedPage>"##
    );
    zipped(&[
        ("[Content_Types].xml", types.as_bytes()),
        ("_rels/.rels", relations.as_bytes()),
        ("a.fdseq", sequence.as_bytes()),
        ("a.fdoc", document.as_bytes()),
        ("a.fpage", page.as_bytes()),
        ("docProps/thumbnail.jpeg", &encoded(&quadrants(), ImageFormat::Jpeg)),
    ])
}

#[test]
fn a_scan_and_a_printout_get_their_pages() {
    let fonds = Fonds::new();
    let work = fonds.path("work");
    std::fs::create_dir(&work).unwrap();
    let scan = [&b"P6 128 192 255\n"[..], quadrants().as_raw()].concat();
    std::fs::write(work.join("page.ppm"), scan).unwrap();
    let script = "select 2; set-txt\n(page 0 0 128 192 \"Zo\\303\\253 wrote this\")\n.\n";
    std::fs::write(work.join("script"), script).unwrap();
    run(&work, "c44 page.ppm page.djvu");
    run(&work, "djvm -c book.djvu page.djvu page.djvu");
    run(&work, "djvused book.djvu -s -f script");
    fonds.write("book.djvu", std::fs::read(work.join("book.djvu")).unwrap()).write("a.xps", xps());
    let shown = Shown::of(fonds);

    assert_eq!(quarters(&shown.thumbnail("book.djvu")), "rgby");
    assert_eq!(shown.pages("book.djvu"), 2);
    assert_eq!(shown.text("book.djvu").trim_end(), "\n\u{c}Zoë wrote this", "it is on page 2");
    shown.has("a.xps", "content", "");
    assert_eq!(quarters(&shown.thumbnail("a.xps")), "rrww");
    assert_eq!(shown.pages("a.xps"), 2);
}

#[test]
fn a_font_and_the_preview_in_a_printout_need_no_program() {
    let mut fonds = Fonds::new();
    only_programs(&mut fonds, &["bwrap"]);
    fonds
        .write("a.xps", xps())
        .write("regular.ttf", dejavu::sans::regular())
        .write("bold.ttf", dejavu::sans::bold())
        .write("cut.ttf", &dejavu::sans::bold()[..400]);
    let shown = Shown::of(fonds);

    shown.has("a.xps", "content", "not installed");
    assert_eq!(quarters(&shown.thumbnail("a.xps")), "rgby");
    let ink = |path| shown.thumbnail(path).pixels().filter(|pixel| pixel[0] < 128).count();
    assert!(ink("regular.ttf") > 5000 && ink("bold.ttf") > ink("regular.ttf") * 3 / 2);
    shown.has("cut.ttf", "card", "damaged");
}
