//! The files that are embedded in Office Open XML and OpenDocument packages.

use std::io::{Cursor, Read, Write};

use zip::{CompressionMethod, DateTime, ZipWriter, result::ZipResult, write::SimpleFileOptions};

use super::object;
use crate::{
    model::Failure,
    render::{
        hidden::embedded::package::{self, FolderDocument},
        parse::{
            compound,
            zip_package::{self, ZipPackage, to_failure},
        },
        renderer::RenderContext,
        unpack::member::MemberSink,
    },
};

pub(super) fn unpack(ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
    let Ok(mut zip) = zip_package::open(ctx) else { return Ok(()) };
    let embedded = package::find(&mut zip);
    let names = package::names(&zip);
    for index in embedded.parts {
        let name = names[index].rsplit('/').next().unwrap_or_default();
        match zip.by_index(index) {
            Ok(part) => add_part(part, name, sink)?,
            Err(error) => sink.add_unreadable(object::named(name, ""), to_failure(error))?,
        }
    }
    for document in embedded.folders {
        let member = object::named(&document.folder, document.extension);
        match repack(&mut zip, &names, &document) {
            Ok(bytes) => sink.add(member, &mut &bytes[..])?,
            Err(error) => sink.add_unreadable(member, to_failure(error))?,
        }
    }
    Ok(())
}

fn add_part(mut part: impl Read, name: &str, sink: &mut dyn MemberSink) -> Result<(), Failure> {
    let member = object::named(name, "");
    let magic = match object::read_whole(part.by_ref().take(4)) {
        Ok(magic) => magic,
        Err(failure) => return sink.add_unreadable(member, failure),
    };
    let mut part = magic.as_slice().chain(part);
    if magic != compound::MAGIC {
        return sink.add(member, &mut part);
    }
    match object::read_whole(part) {
        Ok(bytes) => object::add(&bytes, name.rsplit_once('.').map_or(name, |it| it.0), sink),
        Err(failure) => sink.add_unreadable(member, failure),
    }
}

/// Makes a package of the folder's parts, which are copied still compressed.
fn repack(
    zip: &mut ZipPackage<'_>,
    names: &[String],
    document: &FolderDocument,
) -> ZipResult<Vec<u8>> {
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(DateTime::default());
    let manifest_entry = |path: &str, media_type: &str| {
        let path = html_escape::encode_double_quoted_attribute(path);
        format!(
            "<manifest:file-entry manifest:full-path=\"{path}\" \
             manifest:media-type=\"{media_type}\"/>"
        )
    };
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    copy.start_file("mimetype", options)?;
    copy.write_all(document.media_type.as_bytes())?;
    let mut entries = manifest_entry("/", &document.media_type);
    let prefix = format!("{}/", document.folder);
    for (index, name) in names.iter().enumerate() {
        let Some(path) = name.strip_prefix(&prefix) else { continue };
        if !name.ends_with('/') && !matches!(path, "mimetype" | "META-INF/manifest.xml") {
            copy.raw_copy_file_rename(zip.by_index_raw(index)?, path)?;
            entries += &manifest_entry(path, if path.ends_with(".xml") { "text/xml" } else { "" });
        }
    }
    copy.start_file("META-INF/manifest.xml", options)?;
    let namespace = "urn:oasis:names:tc:opendocument:xmlns:manifest:1.0";
    write!(copy, r#"<manifest:manifest xmlns:manifest="{namespace}">{entries}"#)?;
    copy.write_all(b"</manifest:manifest>")?;
    Ok(copy.finish()?.into_inner())
}
