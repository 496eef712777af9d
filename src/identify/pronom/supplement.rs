//! Built-in signatures for formats that are common in archives, and that PRONOM added or widened
//! after the version that `fonds setup` installs. A binary signature here is used only if the
//! installed files have none for its format.

use super::{
    members::ContainerKind,
    pattern::BytePattern,
    registry::{FormatRegistry, PronomFormat},
    sequence::{Anchor, ByteSequence, Gap, SequenceStep, Signature},
};

/// A PUID, name, media type and extension, with a pattern for the file's first bytes.
const BINARY_SIGNATURES: [[&str; 5]; 3] = [
    ["x-fmt/148", "IBM DisplayWrite DCA Text File", "", "dca", "0005E103000020E2050001510100"],
    ["fmt/1794", "JPEG 2000 Codestream", "image/jp2", "j2c", "FF4FFF51"],
    ["fmt/1917", "BigTIFF", "image/tiff", "tif", "(49492B0008000000|4D4D002B00080000)"],
];

/// A member's path, and text that it must contain.
type MemberText = (&'static str, &'static str);

pub(super) const CONTAINER_SIGNATURES: [(&str, ContainerKind, &[MemberText]); 13] = [
    ("fmt/1756", ContainerKind::Zip, &[("mimetype", "opendocument.text"), ODF_1_3]),
    ("fmt/1755", ContainerKind::Zip, &[("mimetype", "opendocument.spreadsheet"), ODF_1_3]),
    ("fmt/1754", ContainerKind::Zip, &[("mimetype", "opendocument.presentation"), ODF_1_3]),
    ("fmt/1753", ContainerKind::Zip, &[("mimetype", "opendocument.graphics"), ODF_1_3]),
    ("fmt/1752", ContainerKind::Zip, &[("mimetype", "opendocument.base"), ODF_1_3]),
    ("fmt/1439", ContainerKind::Zip, &[("index.xml", "sl:version=\"92008102400\"")]),
    ("fmt/1440", ContainerKind::Zip, &[("index.xml", "ls:version=\"92008102400\"")]),
    (
        "fmt/1441",
        ContainerKind::Zip,
        &[("Metadata/Properties.plist", ""), ("Index/Document.iwa", "")],
    ),
    (
        "fmt/1827",
        ContainerKind::Zip,
        &[("word/document.xml", "purl.oclc.org/ooxml/wordprocessingml/main")],
    ),
    (
        "fmt/1828",
        ContainerKind::Zip,
        &[("xl/workbook.xml", "purl.oclc.org/ooxml/spreadsheetml/main")],
    ),
    (
        "fmt/1829",
        ContainerKind::Zip,
        &[("ppt/presentation.xml", "purl.oclc.org/ooxml/presentationml/main")],
    ),
    ("fmt/657", ContainerKind::Zip, &[("[Content_Types].xml", "xps-fixeddocumentsequence+xml")]),
    ("x-fmt/88", ContainerKind::Ole2, &[("PP40", "")]),
];
const ODF_1_3: MemberText = ("content.xml", "office:version=\"1.3\"");

pub(super) fn add_binary_signatures(registry: &mut FormatRegistry) {
    for [puid, name, mime, extension, start] in BINARY_SIGNATURES {
        let position = *registry.by_puid.entry(puid.to_owned()).or_insert(registry.formats.len());
        if position == registry.formats.len() {
            registry.formats.push(PronomFormat {
                puid: puid.to_owned(),
                name: name.to_owned(),
                version: None,
                media_types: mime.to_owned(),
                extensions: vec![extension.to_owned()],
                outranks: Vec::new(),
            });
        }
        if registry.signatures.iter().all(|(format, _)| *format != position) {
            registry.signatures.extend(
                single_pattern_signature(Gap::NONE, start).map(|signature| (position, signature)),
            );
        }
    }
}

/// A signature of one pattern at `gap` from the start. `None` for an empty pattern.
pub(super) fn single_pattern_signature(gap: Gap, pattern: &str) -> Option<Signature> {
    let steps = vec![SequenceStep { gap, patterns: vec![BytePattern::parse(pattern)?] }];
    Some(Signature::new(vec![ByteSequence { anchor: Anchor::Start, steps }]))
}
