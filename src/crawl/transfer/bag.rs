//! Verifies a BagIt bag (RFC 8493, and the drafts before it). Nothing is ever fetched.

use std::collections::HashSet;

use encoding_rs::Encoding;

use super::{
    checksum_list::{self, Listing, percent_decode},
    fixity::{List, Repeat},
    report::Report,
    table::heading_key,
    tag_file::{self, LARGEST_LIST, LARGEST_TAGS},
};
use crate::{
    crawl::{Listed, Source},
    model::{Description, Entry, EntryKind, LeftOut, ProblemKind, RawPath},
};

pub const PAYLOAD: &str = "data";
const DECLARATION: &str = "bagit.txt";

#[derive(Debug, Default)]
pub struct Bag {
    /// Whether it follows version 1.0 or later, which is stricter than the drafts.
    is_final: bool,
    encoding: Option<&'static Encoding>,
    manifests: Vec<List>,
    to_fetch: HashSet<RawPath>,
    /// The payload's bytes and files: as `bag-info.txt` states them, and as counted.
    oxum: Option<String>,
    counted: (u64, u64),
}

/// The algorithm's name in a manifest's, and whether it is a manifest of the payload.
fn manifest_name(entry: &Listed) -> Option<(&str, bool)> {
    let name = std::str::from_utf8(&entry.name).ok()?.strip_suffix(".txt")?;
    let payload = name.strip_prefix("manifest-").map(|algorithm| (algorithm, true));
    payload.or_else(|| Some((name.strip_prefix("tagmanifest-")?, false)))
}

/// Whether `top`, the top of a source, is meant to be a bag, even a broken one.
pub fn is_bag(source: &Source, top: &[Listed]) -> bool {
    let has = |name: &str| top.iter().any(|entry| entry.name == name.as_bytes());
    let mut manifests = top.iter().filter_map(manifest_name);
    let has_manifest = manifests.any(|(name, _)| name.parse::<crate::model::Algorithm>().is_ok());
    let declares = || {
        let text =
            tag_file::read(source, &DECLARATION.into(), LARGEST_TAGS, None).unwrap_or_default();
        tag_file::tags(&text).0.iter().any(|(label, _)| heading_key(label) == "bagitversion")
    };
    has_manifest && (has(DECLARATION) || has(PAYLOAD)) || has(DECLARATION) && declares()
}

impl Bag {
    pub fn open(source: &Source, top: &[Listed], report: &mut Report) -> Self {
        let mut bag = Self::default();
        if let Err(fault) = bag.read_declaration(source) {
            report.add(&DECLARATION.into(), ProblemKind::Bag, format!("{DECLARATION} {fault}"));
        }
        if !top
            .iter()
            .any(|entry| entry.name == PAYLOAD.as_bytes() && entry.kind == EntryKind::Folder)
        {
            report.add(&PAYLOAD.into(), ProblemKind::Bag, "the bag has no data folder");
        }
        for entry in top {
            let path = RawPath::from(entry.name.clone());
            let read = match (manifest_name(entry), entry.name.as_slice()) {
                (Some((algorithm, is_payload)), _) => {
                    bag.read_manifest(source, &path, algorithm, is_payload, report)
                }
                (_, b"bag-info.txt" | b"package-info.txt") => bag.read_info(source, &path, report),
                (_, b"fetch.txt") => bag.read_fetch(source, &path, report),
                _ => Ok(()),
            };
            if let Err(error) = read {
                report.add(&path, ProblemKind::Bag, format!("{path} cannot be read: {error}"));
            }
        }
        if bag.manifests.iter().all(|manifest| manifest.covers.is_none()) {
            report.add(
                &PAYLOAD.into(),
                ProblemKind::Bag,
                "the bag has no payload manifest that can be verified",
            );
        }
        bag
    }

    pub fn manifests(&self) -> &[List] {
        &self.manifests
    }

