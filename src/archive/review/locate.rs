//! Finds the entry that somebody means by a typed path.

use std::os::unix::ffi::OsStrExt;

use anyhow::{Result, bail};
use unicode_normalization::UnicodeNormalization;

use crate::{
    access::View,
    archive::{Archive, Refused},
    model::{EntryId, RawPath, VersionId, display_name},
};

impl Archive {
    /// The path that `typed` names, in the latest version or else in the published one, where a
    /// file that is gone from the draft may still need closing.
    ///
    /// It may be an entry's id, or a path from the arrangement, the source or the disk's root,
    /// with either slash, in NFC or NFD, and with the escapes that reports show.
    pub async fn resolve_path(&self, view: &View, typed: &[u8]) -> Result<RawPath> {
        let readings = readings(view, typed);
        let reference = &view.accession.reference;
        let mut ids: Vec<EntryId> = readings.iter().map(|p| EntryId::new(reference, p)).collect();
        ids.extend(str::from_utf8(typed).ok().and_then(|id| id.trim().parse::<EntryId>().ok()));
        // An imported manifest has a root but no entries.
        if !typed.is_empty() && ids.first() == Some(&view.accession.root()) {
            return Ok(RawPath::root());
        }
        let published = view.accession.published.filter(|&id| id != view.version.id);
        for version in std::iter::once(view.version.id).chain(published) {
            let found = self.catalogue.records_by_id(version, &ids).await?;
            if let Some(record) = ids.iter().find_map(|id| found.iter().find(|r| r.entry.id == *id))
            {
                return Ok(record.entry.path.clone());
            }
            for reading in &readings {
                if let Some(path) = self.follow(view, version, reading).await? {
                    return Ok(path);
                }
            }
        }
        let typed = display_name(typed);
        let advice = "give a path from the top of the accession, or \".\" for all of it";
        bail!(Refused::Unknown(format!("{reference} holds nothing at \"{typed}\": {advice}")))
    }

    /// Goes down one name at a time, because each may be spelt in a form of its own.
    async fn follow(&self, view: &View, id: VersionId, typed: &RawPath) -> Result<Option<RawPath>> {
        let spelling = |name: &[u8]| display_name(name).nfc().collect::<String>();
        let mut here = RawPath::root();
        for name in typed.segments() {
            let folder = EntryId::new(&view.accession.reference, &here);
            let (mut alike, wanted) = (self.catalogue.paths_in(id, folder).await?, spelling(name));
            alike.retain(|path| spelling(path.name()) == wanted);
            here = match (alike.iter().find(|path| path.name() == name), alike.as_slice()) {
                (Some(path), _) | (None, [path]) => path.clone(),
                (None, []) => return Ok(None),
                (None, _) => bail!(Refused::Conflict(format!(
                    "several names look like \"{wanted}\": give the entry's id from `fonds report`"
                ))),
            };
        }
        Ok(Some(here))
    }
}

/// What `typed` may mean, the most literal first. Nothing at all means nothing, so that an unset
/// variable in a script cannot open or close a whole accession.
fn readings(view: &View, typed: &[u8]) -> Vec<RawPath> {
    let tidy = |bytes: &[u8], separators: &[u8]| {
        let names = bytes.split(|byte| separators.contains(byte)).filter(|name| *name != b".");
        names.fold(RawPath::root(), |path, name| path.join(name))
    };
    let arrangement = &view.version.arrangement;
    let source = view.version.source.as_ref().map(|dir| tidy(dir.as_os_str().as_bytes(), b"/"));
    let mut prefixes =
        vec![RawPath::root(), arrangement.clone(), arrangement.name().to_vec().into()];
    prefixes.extend(source.map(|source| source.join(arrangement.as_bytes())));

    let mut readings = Vec::new();
    for path in [tidy(typed, b"/"), tidy(typed, b"/\\")].iter().filter(|_| !typed.is_empty()) {
        for reading in prefixes.iter().filter_map(|prefix| path.strip_prefix(prefix)) {
            if !readings.contains(&reading) {
                readings.push(reading);
            }
        }
    }
    readings
}
