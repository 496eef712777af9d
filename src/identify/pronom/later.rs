//! Formats that archives often hold, and for which PRONOM got a signature, or a wider one, only
//! after the files that `fonds setup` installs. A binary one gives way to any in the files in use.

use super::{
    members::Kind,
    pattern::Pattern,
    registry::{Registered, Registry},
    sequence::{Anchor, Gap, Sequence, Signature, Step},
};

/// A PUID, name, media type and extension, with the first bytes of such a file.
const BINARY: [[&str; 5]; 3] = [
    ["x-fmt/148", "IBM DisplayWrite DCA Text File", "", "dca", "0005E103000020E2050001510100"],
    ["fmt/1794", "JPEG 2000 Codestream", "image/jp2", "j2c", "FF4FFF51"],
    ["fmt/1917", "BigTIFF", "image/tiff", "tif", "(49492B0008000000|4D4D002B00080000)"],
];

/// A member's path, and text that it must hold.
type Member = (&'static str, &'static str);

pub const CONTAINERS: [(&str, Kind, &[Member]); 13] = [
    ("fmt/1756", Kind::Zip, &[("mimetype", "opendocument.text"), ODF_1_3]),
    ("fmt/1755", Kind::Zip, &[("mimetype", "opendocument.spreadsheet"), ODF_1_3]),
    ("fmt/1754", Kind::Zip, &[("mimetype", "opendocument.presentation"), ODF_1_3]),
    ("fmt/1753", Kind::Zip, &[("mimetype", "opendocument.graphics"), ODF_1_3]),
    ("fmt/1752", Kind::Zip, &[("mimetype", "opendocument.base"), ODF_1_3]),
    ("fmt/1439", Kind::Zip, &[("index.xml", "sl:version=\"92008102400\"")]),
    ("fmt/1440", Kind::Zip, &[("index.xml", "ls:version=\"92008102400\"")]),
    ("fmt/1441", Kind::Zip, &[("Metadata/Properties.plist", ""), ("Index/Document.iwa", "")]),
    ("fmt/1827", Kind::Zip, &[("word/document.xml", "purl.oclc.org/ooxml/wordprocessingml/main")]),
    ("fmt/1828", Kind::Zip, &[("xl/workbook.xml", "purl.oclc.org/ooxml/spreadsheetml/main")]),
    ("fmt/1829", Kind::Zip, &[("ppt/presentation.xml", "purl.oclc.org/ooxml/presentationml/main")]),
    ("fmt/657", Kind::Zip, &[("[Content_Types].xml", "xps-fixeddocumentsequence+xml")]),
    ("x-fmt/88", Kind::Ole2, &[("PP40", "")]),
];
const ODF_1_3: Member = ("content.xml", "office:version=\"1.3\"");

pub fn add_binary(registry: &mut Registry) {
    for [puid, name, mime, extension, start] in BINARY {
        let number = *registry.by_puid.entry(puid.to_owned()).or_insert(registry.formats.len());
        if number == registry.formats.len() {
            registry.formats.push(Registered {
                puid: puid.to_owned(),
                name: name.to_owned(),
                version: None,
                media_types: mime.to_owned(),
                extensions: vec![extension.to_owned()],
                outranks: Vec::new(),
            });
        }
        if registry.signatures.iter().all(|(format, _)| *format != number) {
            registry.signatures.extend(signature(Gap::NONE, start).map(|found| (number, found)));
        }
    }
}

/// One pattern, `gap` from the start; `None` for an empty one.
pub fn signature(gap: Gap, pattern: &str) -> Option<Signature> {
    let steps = vec![Step { gap, patterns: vec![Pattern::parse(pattern)?] }];
    Some(Signature::new(vec![Sequence { anchor: Anchor::Start, steps }]))
}
