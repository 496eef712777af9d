//! Verifies a BagIt bag (RFC 8493, and the drafts before it). Nothing is ever fetched.

mod declaration;
mod manifest;

use std::{collections::HashSet, io};

use declaration::{DECLARATION, Declaration};
use manifest::inside;

use super::{
    fixity::List,
    report::Report,
    table::heading_key,
    tag_file::{
        LARGEST_LIST, LARGEST_TAGS, {self},
    },
};
use crate::{
    crawl::{Listed, Source},
    model::{Description, Entry, EntryKind, LeftOut, ProblemKind, RawPath},
};

pub const PAYLOAD: &str = "data";

#[derive(Debug, Default)]
pub struct Bag {
    declaration: Declaration,
    manifests: Vec<List>,
    to_fetch: HashSet<RawPath>,
    /// The payload's bytes and files: as `bag-info.txt` states them, and as counted.
    oxum: Option<String>,
    counted: (u64, u64),
}

/// Whether `top`, the top of a source, is meant to be a bag, even a broken one.
pub fn is_bag(source: &Source, top: &[Listed]) -> bool {
    let has = |name: &str| top.iter().any(|entry| entry.name == name.as_bytes());
    let has_manifest = top
        .iter()
        .any(|entry| manifest::Name::of(&entry.name).is_some_and(|name| name.algorithm.is_some()));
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
        match Declaration::read(source) {
            Ok(declaration) => bag.declaration = declaration,
            Err(fault) => {
                report.add(&DECLARATION.into(), ProblemKind::Bag, format!("{DECLARATION} {fault}"))
            }
        }
        if !top
            .iter()
            .any(|entry| entry.name == PAYLOAD.as_bytes() && entry.kind == EntryKind::Folder)
        {
            report.add(&PAYLOAD.into(), ProblemKind::Bag, "the bag has no data folder");
        }
        for entry in top {
            let path = RawPath::from(entry.name.clone());
            let read = match (manifest::Name::of(&entry.name), entry.name.as_slice()) {
                (Some(name), _) => manifest::read(source, &path, name, bag.declaration, report)
                    .map(|list| bag.manifests.extend(list)),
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

    /// All of it is kept for staff. Only a title and the external description may be shown.
    fn read_info(
        &mut self,
        source: &Source,
        file: &RawPath,
        report: &mut Report,
    ) -> io::Result<()> {
        let (tags, faults) =
            tag_file::tags(&tag_file::read(source, file, LARGEST_TAGS, self.declaration.encoding)?);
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
    ) -> io::Result<()> {
        let text = tag_file::read(source, file, LARGEST_LIST, self.declaration.encoding)?;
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
                if self.declaration.is_final
                    || payload.iter().all(|(_, others)| others.contains(file))
                {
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
