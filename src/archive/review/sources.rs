//! The folders that the staff pages suggest for an ingest.

use std::fs;

use anyhow::Result;

use crate::archive::{Archive, blocking};

const MOST_IN_A_ROOT: usize = 200;

impl Archive {
    /// The folders directly inside the source roots. A root that cannot be read suggests nothing.
    pub async fn source_folders(&self) -> Result<Vec<String>> {
        let roots = self.config.source_roots.clone();
        blocking(move || {
            let inside = roots.iter().flat_map(fs::read_dir).flat_map(|root| {
                let is_folder = |entry: &fs::DirEntry| entry.file_type().is_ok_and(|t| t.is_dir());
                root.flatten().filter(is_folder).take(MOST_IN_A_ROOT)
            });
            let names = inside.filter_map(|entry| entry.path().into_os_string().into_string().ok());
            let mut folders: Vec<_> = names.collect();
            folders.sort_unstable();
            folders
        })
        .await
    }
}
