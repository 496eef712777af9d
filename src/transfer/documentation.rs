//! Finds and reads the tables and checksum files that a source brings with it, and keeps them
//! from the public where they lie among the files that are shown.

use std::{collections::BTreeSet, fs::File, path::Path};

use anyhow::{Context, Result};

use super::{
    checksum_file, column, copies,
    fixity::List,
    layout::{
        Layout, RIGHTS, SHEETS, {self},
    },
    names::{Names, loose},
    paperwork::{
        Paper, {self},
    },
    report::Report,
    sheet::{
        Kind, Sheet, {self},
    },
    table,
};
use crate::{
    crawl::Source,
    model::{EntryKind, ProblemKind, RawPath},
};

const NAMES_THE_RESTRICTED: &str = "it names restricted files or has columns for staff";

pub struct Documentation<'a> {
    pub source: &'a Source,
    pub names: Names<'a>,
    pub report: &'a mut Report,
}

/// What a file of this name is, if it is a transfer's table.
pub fn table_kind(name: &[u8]) -> Option<Kind> {
    let is = |known: &str| name.eq_ignore_ascii_case(known.as_bytes());
    if RIGHTS.into_iter().any(is) {
        Some(Kind::Rights)
    } else if layout::is_mets(name) {
        Some(Kind::Mets)
    } else {
        SHEETS.into_iter().any(is).then_some(Kind::Descriptions)
    }
}