    fn read_declaration(&mut self, source: &Source) -> Result<(), String> {
        let bytes =
            tag_file::read(source, &DECLARATION.into(), LARGEST_TAGS, None).map_err(|error| {
                match error.kind() {
                    std::io::ErrorKind::NotFound => "is missing".to_owned(),
                    _ => format!("cannot be read: {error}"),
                }
            })?;
        let text = String::from_utf8_lossy(&bytes);
        if text.starts_with('\u{FEFF}') {
            return Err("must not start with a byte order mark".to_owned());
        }
        let value = |label: &str| {
            let value = text
                .split(['\r', '\n'])
                .find_map(|line| line.strip_prefix(label)?.strip_prefix(':'));
            value.map(str::trim).ok_or_else(|| format!("has no line that starts with \"{label}:\""))
        };
        let version = value("BagIt-Version")?;
        let major = version
            .split_once('.')
            .and_then(|(major, minor)| minor.parse::<u32>().and(major.parse::<u32>()).ok());
        let major = major.filter(|&major| major <= 1);
        self.is_final = major
            .ok_or_else(|| format!("gives the version \"{version}\", which BagIt does not have"))?
            == 1;
        let label = value("Tag-File-Character-Encoding")?;
        let encoding = Encoding::for_label_no_replacement(label.as_bytes());
        self.encoding =
            Some(encoding.ok_or_else(|| format!("gives the unknown encoding \"{label}\""))?);
        Ok(())
    }

    fn read_manifest(
        &mut self,
        source: &Source,
        file: &RawPath,
        algorithm: &str,
        is_payload: bool,
        report: &mut Report,
    ) -> std::io::Result<()> {
        let Ok(algorithm) = algorithm.replace(['-', '_'], "").parse() else {
            report.warn(file, format!("{file} is not verified: its algorithm is not known"));
            return Ok(());
        };
        let text = tag_file::read(source, file, LARGEST_LIST, self.encoding)?;
        let covers = is_payload.then(|| (PAYLOAD.into(), ProblemKind::Bag));
        let mut manifest = List::new(file.to_string(), algorithm, covers);
        let mut is_unusual = false;
        for (number, listing) in checksum_list::lines(&text, algorithm) {
            let mut fault = |kind, what: &str| {
                report.add(file, kind, format!("line {number} of {file} {what}"))
            };
            let Some(Listing { checksum, path, is_md5sum_style }) = listing else {
                fault(
                    ProblemKind::Bag,
                    &format!("is not a checksum in {algorithm} followed by a path"),
                );
                continue;
            };
            is_unusual |= is_md5sum_style || path.starts_with(b"./");
            let Some(path) = inside(&path, is_payload) else {
                let place = if is_payload { "data folder" } else { "bag" };
                fault(
                    ProblemKind::Bag,
                    &format!("names {}, which is outside the {place}", RawPath::from(path)),
                );
                continue;
            };
            match manifest.expect(path.clone(), checksum) {
                Some(Repeat::Different) => fault(
                    ProblemKind::Bag,
                    &format!("lists {path} twice, with different checksums"),
                ),
                Some(Repeat::Same) if self.is_final => {
                    fault(ProblemKind::Bag, &format!("lists {path} twice"))
                }
                Some(Repeat::Same) => fault(ProblemKind::Warning, &format!("lists {path} twice")),
                None => {}
            }
        }
        if is_unusual {
            report.warn(
                file,
                format!(
                    "{file} has paths in the style of md5sum, with \"*\" or \"./\" before them"
                ),
            );
        }
        self.manifests.push(manifest);
        Ok(())
    }

    /// All of it is kept for staff. Only a title and the external description may be shown.
    fn read_info(
        &mut self,
        source: &Source,
        file: &RawPath,
        report: &mut Report,
    ) -> std::io::Result<()> {
        let (tags, faults) =
            tag_file::tags(&tag_file::read(source, file, LARGEST_TAGS, self.encoding)?);
        for number in faults {
            report.warn(file, format!("line {number} of {file} has no label"));
        }
        let mut description = Description::default();
        for (label, value) in tags.into_iter().filter(|(_, value)| !value.is_empty()) {
            match heading_key(&label).as_str() {
                "title" | "dctitle" => description.title.push("none", &value),
                "externaldescription" | "description" | "dcdescription" => {
                    description.summary.push("none", &value)
                }
                "payloadoxum" => self.oxum = Some(value.clone()),
                _ => {}
            }
            report.note(label, value);
        }
        report.describe_whole(description);
        Ok(())
    }

