//! The members of a document that is a ZIP file.

use std::io::{Read, Seek};

use memchr::memmem;
use zip::ZipArchive;

use super::RawReader;
use crate::{
    model::Place,
    render::{
        hidden::embedded::{ole, package},
        parse::name_list::NameList,
    },
};

const PICTURES: [&str; 16] = [
    "bmp", "emf", "emz", "eps", "gif", "jpeg", "jpg", "pct", "png", "svg", "svm", "tif", "tiff",
    "wdp", "wmf", "wmz",
];

/// How a member is treated.
enum Member {
    /// It has no text, or LibreOffice has read all of it.
    Skipped,
    Xml(Place),
    Embedded(Place),
    Worksheet,
    Picture,
    Macros,
    Other,
}

impl RawReader<'_> {
    /// LibreOffice keeps the bytes of a PNG or a JPEG that it imports. Those of a presentation that
    /// it drops belong to unused layouts.
    fn was_dropped(&self, name: &str, checksum: u32) -> bool {
        ["word/media/", "xl/media/"].iter().any(|folder| name.starts_with(folder))
            && [".png", ".jpg", ".jpeg"].iter().any(|extension| name.ends_with(extension))
            && self.converted_pictures.as_ref().is_some_and(|kept| !kept.contains(&checksum))
    }

    pub(super) fn read_package(&mut self, input: impl Read + Seek) {
        let Ok(mut zip) = ZipArchive::new(input) else {
            return self.found.mark_unread("a damaged part of it");
        };
        let objects =
            if self.nesting.is_empty() { package::find(&mut zip).parts } else { Vec::new() };
        let mut others = NameList::default();
        for index in 0..zip.len() {
            let Ok(member) = zip.by_index(index) else {
                self.found.mark_unread("a damaged or encrypted part of it");
                continue;
            };
            let name = String::from_utf8_lossy(member.name_raw()).into_owned();
            match classify(&name.to_ascii_lowercase(), self.is_main_text_known()) {
                _ if member.size() == 0 => {}
                Member::Skipped => {}
                Member::Xml(place) => self
                    .read_part(member)
                    .into_iter()
                    .for_each(|bytes| self.read_xml(&bytes, place)),
                Member::Embedded(place) => {
                    let Some(bytes) = self.read_part(member) else { continue };
                    let is_member = objects.contains(&index) && ole::is_given_whole(&bytes);
                    self.read_object(is_member, |this| this.read_embedded(&bytes, place));
                }
                Member::Picture
                    if self.is_main_text_known() && !self.was_dropped(&name, member.crc32()) => {}
                Member::Worksheet => {
                    // Its cells can be hundreds of megabytes, and LibreOffice has read them.
                    let around_cells = self.read_part(member).map(|bytes| without_cells(&bytes));
                    around_cells
                        .into_iter()
                        .for_each(|bytes| self.read_xml(&bytes, Place::Elsewhere));
                }
                Member::Picture => self.found.mark_unread("pictures that are not on its pages"),
                Member::Macros => self.found.mark_unread("its macros"),
                Member::Other => others.add(&name),
            }
        }
        others
            .describe("other files within it")
            .into_iter()
            .for_each(|what| self.found.mark_unread(what));
    }
}

fn without_cells(worksheet: &[u8]) -> Vec<u8> {
    let start = memmem::find(worksheet, b"sheetData>").map(|at| at + b"sheetData>".len());
    let end = memmem::rfind(worksheet, b"sheetData>")
        .and_then(|at| memmem::rfind(&worksheet[..at], b"</"));
    match start.zip(end).filter(|(start, end)| start <= end) {
        Some((start, end)) => [&worksheet[..start], &worksheet[end..]].concat(),
        None => worksheet.to_vec(),
    }
}

/// `name` is in lower case.
fn classify(name: &str, is_main_text_known: bool) -> Member {
    let has = |parts: &str| parts.split(' ').any(|part| name.contains(part));
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    let is_xml = matches!(extension, "xml" | "rels" | "vml" | "rdf" | "psmdcp");
    let is_xps_layout = matches!(
        extension,
        "fpage" | "fdoc" | "fdseq" | "struct" | "frag" | "dict" | "odttf" | "ttf" | "icc"
    ) || has("_pt.xml");
    match () {
        () if is_xps_layout && is_main_text_known => Member::Skipped,
        () if name.starts_with("xl/worksheets/sheet") && is_main_text_known => Member::Worksheet,
        () if has(
            "[content_types] mimetype meta-inf/manifest configurations2/ /theme fonttable fonts/ printersettings \
                   layout-cache calcchain thumbnail presprops viewprops tablestyles [trash]",
        ) =>
        {
            Member::Skipped
        }
        () if name == "settings.xml" || name.ends_with("/styles.xml") => Member::Skipped,
        () if is_xml && has("docprops/ meta.xml") => Member::Xml(Place::Property),
        () if is_xml && has("comment") => Member::Xml(Place::Comment),
        () if is_xml && has("customxml/ activex/") => Member::Xml(Place::FormField),
        () if is_xml && has(".rels") => Member::Xml(Place::Link),
        () if is_xml => Member::Xml(Place::Elsewhere),
        () if has("vbaproject") => Member::Macros,
        () if name.starts_with("versions/") => Member::Embedded(Place::EarlierVersion),
        () if PICTURES.contains(&extension) || has("objectreplacements/") => Member::Picture,
        () if has("embeddings/ activex/ afchunk altchunk") || name.starts_with("object ") => {
            Member::Embedded(Place::Embedded)
        }
        () => Member::Other,
    }
}
