//! Makes sense of how a source is packed: a plain folder, a bag or an Archivematica transfer, with
//! its checksums, descriptions and restrictions. Reads the source only through [`Source`].

mod bag;
mod checksum_file;
mod checksum_list;
mod column;
pub mod date;
mod documentation;
pub mod encoding;
mod fixity;
mod layout;
mod names;
mod report;
mod rights;
mod row;
mod sheet;
pub mod table;
mod tag_file;

use std::path::Path;

use anyhow::{Context, Result};
use bag::Bag;
use documentation::Documentation;
use fixity::List;
use layout::{Layout, SUBMISSION};
use names::Names;
use report::Report;

use super::Source;
use crate::{
    access::Rule,
    model::{Algorithm, Description, Entry, EntryKind, Problem, RawPath},
};

/// A source, with what its own documentation says about it.
#[derive(Debug)]
pub struct Transfer {
    source: Source,
    layout: Layout,
    bag: Option<Bag>,
    checksum_files: Vec<List>,
    /// The tables and checksum files that were read, from the top of the source.
    read: Vec<RawPath>,
    /// Other tables with the names of a transfer's.
    stray_tables: Vec<(RawPath, sheet::Kind)>,
    report: Report,
}

/// What a transfer says of its entries. Paths are relative to the arrangement, and each has at
/// most one description and one rule.
#[derive(Debug, Default, PartialEq)]
pub struct Sidecar {
    pub problems: Vec<Problem>,
    pub descriptions: Vec<(RawPath, Description)>,
    pub rules: Vec<(RawPath, Rule)>,
    /// Labels and values for staff only, such as those of `bag-info.txt`.
    pub notes: Vec<(String, String)>,
}

impl Transfer {
    /// `sheet` is a table of descriptions that is laid over the source's own. Faults in the source
    /// are problems in the [`Sidecar`]; only a `sheet` that cannot be used is an error.
    pub fn open(source: &Source, sheet: Option<&Path>) -> Result<Self> {
        let root = RawPath::root();
        let top = source.folder(&root).and_then(|folder| folder.list());
        let top = top.with_context(|| format!("cannot list {}", source.path().display()))?;
        let is_bag = bag::is_bag(source, &top);
        let data = RawPath::from(bag::PAYLOAD);
        let payload = if is_bag && source.folder(&data).is_ok() { data } else { root.clone() };

        let mut names = Names::new(source);
        let mut layout = Layout::of(source, &mut names, payload);
        if !layout.payload.is_root() {
            layout.metadata.extend(names.child(&root, "metadata", EntryKind::Folder));
        }
        let mut report = Report::new(layout.arrangement.clone());
        for path in &layout.strays {
            report.warn(path, "it lies beside the objects folder, so it is not shown");
        }
        let bag = is_bag.then(|| Bag::open(source, &top, &mut report));
        let (checksum_files, read) =
            Documentation { source, names, report: &mut report }.read(&layout, sheet)?;
        let (source, stray_tables) = (source.clone(), Vec::new());
        Ok(Self { source, layout, bag, checksum_files, read, stray_tables, report })
    }

    /// The folder whose content is shown, from the top of the source.
    pub fn arrangement(&self) -> &RawPath {
        &self.layout.arrangement
    }

    /// The checksums that [`Self::observe`] needs of every file.
    pub fn algorithms(&self) -> Vec<Algorithm> {
        let lists = self.bag.iter().flat_map(Bag::manifests).chain(&self.checksum_files);
        let mut algorithms: Vec<_> = lists.map(|list| list.algorithm).collect();
        algorithms.sort();
        algorithms.dedup();
        algorithms
    }

    /// Takes every entry of the whole source, in any order.
    pub fn observe(&mut self, entry: &Entry) {
        let name = entry.path.name();
        let is_submission =
            entry.kind == EntryKind::Folder && name.eq_ignore_ascii_case(SUBMISSION.as_bytes());
        let table = documentation::table_kind(name).filter(|_| entry.kind == EntryKind::File);
        if self.bag.is_none() && self.checksum_files.is_empty() && !is_submission && table.is_none()
        {
            return;
        }
        let path = entry.path.resolve(&self.layout.arrangement);
        if let Some(bag) = &mut self.bag {
            bag.observe(&path, entry, &mut self.report);
        }
        for list in &mut self.checksum_files {
            list.observe(&path, entry, &mut self.report);
        }
        if is_submission {
            self.report.withhold(&path, "submission documentation is never public");
        }
        if let Some(kind) = table.filter(|_| !self.read.contains(&path)) {
            self.stray_tables.push((path, kind));
        }
    }

    pub fn finish(self) -> Sidecar {
        let Self { source, layout, bag, checksum_files, mut stray_tables, mut report, .. } = self;
        if let Some(bag) = bag {
            bag.finish(&mut report);
        }
        for mut list in checksum_files {
            let is_metadata = |path: &RawPath| {
                layout.metadata.iter().any(|folder| path.strip_prefix(folder).is_some())
            };
            for (path, is_clutter) in list.settle(|_| "it is not in the transfer", &mut report) {
                if !is_clutter && !is_metadata(&path) {
                    report
                        .warn(&path, format!("it is not verified: {} does not list it", list.name));
                }
            }
        }
        stray_tables.sort_by(|a, b| a.0.cmp(&b.0));
        let mut documentation =
            Documentation { source: &source, names: Names::new(&source), report: &mut report };
        for (path, kind) in stray_tables {
            documentation.read_stray(&path, kind);
        }
        report.into_sidecar()
    }
}
