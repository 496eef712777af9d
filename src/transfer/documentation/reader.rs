//! Reads the tables and checksum files of a source, and closes those inside the arrangement that
//! could reveal something restricted.

use std::{
    collections::{BTreeSet, HashMap},
    fs::File,
    path::Path,
};

use anyhow::{Context, Result};

use super::{
    classify::{DocumentationKind, metadata_kind, transfer_root},
    keyword_scan, normalized_copies,
};
use crate::{
    crawl::typed_path::normalize_name,
    model::{EntryKind, ProblemKind, RawPath},
    tabular,
    tabular::TableError,
    transfer::{
        checksums::{ChecksumList, read_checksum_file},
        collector::MetadataCollector,
        file_tree::FileTree,
        layout,
        layout::{Recognition, TransferLayout},
        lookup::PathLookup,
        metadata,
        metadata::{MetadataFile, MetadataKind},
    },
};

const WITHHELD_TABLE_REASON: &str = "it names restricted files or has columns for staff";

/// The rows that name members, from the source's tables and from the supplied one.
#[derive(Debug, Default)]
pub struct MemberRows {
    own: MetadataFile,
    supplied: MetadataFile,
}

pub struct DocumentationReader<'a> {
    pub source: &'a dyn FileTree,
    pub lookup: PathLookup<'a>,
    pub collector: &'a mut MetadataCollector,
}

