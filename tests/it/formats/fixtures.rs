//! Builds the small files that several of these tests need.

use std::{
    io::{Cursor, Write},
    path::Path,
    process::Command,
};

use image::{ImageFormat, Rgb, RgbImage};
use zip::{CompressionMethod, DateTime, ZipWriter, write::SimpleFileOptions};

/// A portrait: red and green above blue and yellow.
pub fn quadrants() -> RgbImage {
    RgbImage::from_fn(128, 192, |x, y| match (x < 64, y < 96) {
        (true, true) => Rgb([230, 20, 20]),
        (false, true) => Rgb([20, 200, 20]),
        (true, false) => Rgb([20, 20, 230]),
        (false, false) => Rgb([240, 230, 20]),
    })
}

pub fn encoded(picture: &RgbImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// Every member is dated 4 March 2003.
pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(DateTime::from_date_and_time(2003, 3, 4, 9, 15, 0).unwrap());
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(*name, options).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// An OLE2 file with these streams.
pub fn compound(streams: &[(&str, &[u8])]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    for (name, bytes) in streams {
        file.create_storage_all(Path::new(name).parent().unwrap()).unwrap();
        file.create_stream(name).unwrap().write_all(bytes).unwrap();
    }
    file.into_inner().into_inner()
}

fn space(prefix: &str, name: &str) -> String {
    format!(r#" xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0""#)
}

/// An OpenDocument file of that kind, such as `text`. `protection` goes in its manifest.
pub fn open_document(kind: &str, body: &str, protection: &str) -> Vec<u8> {
    let spaces = ["office", "text", "table"].map(|name| space(name, name)).concat()
        + &space("draw", "drawing")
        + &space("svg", "svg-compatible");
    let content = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
        <office:document-content{spaces} xmlns:xlink="http://www.w3.org/1999/xlink"
        office:version="1.2"><office:body><office:{kind}>{body}</office:{kind}></office:body>
        </office:document-content>"#
    );
    open_package(kind, &[("content.xml", content)], protection)
}

pub fn open_package(kind: &str, members: &[(&str, String)], protection: &str) -> Vec<u8> {
    let mime = format!("application/vnd.oasis.opendocument.{kind}");
    let entry = |(name, xml): &(&str, String)| {
        format!(
            r#"<manifest:file-entry manifest:full-path="{name}" manifest:media-type="text/xml"
            manifest:size="{}">{protection}</manifest:file-entry>"#,
            xml.len()
        )
    };
    let manifest = format!(
        r#"<manifest:manifest{} manifest:version="1.2"><manifest:file-entry manifest:full-path="/"
        manifest:media-type="{mime}"/>{}</manifest:manifest>"#,
        space("manifest", "manifest"),
        members.iter().map(entry).collect::<String>(),
    );
    let mut all =
        vec![("mimetype", mime.as_bytes()), ("META-INF/manifest.xml", manifest.as_bytes())];
    all.extend(members.iter().map(|(name, xml)| (*name, xml.as_bytes())));
    zipped(&all)
}

/// Runs a command line whose words hold no spaces, and returns what it printed.
#[track_caller]
pub fn run(folder: &Path, line: &str) -> String {
    std::fs::create_dir_all(folder).unwrap();
    let mut words = line.split_whitespace();
    let output = Command::new(words.next().unwrap()).args(words).current_dir(folder).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Leaves `fonds` only these programs to find.
pub fn only_programs(fonds: &mut crate::support::Fonds, names: &[&str]) {
    let folder = fonds.path("bin");
    std::fs::create_dir(&folder).unwrap();
    for name in names {
        let program = fonds::parts::program(name).unwrap();
        std::os::unix::fs::symlink(program, folder.join(name)).unwrap();
    }
    fonds.env.push(("PATH".to_owned(), folder.display().to_string()));
}
