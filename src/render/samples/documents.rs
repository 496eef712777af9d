//! Samples of one page.

use std::io;

use fax::{Color, VecWriter, encoder::Encoder};

use super::{WORD, zip};

pub(super) fn pdf() -> io::Result<Vec<u8>> {
    let content = format!("0 0 99 40 re f BT /F 20 Tf 9 60 Td ({WORD}) Tj ET");
    let font = "<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>";
    let objects = [
        "<</Type/Catalog/Pages 2 0 R>>".to_owned(),
        "<</Type/Pages/Kids[3 0 R]/Count 1>>".to_owned(),
        format!(
            "<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]/Contents 4 0 R/Resources<</Font{font}>>>>"
        ),
        format!("<</Length {}>>stream\n{content}\nendstream", content.len()),
    ];
    let mut file = "%PDF-1.4\n".to_owned();
    let mut table = "xref\n0 5\n0000000000 65535 f \n".to_owned();
    for (number, object) in (1..).zip(objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    let trailer = format!("trailer<</Size 5/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n", file.len());
    Ok((file + &table + &trailer).into_bytes())
}

pub(super) fn rtf() -> io::Result<Vec<u8>> {
    Ok(format!(r"{{\rtf1\ansi\fs96 {WORD}\par}}").into_bytes())
}

pub(super) fn postscript() -> io::Result<Vec<u8>> {
    Ok(b"%!PS\n99 99 300 300 rectfill showpage\n".to_vec())
}

pub(super) fn xps() -> io::Result<Vec<u8>> {
    let xps = "http://schemas.microsoft.com/xps/2005/06";
    let relationships = format!(
        r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
        <Relationship Id="r" Target="/a.fdseq" Type="{xps}/fixedrepresentation"/></Relationships>"#
    );
    let element = |name: &str, attributes: &str, child: &str| {
        format!(r#"<{name} xmlns="{xps}" {attributes}><{child}/></{name}>"#)
    };
    let path = r##"Path Fill="#FF000000" Data="M 0,0 L 99,0 99,50 0,50 Z""##;
    zip(&[
        ("_rels/.rels", &relationships),
        ("a.fdseq", &element("FixedDocumentSequence", "", r#"DocumentReference Source="/a.fdoc""#)),
        ("a.fdoc", &element("FixedDocument", "", r#"PageContent Source="/a.fpage""#)),
        ("a.fpage", &element("FixedPage", r#"Width="99" Height="99" xml:lang="en""#, path)),
    ])
}

/// A bilevel scan that is half black, with a text layer.
pub(super) fn djvu() -> io::Result<Vec<u8>> {
    const SIDE: u16 = 64;
    let chunk = |id: &str, data: &[u8]| {
        let padding = vec![0; data.len() % 2];
        [id.as_bytes(), &(data.len() as u32).to_be_bytes(), data, &padding].concat()
    };
    let mut encoder = Encoder::new(VecWriter::new());
    for _ in 0..SIDE {
        let row = (0..SIDE).map(|x| if x < SIDE / 2 { Color::Black } else { Color::White });
        let Ok(()) = encoder.encode_line(row, SIDE);
    }
    let Ok(scan) = encoder.finish();
    let size = [SIDE.to_be_bytes(); 2].concat();
    let length = &(WORD.len() as u32).to_be_bytes()[1..];
    // One zone, the page: its corner, size and first character, each plus 0x8000.
    let zone = [0, 0, SIDE, SIDE, 0].map(|number| (number + 0x8000).to_be_bytes()).concat();
    let text = [length, WORD.as_bytes(), b"\x01\x01", &zone, length, &[0; 3]].concat();
    let page = [
        b"DJVU".to_vec(),
        // Version 24, 100 dots an inch, a gamma of 2.2, upright.
        chunk("INFO", &[&size[..], &[24, 0, 100, 0, 22, 1]].concat()),
        chunk("Smmr", &[b"MMR\0", &size[..], &scan.finish()].concat()),
        chunk("TXTa", &text),
    ];
    Ok([b"AT&T".to_vec(), chunk("FORM", &page.concat())].concat())
}
