//! Finds the entry that somebody means by a typed path.

use std::os::unix::ffi::OsStrExt;

use unicode_normalization::UnicodeNormalization;

use super::Decisions;
use crate::{
    access::View,
    archive::error::{RequestError, Result},
    model::{EntryId, RawPath, VersionId, display_name},
};

impl Decisions {
    /// The path that `typed` names, in the latest version or else in the published one, where a
    /// file that is gone from the draft may still need closing.
    ///
    /// It may be an entry's id, or a path from the arrangement, the source or the disk's root,
    /// with either slash, in NFC or NFD, and with the escapes that reports show.
    pub async fn resolve_path(&self, view: &View, typed: &[u8]) -> Result<RawPath> {
        let candidate_paths = candidate_paths(view, typed);
        let reference = &view.accession.reference;
        let mut ids: Vec<EntryId> =
            candidate_paths.iter().map(|p| EntryId::new(reference, p)).collect();
        ids.extend(str::from_utf8(typed).ok().and_then(|id| id.trim().parse::<EntryId>().ok()));
        // An imported manifest has a root but no entries.
        if !typed.is_empty() && ids.first() == Some(&view.accession.root()) {
            return Ok(RawPath::root());
        }
        let published = view.accession.published.filter(|&id| id != view.version.id);
        for version in std::iter::once(view.version.id).chain(published) {
            let records = self.catalogue.records_by_id(version, &ids).await?;
            if let Some(record) =
                ids.iter().find_map(|id| records.iter().find(|r| r.entry.id == *id))
            {
                return Ok(record.entry.path.clone());
            }
            for candidate in &candidate_paths {
                if let Some(path) = self.resolve_normalised(view, version, candidate).await? {
                    return Ok(path);
                }
            }
        }
        let typed = display_name(typed);
        let advice = "give a path from the top of the accession, or \".\" for all of it";
        let message = format!("{reference} holds nothing at \"{typed}\": {advice}");
        Err(RequestError::Unknown(message).into())
    }

    /// Descends one name at a time, because each may be in a different Unicode normal form.
    async fn resolve_normalised(
        &self,
        view: &View,
        id: VersionId,
        typed: &RawPath,
    ) -> Result<Option<RawPath>> {
        let normalise = |name: &[u8]| display_name(name).nfc().collect::<String>();
        let mut current = RawPath::root();
        for name in typed.segments() {
            let folder = EntryId::new(&view.accession.reference, &current);
            let wanted = normalise(name);
            let mut matches = self.catalogue.paths_in(id, folder).await?;
            matches.retain(|path| normalise(path.name()) == wanted);
            current = match (matches.iter().find(|path| path.name() == name), matches.as_slice()) {
                (Some(path), _) | (None, [path]) => path.clone(),
                (None, []) => return Ok(None),
                (None, _) => {
                    let message = format!(
                        "several names look like \"{wanted}\": give the entry's id from `fonds report`"
                    );
                    return Err(RequestError::Conflict(message).into());
                }
            };
        }
        Ok(Some(current))
    }
}

/// What `typed` may mean, the most literal first. An empty string matches nothing, so that an unset
/// variable in a script cannot open or close a whole accession.
fn candidate_paths(view: &View, typed: &[u8]) -> Vec<RawPath> {
    let parse = |bytes: &[u8], separators: &[u8]| {
        let names = bytes.split(|byte| separators.contains(byte)).filter(|name| *name != b".");
        names.fold(RawPath::root(), |path, name| path.join(name))
    };
    let arrangement = &view.version.arrangement;
    let source = view.version.source.as_ref().map(|dir| parse(dir.as_os_str().as_bytes(), b"/"));
    let mut prefixes =
        vec![RawPath::root(), arrangement.clone(), arrangement.name().to_vec().into()];
    prefixes.extend(source.map(|source| source.join(arrangement.as_bytes())));

    let mut candidate_paths = Vec::new();
    for path in [parse(typed, b"/"), parse(typed, b"/\\")].iter().filter(|_| !typed.is_empty()) {
        for candidate in prefixes.iter().filter_map(|prefix| path.strip_prefix(prefix)) {
            if !candidate_paths.contains(&candidate) {
                candidate_paths.push(candidate);
            }
        }
    }
    candidate_paths
}
