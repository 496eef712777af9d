//! Reads the file section of a METS file, with the PREMIS object of each file.

use std::collections::HashMap;

use roxmltree::Node;

use super::{
    descriptions::{Described, DescriptiveSections},
    xml::{children_named, descendants_named, has_name, is_superseded, path_of, text_of},
};
use crate::tabular::heading_key;

pub const UUID_LENGTH: usize = 36;

#[derive(Debug)]
pub struct MetsFile {
    pub id: String,
    /// Relative to the METS file's folder.
    pub path: String,
    /// Its `USE`, or that of its group, as a [`heading_key`].
    pub usage: String,
    /// Shared by an original and its copies.
    pub group: Option<String>,
    /// In lower case.
    pub uuid: Option<String>,
    /// Each with the name of its algorithm.
    pub checksums: Vec<(String, String)>,
    pub described: Described,
}

/// The files that have a location and were not deleted.
pub fn parse(mets: Node<'_, '_>, descriptive: &DescriptiveSections<'_, '_>) -> Vec<MetsFile> {
    // A file may link to a `techMD`, or to the `amdSec` around it.
    let mut technical: HashMap<&str, Node<'_, '_>> = HashMap::new();
    for section in children_named(mets, "amdSec").flat_map(|it| children_named(it, "techMD")) {
        if !is_superseded(&section) && section.has_children() {
            let ids = [Some(section), section.parent()].map(|node| node?.attribute("ID"));
            technical.extend(ids.into_iter().flatten().map(|id| (id, section)));
        }
    }
    let parse_file = |file: Node<'_, '_>| {
        let id = file.attribute("ID")?;
        let usage = file.ancestors().find_map(|node| node.attribute("USE"));
        let mut links = file.attribute("ADMID").unwrap_or_default().split_whitespace();
        let object = links.find_map(|id| technical.get(id).copied());
        let mut described = Described::default();
        descriptive.describe(file, &mut described);
        let name = text_of(object, "originalName");
        described.original_name = (!name.is_empty()).then(|| name.to_owned());
        Some(MetsFile {
            id: id.to_owned(),
            path: children_named(file, "FLocat").find_map(path_of)?,
            usage: heading_key(usage.unwrap_or("original")),
            group: file.attribute("GROUPID").filter(|it| !it.is_empty()).map(str::to_owned),
            uuid: uuid_at_end(text_of(object, "objectIdentifierValue")).or(uuid_at_end(id)),
            checksums: checksums(file, object),
            described,
        })
    };
    let files = children_named(mets, "fileSec").flat_map(|section| section.descendants());
    let files = files.filter(|node| has_name(node, "file")).filter_map(parse_file);
    files.filter(|file| file.usage != "deleted").collect()
}

fn checksums(file: Node<'_, '_>, object: Option<Node<'_, '_>>) -> Vec<(String, String)> {
    let fixities = object.into_iter().flat_map(|object| descendants_named(object, "fixity"));
    let in_premis = fixities.map(Some).map(|fixity| {
        (text_of(fixity, "messageDigestAlgorithm"), text_of(fixity, "messageDigest"))
    });
    let own = file
        .attribute("CHECKSUM")
        .map(|checksum| (file.attribute("CHECKSUMTYPE").unwrap_or_default(), checksum.trim()));
    let stated = in_premis.chain(own).filter(|(_, checksum)| !checksum.is_empty());
    stated.map(|(algorithm, checksum)| (algorithm.to_owned(), checksum.to_owned())).collect()
}

/// Archivematica's ids are `file-UUID`, and were `NAME-UUID` in its first versions.
fn uuid_at_end(text: &str) -> Option<String> {
    let end = text.get(text.len().checked_sub(UUID_LENGTH)?..)?;
    let fits = |(index, byte): (usize, u8)| match index {
        8 | 13 | 18 | 23 => byte == b'-',
        _ => byte.is_ascii_hexdigit(),
    };
    end.bytes().enumerate().all(fits).then(|| end.to_ascii_lowercase())
}
