//! A small AIP and its DIP, in the shapes that Archivematica writes.

use std::{fs, path::Path};

use serde_json::Value;

use super::sha256;
use crate::support::{Server, files_under, write};

pub const METS: &str = "METS.00000000-0000-4000-8000-000000000000.xml";
pub const LETTER: &str = "My_letters/a_Zoe.txt";
pub const LETTER_COPY: &str = "My_letters/a_Zoe-00000000-0000-4000-8000-000000000005.md";
pub const MEDICAL: &str = "medical.txt";
pub const MEDICAL_COPY: &str = "medical-00000000-0000-4000-8000-000000000006.md";

/// Each file's number, that of its original, its use, its path, its original name and its text.
const FILES: [(u8, u8, &str, &str, &str, &str); 7] = [
    (1, 1, "original", LETTER, "%transferDirectory%objects/My letters/à Zoë.txt", "Dear Zoë"),
    (2, 2, "original", MEDICAL, "%transferDirectory%objects/medical.txt", "quillwort"),
    (3, 3, "original", "back_cover.txt", "%transferDirectory%data/back cover.txt", "The end"),
    (4, 4, "original", "z_front.txt", "%SIPDirectory%objects/z front.txt", "The start"),
    (5, 1, "preservation", LETTER_COPY, "", "# Dear Zoë"),
    (6, 2, "preservation", MEDICAL_COPY, "", "# quillwort"),
    (7, 7, "submissionDocumentation", "submissionDocumentation/t/deed.txt", "", "moonwort"),
];

const SECTIONS: &str = r#"
<m:dmdSec ID="whole"><m:mdWrap MDTYPE="DC"><m:xmlData><t:dublincore><dc:title>Papers of a poet</dc:title></t:dublincore></m:xmlData></m:mdWrap></m:dmdSec>
<m:dmdSec ID="old" STATUS="original-superseded"><m:mdWrap MDTYPE="DC"><m:xmlData><t:dublincore><dc:title>Wrong</dc:title><dc:creator>Wrong</dc:creator></t:dublincore></m:xmlData></m:mdWrap></m:dmdSec>
<m:dmdSec ID="new" STATUS="update"><m:mdWrap MDTYPE="DC"><m:xmlData><t:dublincore><dc:title>Front &amp; spine</dc:title><dc:subject>tides</dc:subject></t:dublincore></m:xmlData></m:mdWrap></m:dmdSec>
<m:dmdSec ID="own"><m:mdWrap MDTYPE="OTHER" OTHERMDTYPE="CUSTOM"><m:xmlData><donor_contact>moonwort</donor_contact></m:xmlData></m:mdWrap></m:dmdSec>"#;

const RIGHTS: &str = r#"<m:rightsMD ID="rights"><m:mdWrap><m:xmlData><v2:rightsStatement><v2:rightsGranted>
<v2:act>Disseminate</v2:act><v2:restriction>Disallow</v2:restriction></v2:rightsGranted></v2:rightsStatement></m:xmlData></m:mdWrap></m:rightsMD>"#;

pub fn uuid(number: u8) -> String {
    format!("00000000-0000-4000-8000-{number:012}")
}

