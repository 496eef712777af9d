//! Makes sense of how a source is packed: a plain folder, a bag or an Archivematica transfer, with
//! its checksums, descriptions and restrictions. Reads the source only through [`Source`].

mod bag;
mod checksum_file;
mod checksum_list;
mod column;
mod copies;
pub mod date;
mod documentation;
pub mod encoding;
mod fixity;
mod layout;
mod mets;
mod names;
mod paperwork;
mod report;
mod rights;
mod row;
mod sheet;
pub mod table;
mod tag_file;

use std::{collections::BTreeMap, path::Path};

use anyhow::{Context, Result};
use bag::Bag;
use documentation::Documentation;
use fixity::List;
use layout::Layout;
use names::Names;
use paperwork::Paper;
use report::Report;

use crate::{
    access::Schedule,
    crawl::Source,
    model::{Algorithm, Description, Entry, EntryKind, Problem, ProblemKind, RawPath},
};

/// Raise it when more is read from a transfer, so that unchanged sources are read again.
pub(crate) const READER_VERSION: u32 = 2;

/// A source, with what its own documentation says about it.
#[derive(Debug)]
pub struct Transfer {
    source: Source,
    layout: Layout,
    bag: Option<Bag>,
    checksum_files: Vec<List>,
    /// The tables and checksum files that were read, from the top of the source.
    read: Vec<RawPath>,
    /// Whatever else documents a transfer.
    papers: Vec<(RawPath, Paper)>,
    report: Report,
}

/// What a transfer says of its entries. Paths are relative to the arrangement.
#[derive(Debug, Default)]
pub(crate) struct Statements {
    pub problems: Vec<Problem>,
    pub descriptions: BTreeMap<RawPath, Description>,
    /// Those of the table that was named for this ingest, if one was.
    pub supplied: Option<BTreeMap<RawPath, Description>>,
    pub rules: Vec<(RawPath, Schedule)>,
    /// Each table that names files, with the folder that they lie in.
    pub listings: Vec<(RawPath, RawPath)>,
    /// Labels and values for staff only, such as those of `bag-info.txt`.
    pub notes: Vec<(String, String)>,
}

impl Transfer {
    /// `sheet` is a table of descriptions that is laid over the source's own. Faults in the source
    /// become problems; only a `sheet` that cannot be used is an error.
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
        let source = source.clone();
        Ok(Self { source, layout, bag, checksum_files, read, papers: Vec::new(), report })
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
        let path = entry.path.resolve(&self.layout.arrangement);
        if let Some(bag) = &mut self.bag {
            bag.observe(&path, entry, &mut self.report);
        }
        for list in &mut self.checksum_files {
            list.observe(&path, entry, &mut self.report);
        }
        if let Some(paper) = Paper::of(&path, entry.kind).filter(|_| !self.read.contains(&path)) {
            self.papers.push((path, paper));
        }
    }

    pub(crate) fn into_statements(self) -> Statements {
        let Self { source, layout, bag, checksum_files, mut papers, mut report, .. } = self;
        if let Some(bag) = bag {
            bag.finish(&mut report);
            check_bag_info(&mut report);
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
        papers.sort_by(|a, b| a.0.cmp(&b.0));
        Documentation { source: &source, names: Names::new(&source), report: &mut report }
            .read_others(&layout, &papers);
        report.into_statements()
    }
}

/// A tag such as `Access: Restricted` has no agreed meaning, so staff must apply it.
fn check_bag_info(report: &mut Report) {
    let restricts = |(label, value): &&(String, String)| {
        column::is_about_access(&table::heading_key(label)) && row::says_something(value)
    };
    for (label, value) in report.notes().iter().filter(restricts).cloned().collect::<Vec<_>>() {
        let message =
            format!("it says \"{label}: {value}\", which is not applied: decide on access by hand");
        report.add(&"bag-info.txt".into(), ProblemKind::Restriction, message);
    }
}
