//! Checks a bag's structure, manifests and `Payload-Oxum` against the crawled entries.

use std::{collections::HashSet, io};

use super::{
    declaration::{BagDeclaration, DECLARATION_FILE},
    manifest,
    manifest::{ManifestName, PAYLOAD, validate_path},
    tags::parse_tags,
};
use crate::{
    crawl::FolderEntry,
    model::{Algorithm, Description, Entry, EntryKind, LeftOut, ProblemKind, RawPath},
    tabular::heading_key,
    transfer::{
        checksums::ChecksumList,
        collector::MetadataCollector,
        file_tree::FileTree,
        metadata::{is_about_access, states_restriction},
        text_file,
        text_file::{MAX_LIST_BYTES, MAX_TAG_FILE_BYTES},
    },
};

#[derive(Debug, Default)]
pub struct Bag {
    /// The folder that holds `bagit.txt`. Like every path here, it is relative to the top of the
    /// source.
    root: RawPath,
    payload: RawPath,
    declaration: BagDeclaration,
    manifests: Vec<ChecksumList>,
    to_fetch: HashSet<RawPath>,
    /// The `Payload-Oxum` that `bag-info.txt` states: the payload's bytes and files.
    stated_oxum: Option<String>,
    /// The payload's bytes and files, as crawled.
    actual_oxum: (u64, u64),
}

/// Whether the folder `root`, which holds `top`, is meant to be a bag, even a broken one.
pub fn is_bag(source: &dyn FileTree, root: &RawPath, top: &[FolderEntry]) -> bool {
    let has = |name: &str| top.iter().any(|entry| entry.name == name.as_bytes());
    let has_manifest = top
        .iter()
        .any(|entry| ManifestName::parse(&entry.name).is_some_and(|name| name.algorithm.is_some()));
    let declares_version = || {
        let file = root.join(DECLARATION_FILE.as_bytes());
        let text = text_file::read(source, &file, MAX_TAG_FILE_BYTES, None).unwrap_or_default();
        parse_tags(&text).0.iter().any(|(label, _)| heading_key(label) == "bagitversion")
    };
    has_manifest && (has(DECLARATION_FILE) || has(PAYLOAD))
        || has(DECLARATION_FILE) && declares_version()
}

/// Whether a file of this name suggests that its folder is a bag. [`is_bag`] decides.
pub fn is_bag_marker(name: &[u8]) -> bool {
    name == DECLARATION_FILE.as_bytes() || ManifestName::parse(name).is_some()
}

/// Whether BagIt defines a file of this name.
pub fn is_tag_file(name: &[u8]) -> bool {
    is_bag_marker(name) || matches!(name, b"bag-info.txt" | b"package-info.txt" | b"fetch.txt")
}

impl Bag {
    pub fn open(
        source: &dyn FileTree,
        root: &RawPath,
        top: &[FolderEntry],
        collector: &mut MetadataCollector,
    ) -> Self {
        let payload = root.join(PAYLOAD.as_bytes());
        let mut bag = Self { root: root.clone(), payload, ..Self::default() };
        let declaration_file = root.join(DECLARATION_FILE.as_bytes());
        match BagDeclaration::read(source, &declaration_file) {
            Ok(declaration) => bag.declaration = declaration,
            Err(problem) => collector.add_problem(
                &declaration_file,
                ProblemKind::Bag,
                format!("{DECLARATION_FILE} {problem}"),
            ),
        }
        if !top
            .iter()
            .any(|entry| entry.name == PAYLOAD.as_bytes() && entry.kind == EntryKind::Folder)
        {
            collector.add_problem(&bag.payload, ProblemKind::Bag, "the bag has no data folder");
        }
        for entry in top {
            let path = root.join(&entry.name);
            let result = match (ManifestName::parse(&entry.name), entry.name.as_slice()) {
                (Some(name), _) => manifest::read(source, &path, name, bag.declaration, collector)
                    .map(|list| bag.manifests.extend(list)),
                (_, b"bag-info.txt" | b"package-info.txt") => {
                    bag.read_info(source, &path, collector)
                }
                (_, b"fetch.txt") => bag.read_fetch(source, &path, collector),
                _ => Ok(()),
            };
            if let Err(error) = result {
                collector.add_problem(
                    &path,
                    ProblemKind::Bag,
                    format!("{} cannot be read: {error}", path.display_name()),
                );
            }
        }
        if bag.manifests.iter().all(|manifest| manifest.covers.is_none()) {
            collector.add_problem(
                &bag.payload,
                ProblemKind::Bag,
                "the bag has no payload manifest that can be verified",
            );
        }
        bag
    }

    /// For a bag in the payload of another, whose manifest has the last word on these tag files.
    pub fn only_warn_of_changed_tag_files(&mut self) {
        let tag_manifests = self.manifests.iter_mut().filter(|it| it.covers.is_none());
        tag_manifests.for_each(|manifest| manifest.mismatch = ProblemKind::Warning);
    }

    pub fn has_in_payload(&self, path: &RawPath) -> bool {
        path.is_within(&self.payload)
    }

    pub fn algorithms(&self) -> impl Iterator<Item = Algorithm> {
        self.manifests.iter().map(|manifest| manifest.algorithm)
    }