fn mets() -> String {
    let (mut administrative, mut groups) = (String::new(), String::new());
    for (number, original, usage, path, name, text) in FILES {
        let premis = if number % 2 == 0 { "v2" } else { "v3" };
        let rights = if path == MEDICAL { RIGHTS } else { "" };
        administrative += &format!(
            r#"<m:amdSec ID="amd{number}"><m:techMD ID="tech{number}"><m:mdWrap MDTYPE="PREMIS:OBJECT"><m:xmlData><P:object>
            <P:objectCharacteristics><P:fixity><P:messageDigestAlgorithm>sha256</P:messageDigestAlgorithm>
            <P:messageDigest>{}</P:messageDigest></P:fixity></P:objectCharacteristics>
            <P:originalName>{name}</P:originalName></P:object></m:xmlData></m:mdWrap></m:techMD>{rights}</m:amdSec>"#,
            sha256(text)
        )
        .replace("P:", &format!("{premis}:"));
        groups += &format!(
            r#"<m:fileGrp USE="{usage}"><m:file ID="file-{}" GROUPID="Group-{}" ADMID="amd{number}">
            <m:FLocat x:href="objects/{path}" LOCTYPE="OTHER"/></m:file></m:fileGrp>"#,
            uuid(number),
            uuid(original)
        );
    }
    let item = |number: u8, attributes: &str| {
        format!(r#"<m:div {attributes}><m:fptr FILEID="file-{}"/></m:div>"#, uuid(number))
    };
    let physical = [item(3, ""), item(2, ""), item(4, r#"DMDID="old new own""#)].concat();
    let logical = [
        item(3, r#"ORDER="10" LABEL="Back""#),
        item(1, r#"ORDER="2""#),
        item(4, r#"ORDER="1" LABEL="Front""#),
    ]
    .concat();
    format!(
        r#"<m:mets xmlns:m="http://www.loc.gov/METS/" xmlns:x="http://www.w3.org/1999/xlink" xmlns:t="http://purl.org/dc/terms/"
        xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:v2="info:lc/xmlns/premis-v2" xmlns:v3="http://www.loc.gov/premis/v3">
        {SECTIONS}{administrative}<m:fileSec>{groups}</m:fileSec>
        <m:structMap TYPE="physical" LABEL="Archivematica default"><m:div TYPE="Directory" LABEL="papers">
        <m:div TYPE="Directory" LABEL="objects" DMDID="whole">{physical}</m:div></m:div></m:structMap>
        <m:structMap TYPE="logical"><m:div TYPE="book">{logical}</m:div></m:structMap></m:mets>"#
    )
}

/// Without its bag.
pub fn write_aip(dir: &Path) {
    FILES.iter().for_each(|file| write(dir.join("objects").join(file.3), file.5));
    write(dir.join(METS), mets());
    for name in [
        "README.html",
        "logs/transfers/t/logs/filenameChanges.log",
        "objects/metadata/transfers/t/directory_tree.txt",
        "thumbnails/1.jpg",
    ] {
        write(dir.join(name), "moonwort");
    }
    // What is left of a bag that the AIP was made from.
    write(dir.join("logs/transfers/t/logs/BagIt/bagit.txt"), "BagIt-Version: 0.97\n");
}

pub fn write_bagged_aip(dir: &Path) {
    write_aip(&dir.join("data"));
    write_bag_around(dir);
}

/// `dir` must hold only `data`.
pub fn write_bag_around(dir: &Path) {
    let line = |file: &std::path::PathBuf| {
        format!(
            "{} {}\n",
            sha256(fs::read(file).unwrap()),
            file.strip_prefix(dir).unwrap().display()
        )
    };
    write(dir.join("manifest-sha256.txt"), files_under(dir).iter().map(line).collect::<String>());
    write(dir.join("bagit.txt"), "BagIt-Version: 0.97\nTag-File-Character-Encoding: UTF-8\n");
}

/// It has no access copy of the back cover.
pub fn write_dip(dir: &Path) {
    for (number, name) in [(1, "a_Zoe.md"), (2, "medical.md"), (4, "z_front.md")] {
        write(dir.join(format!("objects/{}-{name}", uuid(number))), format!("Copy {number}"));
    }
    write(dir.join(METS), mets());
    for name in ["processingMCP.xml", "thumbnails/2.jpg", "OCRfiles/medical.txt"] {
        write(dir.join(name), "moonwort");
    }
}

pub fn manifest(server: &Server, reference: &str) -> Value {
    server.json(&format!("/iiif/manifest/{reference}"))
}

/// The labels of a manifest's Canvases.
pub fn labels(manifest: &Value) -> Vec<&str> {
    let canvases = manifest["items"].as_array().unwrap().iter();
    canvases.map(|canvas| canvas["label"]["none"][0].as_str().unwrap()).collect()
}