impl DocumentationReader<'_> {
    /// Applies the tables in the layout's metadata folders, and then the `supplied` table of this
    /// ingest. Returns the checksum lists, and the paths of all files that were read.
    pub fn read_metadata_folders(
        &mut self,
        layout: &TransferLayout,
        supplied: Option<&Path>,
        later: &mut MemberRows,
    ) -> Result<(Vec<ChecksumList>, Vec<RawPath>)> {
        let mut lists = Vec::new();
        let mut read_paths = Vec::new();
        let mut with_private_columns = Vec::new();
        for folder in &layout.metadata {
            let entries = self.source.list(folder).unwrap_or_else(|error| {
                let message = format!("it may hold restrictions, and cannot be read: {error}");
                self.collector.add_problem(folder, ProblemKind::Restriction, message);
                Vec::new()
            });
            for entry in entries.into_iter().filter(|entry| entry.kind != EntryKind::Folder) {
                let path = folder.join(&entry.name);
                if let Some(algorithm) = layout::checksum_file_algorithm(&entry.name) {
                    lists.extend(read_checksum_file(
                        self.source,
                        layout,
                        &path,
                        algorithm,
                        self.collector,
                    ));
                    self.collector.add_listing(&path, &layout.payload);
                } else if let Some(metadata_file) =
                    metadata_kind(&entry.name).and_then(|kind| self.read_or_report(&path, kind))
                {
                    with_private_columns.extend(
                        self.apply(metadata_file, layout, &mut later.own).then(|| path.clone()),
                    );
                } else if metadata_kind(&entry.name).is_none() {
                    continue;
                }
                read_paths.push(path);
            }
        }
        if let Some(file) = supplied {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let metadata_file = File::open(file)
                .map_err(TableError::Io)
                .and_then(|reader| MetadataFile::read(reader, &name, MetadataKind::Descriptions));
            let metadata_file = metadata_file
                .with_context(|| format!("cannot use {} as descriptions", file.display()))?;
            self.collector.begin_supplied();
            let has_private = self.apply(metadata_file, layout, &mut later.supplied);
            let canonical = file.canonicalize().unwrap_or_default();
            if let Ok(inside) = canonical.strip_prefix(self.source.path()) {
                let path = RawPath::from(inside.as_os_str().as_encoded_bytes().to_vec());
                with_private_columns.extend(has_private.then(|| path.clone()));
                self.collector.add_listing(&path, &layout.arrangement);
                read_paths.push(path);
            }
        }
        read_paths.sort();
        read_paths.dedup();
        let is_restricted = self.collector.has_restrictions()
            || later.own.restricts()
            || later.supplied.restricts();
        for path in
            read_paths.iter().filter(|path| is_restricted || with_private_columns.contains(path))
        {
            self.collector.withhold(path, WITHHELD_TABLE_REASON);
        }
        Ok((lists, read_paths))
    }

    /// The lookup must know the members.
    pub fn apply_member_rows(&mut self, layout: &TransferLayout, rows: MemberRows) {
        let Self { source, lookup, collector } = self;
        collector.before_supplied(|collector| rows.own.apply(*source, lookup, layout, collector));
        rows.supplied.apply(*source, lookup, layout, collector);
    }

    /// Applies the restrictions in the `documentation` that was found elsewhere in the source: at
    /// the top of a plain folder, in an AIP, or in a transfer nested in this source. Some of it is
    /// `parsed` already.
    pub fn read_elsewhere(
        &mut self,
        layout: &TransferLayout,
        documentation: &[(RawPath, DocumentationKind)],
        mut parsed: HashMap<RawPath, MetadataFile>,
    ) {
        let parents = |wanted: DocumentationKind| -> BTreeSet<RawPath> {
            documentation
                .iter()
                .filter(|it| it.1 == wanted)
                .filter_map(|(path, _)| path.parent())
                .collect()
        };
        let aip_roots = parents(DocumentationKind::Metadata(MetadataKind::Mets));
        let mut restricted_roots =
            BTreeSet::from_iter(self.collector.has_restrictions().then(|| layout.payload.clone()));
        for (path, documentation_kind) in documentation {
            let root = transfer_root(path);
            match *documentation_kind {
                DocumentationKind::Submission => {
                    self.collector.withhold(path, "submission documentation is never public")
                }
                DocumentationKind::Metadata(kind) => {
                    let file = parsed.remove(path).or_else(|| self.read_found(path, kind, &root));
                    if let Some(file) = file.filter(MetadataFile::restricts) {
                        self.apply_restrictions(path, file, &root);
                        restricted_roots.insert(root);
                    }
                }
                DocumentationKind::Checksums | DocumentationKind::FileList => {
                    self.collector.add_listing(path, &root)
                }
                DocumentationKind::Unparsed => {
                    let is_transfer = !self.collector.is_in_arrangement(path)
                        || self.lookup.find_child(&root, "objects", EntryKind::Folder).is_some();
                    if is_transfer {
                        self.report_unparsed_rights(path, &root);
                    }
                }
                DocumentationKind::AipFolder if normalize_name(path.name()) != "metadata" => {
                    if aip_roots.contains(&root) {
                        self.collector.add_listing(path, &root);
                    }
                }
                DocumentationKind::AipFolder => {
                    let is_aip = root.parent().is_some_and(|root| aip_roots.contains(&root))
                        || self.lookup.find_child(path, "transfers", EntryKind::Folder).is_some();
                    if is_aip {
                        self.collector.withhold(path, "an AIP's own metadata is never public");
                    }
                }
            }
        }
        restricted_roots
            .iter()
            .for_each(|root| normalized_copies::restrict(self.source, root, self.collector));
    }

    /// Parses a table or METS file that the crawl found. A loose table that cannot be read is
    /// ordinary content.
    fn read_found(
        &mut self,
        path: &RawPath,
        kind: MetadataKind,
        root: &RawPath,
    ) -> Option<MetadataFile> {
        if path.parent().as_ref() != Some(root) || kind == MetadataKind::Mets {
            return self.read_or_report(path, kind);
        }
        let file =
            MetadataFile::read(self.source.file(path).ok()?, &path.display_name(), kind).ok();
        file.inspect(|_| self.collector.add_listing(path, root))
    }

    fn apply_restrictions(&mut self, path: &RawPath, mut file: MetadataFile, root: &RawPath) {
        let folder = path.parent().unwrap_or_default();
        let is_in_metadata = normalize_name(folder.name()) == "metadata";
        file.keep_only_restrictions();
        let layout =
            TransferLayout::detect(self.source, &mut self.lookup, root.clone(), Recognition::All);
        file.apply(self.source, &mut self.lookup, &layout, self.collector);
        self.collector.withhold(if is_in_metadata { &folder } else { path }, WITHHELD_TABLE_REASON);
    }

    fn report_unparsed_rights(&mut self, path: &RawPath, root: &RawPath) {
        let states_rights =
            self.source.file(path).and_then(|file| keyword_scan::states_rights(path.name(), file));
        if states_rights.unwrap_or(true) {
            let message =
                "it seems to state rights, in a form that is not read: apply them by hand";
            self.collector.add_problem(path, ProblemKind::Restriction, message);
            self.collector.add_listing(path, root);
        }
    }

    /// Returns whether the file has private columns.
    fn apply(
        &mut self,
        mut metadata_file: MetadataFile,
        layout: &TransferLayout,
        later: &mut MetadataFile,
    ) -> bool {
        let has_private = !metadata_file.private_headings.is_empty();
        if has_private {
            self.collector
                .add_note("Columns that are not shown", metadata_file.private_headings.join(", "));
        }
        metadata_file.defer_members(later, &layout.path_bases(self.source), &mut self.lookup);
        metadata_file.apply(self.source, &mut self.lookup, layout, self.collector);
        has_private
    }

    /// Parses a metadata file. If it cannot be used, reports that unless the file is harmless.
    fn read_or_report(&mut self, path: &RawPath, kind: MetadataKind) -> Option<MetadataFile> {
        let name = path.display_name();
        let open = || self.source.file(path).map_err(TableError::Io);
        let root = transfer_root(path);
        if kind == MetadataKind::Mets
            && open().is_ok_and(|file| keyword_scan::may_restrict(file).is_ok_and(|may| !may))
        {
            self.collector.add_listing(path, &root);
            return None;
        }
        let error = match open().and_then(|file| MetadataFile::read(file, &name, kind)) {
            Ok(metadata_file) => {
                self.collector.add_listing(path, &root);
                return Some(metadata_file);
            }
            Err(error) => error,
        };
        // A donor's own table may have this name. One with no path column and no access column is
        // ordinary content, unless it is outside the arrangement, where it can only be the
        // transfer's.
        let is_about_access =
            |key: &str| metadata::is_about_access(key) || key == "grantrestriction";
        let is_harmless = matches!(error, TableError::NoHeadings)
            && open()
                .and_then(|file| metadata::read_tables_by_extension(file, &name, is_about_access))
                .is_err()
            && !(self.lookup.find_child(&root, "objects", EntryKind::Folder).is_some()
                && open()
                    .and_then(tabular::read_table_bytes)
                    .is_ok_and(|bytes| tabular::has_json_key(&bytes, is_about_access)));
        let is_empty = open().is_ok_and(|file| file.metadata().is_ok_and(|file| file.len() <= 3));
        match (is_harmless, self.collector.is_in_arrangement(path)) {
            (true, is_in_arrangement)
                if is_in_arrangement || name.to_lowercase().ends_with(".json") => {}
            _ if is_empty => {
                self.collector.add_problem(path, ProblemKind::Metadata, format!("{name} is empty"))
            }
            _ => {
                let message = format!("{name} may restrict access, and cannot be used: {error}");
                self.collector.add_problem(path, ProblemKind::Restriction, message);
                self.collector.add_listing(path, &root);
            }
        }
        None
    }
}