    /// For the source's own bag, every tag is kept as a note for staff, and only the title and the
    /// description may be public. A bag further down describes nothing.
    fn read_info(
        &mut self,
        source: &dyn FileTree,
        file: &RawPath,
        collector: &mut MetadataCollector,
    ) -> io::Result<()> {
        let (tags, malformed_lines) = parse_tags(&text_file::read(
            source,
            file,
            MAX_TAG_FILE_BYTES,
            self.declaration.encoding,
        )?);
        let name = file.display_name();
        for number in malformed_lines {
            collector.warn(file, format!("line {number} of {name} has no label"));
        }
        let mut description = Description::default();
        for (label, value) in tags.into_iter().filter(|(_, value)| !value.is_empty()) {
            match heading_key(&label).as_str() {
                "title" | "dctitle" => description.title.push("none", &value),
                "externaldescription" | "description" | "dcdescription" => {
                    description.summary.push("none", &value)
                }
                "payloadoxum" => self.stated_oxum = Some(value.clone()),
                _ => {}
            }
            // A tag such as `Access: Restricted` has no agreed meaning, so staff must apply it.
            if is_about_access(&heading_key(&label)) && states_restriction(&value) {
                let message = format!(
                    "it says \"{label}: {value}\", which is not applied: decide on access by hand"
                );
                collector.add_problem(file, ProblemKind::Restriction, message);
                collector.add_listing(file, &self.root);
            }
            if self.root.is_root() {
                collector.add_note(label, value);
            }
        }
        if self.root.is_root() {
            collector.describe_root(description);
        }
        Ok(())
    }

    fn read_fetch(
        &mut self,
        source: &dyn FileTree,
        file: &RawPath,
        collector: &mut MetadataCollector,
    ) -> io::Result<()> {
        let text = text_file::read(source, file, MAX_LIST_BYTES, self.declaration.encoding)?;
        let lines = text.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
        for line in lines.filter(|line| !line.is_empty()) {
            let after_word = |text: &[u8]| {
                Some(
                    text[text.iter().position(u8::is_ascii_whitespace)?..]
                        .trim_ascii_start()
                        .to_vec(),
                )
            };
            match after_word(line).and_then(|rest| validate_path(&after_word(&rest)?, true)) {
                Some(path) => drop(self.to_fetch.insert(self.root.join(path.as_bytes()))),
                None => {
                    let line = RawPath::from(line.to_vec());
                    collector.add_problem(
                        file,
                        ProblemKind::Bag,
                        format!("a line of fetch.txt names no file inside the data folder: {line}"),
                    );
                }
            }
        }
        Ok(())
    }

    pub fn observe(&mut self, path: &RawPath, entry: &Entry, collector: &mut MetadataCollector) {
        for manifest in &mut self.manifests {
            manifest.observe(path, entry, collector);
        }
        // Browsing a bag on a desktop adds clutter to it, which was never part of its
        // `Payload-Oxum`.
        let is_added_clutter = entry.left_out == Some(LeftOut::Clutter)
            && !self.manifests.iter().any(|m| m.lists(path));
        if let Some(size) =
            entry.size().filter(|_| !is_added_clutter && path.is_within(&self.payload))
        {
            self.actual_oxum = (self.actual_oxum.0.saturating_add(size), self.actual_oxum.1 + 1);
        }
    }

    pub fn finish(mut self, collector: &mut MetadataCollector) {
        let missing_reason = |path: &RawPath| match self.to_fetch.contains(path) {
            true => {
                "it is still to be fetched: complete the bag first, since fonds fetches nothing"
            }
            false => "it is not in the bag",
        };
        let unlisted: Vec<HashSet<_>> = self
            .manifests
            .iter_mut()
            .map(|m| m.finish(missing_reason, collector).into_iter().collect())
            .collect();
        let payload: Vec<_> =
            self.manifests.iter().zip(&unlisted).filter(|(m, _)| m.covers.is_some()).collect();
        for (manifest, files) in &payload {
            for file @ (path, is_clutter) in *files {
                // Before version 1.0, one manifest that lists a file was enough.
                if self.declaration.is_version_1
                    || payload.iter().all(|(_, others)| others.contains(file))
                {
                    let kind = if *is_clutter { ProblemKind::Warning } else { ProblemKind::Bag };
                    collector.add_problem(
                        path,
                        kind,
                        format!("it is in the bag, but {} does not list it", manifest.name),
                    );
                }
            }
        }
        let (bytes, files) = self.actual_oxum;
        let is_wrong = |stated_oxum: &String| {
            stated_oxum
                .split_once('.')
                .and_then(|(bytes, files)| bytes.parse().ok().zip(files.parse().ok()))
                != Some(self.actual_oxum)
        };
        if let Some(stated_oxum) = self.stated_oxum.take_if(|stated_oxum| is_wrong(stated_oxum)) {
            let message = format!(
                "Payload-Oxum is {stated_oxum}, but the payload has {bytes} bytes in {files} files"
            );
            collector.add_problem(&self.root.join(b"bag-info.txt"), ProblemKind::Bag, message);
        }
    }
}
