//! Finds and reads the tables and checksum files that a source brings with it, and keeps them
//! from the public where they lie among the files that are shown.

use std::{fs::File, path::Path};

use anyhow::{Context, Result};

use super::{
    checksum_file, column,
    fixity::List,
    layout::{self, Layout, RIGHTS, SHEETS},
    names::{Names, loose},
    report::Report,
    sheet::{Kind, Sheet},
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
    if is(RIGHTS) {
        Some(Kind::Rights)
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
            let has_private = self.apply(sheet, layout);
            let real = file.canonicalize().unwrap_or_default();
            if let Ok(inside) = real.strip_prefix(self.source.path()) {
                let path = RawPath::from(inside.as_os_str().as_encoded_bytes().to_vec());
                private.extend(has_private.then(|| path.clone()));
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

    /// Honours the restrictions in a table that is not where a transfer keeps its own: at the top
    /// of a plain folder, or in a transfer that lies inside this source.
    pub fn read_stray(&mut self, path: &RawPath, kind: Kind) {
        let folder = path.parent().unwrap_or_default();
        let is_in_metadata = loose(folder.name()) == "metadata";
        let sheet = match is_in_metadata {
            true => self.sheet(path, kind),
            false => self
                .source
                .file(path)
                .ok()
                .and_then(|file| Sheet::read(file, &path.display_name(), kind).ok()),
        };
        let Some(mut sheet) = sheet.filter(Sheet::restricts) else { return };
        sheet.keep_only_restrictions();
        let top = folder.parent().filter(|_| is_in_metadata).unwrap_or(folder.clone());
        let layout = Layout::of(self.source, &mut self.names, top);
        sheet.apply(self.source, &mut self.names, &layout, self.report);
        self.report.withhold(if is_in_metadata { &folder } else { path }, NAMES_THE_RESTRICTED);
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
        let error = match open().and_then(|file| Sheet::read(file, &name, kind)) {
            Ok(sheet) => return Some(sheet),
            Err(error) => error,
        };
        // A donor's own table may have this name. One that has no paths and nothing to say of
        // access is only content; beside the arrangement it can only be the transfer's.
        let is_about_access = |key: &str| column::is_about_access(key) || key == "grantrestriction";
        let is_harmless = matches!(error, table::Error::NoHeadings)
            && open().and_then(|file| table::read(file, is_about_access)).is_err();
        let is_empty = open().is_ok_and(|file| file.metadata().is_ok_and(|file| file.len() <= 3));
        match (is_harmless, self.report.is_shown(path)) {
            (true, true) => {}
            _ if is_empty => {
                self.report.add(path, ProblemKind::Metadata, format!("{name} is empty"))
            }
            _ => {
                let message = format!("{name} may restrict access, and cannot be used: {error}");
                self.report.add(path, ProblemKind::Restriction, message);
            }
        }
        None
    }
}