impl Documentation<'_> {
    /// Applies the tables in the layout's metadata folders and then `outside`, a table that was
    /// named for this ingest. Returns the checksum files, and the paths of all that was read.
    pub fn read(
        &mut self,
        layout: &Layout,
        outside: Option<&Path>,
    ) -> Result<(Vec<List>, Vec<RawPath>)> {
        let (mut lists, mut read, mut private) = (Vec::new(), Vec::new(), Vec::new());
        for folder in &layout.metadata {
            let entries = self
                .source
                .folder(folder)
                .and_then(|folder| folder.list())
                .unwrap_or_else(|error| {
                    let message = format!("it may hold restrictions, and cannot be read: {error}");
                    self.report.add(folder, ProblemKind::Restriction, message);
                    Vec::new()
                });
            for entry in entries.into_iter().filter(|entry| entry.kind != EntryKind::Folder) {
                let path = folder.join(&entry.name);
                if let Some(algorithm) = layout::checksum_file(&entry.name) {
                    lists.extend(checksum_file::read(
                        self.source,
                        layout,
                        &path,
                        algorithm,
                        self.report,
                    ));
                    self.report.add_listing(&path, &layout.payload);
                } else if let Some(sheet) =
                    table_kind(&entry.name).and_then(|kind| self.sheet(&path, kind))
                {
                    private.extend(self.apply(sheet, layout).then(|| path.clone()));
                } else if table_kind(&entry.name).is_none() {
                    continue;
                }
                read.push(path);
            }
        }
        if let Some(file) = outside {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let sheet = File::open(file)
                .map_err(table::Error::Io)
                .and_then(|from| Sheet::read(from, &name, Kind::Descriptions));
            let sheet =
                sheet.with_context(|| format!("cannot use {} as descriptions", file.display()))?;
            self.report.begin_supplied();
            let has_private = self.apply(sheet, layout);
            let real = file.canonicalize().unwrap_or_default();
            if let Ok(inside) = real.strip_prefix(self.source.path()) {
                let path = RawPath::from(inside.as_os_str().as_encoded_bytes().to_vec());
                private.extend(has_private.then(|| path.clone()));
                self.report.add_listing(&path, &layout.arrangement);
                read.push(path);
            }
        }
        read.sort();
        read.dedup();
        let is_restricted = self.report.has_restrictions();
        for path in read.iter().filter(|path| is_restricted || private.contains(path)) {
            self.report.withhold(path, NAMES_THE_RESTRICTED);
        }
        Ok((lists, read))
    }

    /// Honours the restrictions in the `papers` that were found anywhere else in the source: at
    /// the top of a plain folder, in an AIP, or in a transfer that lies inside this source.
    pub fn read_others(&mut self, layout: &Layout, papers: &[(RawPath, Paper)]) {
        let parents = |wanted: Paper| -> BTreeSet<RawPath> {
            papers
                .iter()
                .filter(|it| it.1 == wanted)
                .filter_map(|(path, _)| path.parent())
                .collect()
        };
        let aips = parents(Paper::Table(Kind::Mets));
        let mut tops =
            BTreeSet::from_iter(self.report.has_restrictions().then(|| layout.payload.clone()));
        for (path, paper) in papers {
            let top = paperwork::top_of(path);
            match *paper {
                Paper::Submission => {
                    self.report.withhold(path, "submission documentation is never public")
                }
                Paper::Table(kind) => tops.extend(self.read_stray(path, kind, &top).then_some(top)),
                Paper::Checksums | Paper::FileList => self.report.add_listing(path, &top),
                Paper::Unread => {
                    let is_transfer = !self.report.is_shown(path)
                        || self.names.child(&top, "objects", EntryKind::Folder).is_some();
                    if is_transfer {
                        self.check_unread(path, &top);
                    }
                }
                Paper::AipFolder if loose(path.name()) != "metadata" => {
                    if aips.contains(&top) {
                        self.report.add_listing(path, &top);
                    }
                }
                Paper::AipFolder => {
                    let is_aip = top.parent().is_some_and(|top| aips.contains(&top))
                        || self.names.child(path, "transfers", EntryKind::Folder).is_some();
                    if is_aip {
                        self.report.withhold(path, "an AIP's own metadata is never public");
                    }
                }
            }
        }
        tops.iter().for_each(|top| copies::restrict(self.source, top, self.report));
    }

    /// Applies only the restrictions of a table, and says whether it has any.
    fn read_stray(&mut self, path: &RawPath, kind: Kind, top: &RawPath) -> bool {
        let folder = path.parent().unwrap_or_default();
        let is_in_metadata = loose(folder.name()) == "metadata";
        let sheet = if *top != folder || kind == Kind::Mets {
            self.sheet(path, kind)
        } else {
            let file = self.source.file(path).ok();
            let sheet = file.and_then(|file| Sheet::read(file, &path.display_name(), kind).ok());
            sheet.inspect(|_| self.report.add_listing(path, top))
        };
        let Some(mut sheet) = sheet.filter(Sheet::restricts) else { return false };
        sheet.keep_only_restrictions();
        let layout = Layout::of(self.source, &mut self.names, top.clone());
        sheet.apply(self.source, &mut self.names, &layout, self.report);
        self.report.withhold(if is_in_metadata { &folder } else { path }, NAMES_THE_RESTRICTED);
        true
    }

    fn check_unread(&mut self, path: &RawPath, top: &RawPath) {
        let states =
            self.source.file(path).and_then(|file| paperwork::states_rights(path.name(), file));
        if states.unwrap_or(true) {
            let message =
                "it seems to state rights, in a form that is not read: apply them by hand";
            self.report.add(path, ProblemKind::Restriction, message);
            self.report.add_listing(path, top);
        }
    }

    /// Says whether the sheet has private columns.
    fn apply(&mut self, sheet: Sheet, layout: &Layout) -> bool {
        let has_private = !sheet.private.is_empty();
        if has_private {
            self.report.note("Columns that are not shown", sheet.private.join(", "));
        }
        sheet.apply(self.source, &mut self.names, layout, self.report);
        has_private
    }

    fn sheet(&mut self, path: &RawPath, kind: Kind) -> Option<Sheet> {
        let name = path.display_name();
        let open = || self.source.file(path).map_err(table::Error::Io);
        let top = paperwork::top_of(path);
        if kind == Kind::Mets
            && open().is_ok_and(|file| paperwork::may_restrict(file).is_ok_and(|may| !may))
        {
            self.report.add_listing(path, &top);
            return None;
        }
        let error = match open().and_then(|file| Sheet::read(file, &name, kind)) {
            Ok(sheet) => {
                self.report.add_listing(path, &top);
                return Some(sheet);
            }
            Err(error) => error,
        };
        // A donor's own table may have this name. One that has no paths and nothing to say of
        // access is only content; beside the arrangement it can only be the transfer's.
        let is_about_access = |key: &str| column::is_about_access(key) || key == "grantrestriction";
        let is_harmless = matches!(error, table::Error::NoHeadings)
            && open().and_then(|file| sheet::tables(file, &name, is_about_access)).is_err();
        let is_empty = open().is_ok_and(|file| file.metadata().is_ok_and(|file| file.len() <= 3));
        match (is_harmless, self.report.is_shown(path)) {
            (true, is_shown) if is_shown || name.to_lowercase().ends_with(".json") => {}
            _ if is_empty => {
                self.report.add(path, ProblemKind::Metadata, format!("{name} is empty"))
            }
            _ => {
                let message = format!("{name} may restrict access, and cannot be used: {error}");
                self.report.add(path, ProblemKind::Restriction, message);
                self.report.add_listing(path, &top);
            }
        }
        None
    }
}