    fn read_fetch(
        &mut self,
        source: &Source,
        file: &RawPath,
        report: &mut Report,
    ) -> std::io::Result<()> {
        let text = tag_file::read(source, file, LARGEST_LIST, self.encoding)?;
        let lines = text.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
        for line in lines.filter(|line| !line.is_empty()) {
            let after_word = |text: &[u8]| {
                Some(
                    text[text.iter().position(u8::is_ascii_whitespace)?..]
                        .trim_ascii_start()
                        .to_vec(),
                )
            };
            match after_word(line).and_then(|rest| inside(&after_word(&rest)?, true)) {
                Some(path) => drop(self.to_fetch.insert(path)),
                None => {
                    let line = RawPath::from(line.to_vec());
                    report.add(
                        file,
                        ProblemKind::Bag,
                        format!("a line of {file} names no file inside the data folder: {line}"),
                    );
                }
            }
        }
        Ok(())
    }

    pub fn observe(&mut self, path: &RawPath, entry: &Entry, report: &mut Report) {
        for manifest in &mut self.manifests {
            manifest.observe(path, entry, report);
        }
        // Looking into a bag on a desktop leaves clutter in it, which was never part of its count.
        let is_added = entry.left_out == Some(LeftOut::Clutter)
            && !self.manifests.iter().any(|m| m.lists(path));
        if let Some(size) =
            entry.size().filter(|_| !is_added && path.strip_prefix(&PAYLOAD.into()).is_some())
        {
            self.counted = (self.counted.0.saturating_add(size), self.counted.1 + 1);
        }
    }

    pub fn finish(mut self, report: &mut Report) {
        let missing = |path: &RawPath| match self.to_fetch.contains(path) {
            true => {
                "it is still to be fetched: complete the bag first, since fonds fetches nothing"
            }
            false => "it is not in the bag",
        };
        let unlisted: Vec<HashSet<_>> = self
            .manifests
            .iter_mut()
            .map(|m| m.settle(missing, report).into_iter().collect())
            .collect();
        let payload: Vec<_> =
            self.manifests.iter().zip(&unlisted).filter(|(m, _)| m.covers.is_some()).collect();
        for (manifest, files) in &payload {
            for file @ (path, is_clutter) in *files {
                // Before version 1.0, one manifest that lists a file was enough.
                if self.is_final || payload.iter().all(|(_, others)| others.contains(file)) {
                    let kind = if *is_clutter { ProblemKind::Warning } else { ProblemKind::Bag };
                    report.add(
                        path,
                        kind,
                        format!("it is in the bag, but {} does not list it", manifest.name),
                    );
                }
            }
        }
        let (bytes, files) = self.counted;
        let is_wrong = |oxum: &String| {
            oxum.split_once('.')
                .and_then(|(bytes, files)| bytes.parse().ok().zip(files.parse().ok()))
                != Some(self.counted)
        };
        if let Some(oxum) = self.oxum.take_if(|oxum| is_wrong(oxum)) {
            let message = format!(
                "Payload-Oxum is {oxum}, but the payload has {bytes} bytes in {files} files"
            );
            report.add(&"bag-info.txt".into(), ProblemKind::Bag, message);
        }
    }
}

/// A manifest's path from the top of the bag, unless it leads out of where it belongs.
fn inside(path: &[u8], is_payload: bool) -> Option<RawPath> {
    let decoded = RawPath::from(percent_decode(path));
    let names: Vec<_> = decoded.segments().filter(|name| *name != b".").collect();
    let leaves =
        path.starts_with(b"/") || path.starts_with(b"~") || names.contains(&b"..".as_slice());
    let is_in_payload = names
        .first()
        .is_some_and(|first| *first == PAYLOAD.as_bytes() || first.starts_with(b"data\\"));
    (!leaves && (is_in_payload || !is_payload)).then(|| names.join(&b'/').into())
}
