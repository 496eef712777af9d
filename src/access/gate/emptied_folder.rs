//! Gate check: a folder that held most of the published files is empty, as an unmounted share is.

use super::{Concern, GateCheck};
use crate::model::{RawPath, VersionId, pluralize};

/// A folder of the published version that has no files in the new one.
#[derive(Debug, Clone)]
pub(crate) struct EmptiedFolder {
    pub path: RawPath,
    /// How many files it has in the published version.
    pub files: u64,
    /// How many of those files have their bytes elsewhere in the new version.
    pub moved: u64,
}

pub(crate) fn check_emptied_folder(
    folder: &EmptiedFolder,
    published_files: u64,
    published: VersionId,
) -> Option<Concern> {
    let EmptiedFolder { path, files, moved } = folder;
    let message = format!(
        "is empty, but held {files} of the {}. If it is a share or a disk, mount it and ingest again",
        pluralize(published_files, "published file", "published files")
    );
    (2 * (files - moved) > published_files)
        .then(|| Concern::new(GateCheck::Emptied, path, &published.0.to_string(), message))
}
