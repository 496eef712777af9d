//! Finds the entry that somebody means by a typed path.

use std::os::unix::ffi::OsStrExt;

use super::Decisions;
use crate::{
    access::View,
    archive::error::{RequestError, Result},
    crawl::typed_path::{FolderNames, NameMatching, PathBase},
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
            let records = self.catalogue.entries().by_id(version, &ids).await?;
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
        let mut current = RawPath::root();
        for name in typed.segments() {
            let folder = EntryId::new(&view.accession.reference, &current);
            let children = self.catalogue.entries().child_paths(id, folder).await?;
            let names =
                FolderNames::new(NameMatching::Strict, children.into_iter().map(|it| (it, ())));
            current = match names.find(name).as_slice() {
                [(path, ())] => path.clone(),
                [] => return Ok(None),
                _ => {
                    let wanted = NameMatching::Strict.key(name);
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
    if typed.is_empty() {
        return Vec::new();
    }
    let arrangement = &view.version.arrangement;
    let source =
        view.version.source.as_ref().map(|dir| RawPath::from(dir.as_os_str().as_bytes().to_vec()));
    let bases: Vec<_> = [RawPath::root(), arrangement.clone(), arrangement.name().to_vec().into()]
        .into_iter()
        .chain(source.map(|source| source.join(arrangement.as_bytes())))
        .map(|prefix| PathBase { folder: RawPath::root(), prefix })
        .collect();
    let interpretations = NameMatching::Strict.interpretations(typed, &bases).into_iter();
    interpretations.map(|(_, names)| names.join(&b'/').into()).collect()
}
