//! Makes what has become possible since an ingest, without a new crawl: previews that failed or
//! had no renderer, and formats under newer signatures.

use std::{collections::HashSet, sync::Arc};

use anyhow::Result;
use futures_util::{StreamExt, stream};
use serde::Serialize;

use super::{Archive, Progress, Stage, blocking, ingest::choose_recipe, previews::as_problem};
use crate::{
    catalogue::Rendered,
    crawl::hash,
    identify::{Identifier, Sample},
    model::{Digest, Entry, Problem, Recipe, Record, Reference, Still, Version},
    render::renderer::Artifact,
    store::Key,
};

#[derive(Debug, Clone, Default, Serialize)]
pub struct Retried {
    /// Files whose format is now another.
    pub identified: u64,
    /// Contents whose preview is new or different.
    pub rendered: u64,
    /// What is still wrong with the latest version.
    pub problems: Vec<Problem>,
}

/// What became of one file.
struct Mended {
    entry: Option<Entry>,
    rendered: Option<Rendered>,
}

impl Archive {
    /// Works on the latest and the published version. With `identify`, reads every file again.
    pub async fn retry(
        &self,
        reference: &Reference,
        identify: bool,
        progress: &Progress,
    ) -> Result<Retried> {
        let _hold = self.catalogue.hold(reference, || progress.begin(Stage::Waiting, 0, 0)).await?;
        let accession = self.accession(reference).await?;
        let identifier = identify.then(|| self.identifier()).transpose()?;
        let (mut retried, tried) = (Retried::default(), parking_lot::Mutex::new(HashSet::new()));

        let older = accession.published.filter(|&published| published != accession.latest);
        for id in older.into_iter().chain([accession.latest]) {
            let version = self.version(id).await?;
            progress.begin(Stage::Previews, self.catalogue.end_of(id).await? as u64, 0);
            // Only the latest version is answered for.
            (retried.identified, retried.problems) = (0, Vec::new());
            let mut from = 0;
            while let records @ [.., last] = &self.catalogue.all_records(id, from, 64).await?[..] {
                from = last.entry.position + 1;
                let (version, identifier, tried) = (&version, &identifier, &tried);
                let mend = |record: Record| async move {
                    let is_first = |key| tried.lock().insert(key);
                    (self.mend(version, &record, identifier.clone(), is_first).await, record)
                };
                let mut results =
                    stream::iter(records.to_vec()).map(mend).buffered(self.config.cores.get());
                let (mut entries, mut rendered) = (Vec::new(), Vec::new());
                while let Some((result, record)) = results.next().await {
                    progress.advance(1, 0);
                    match result {
                        Ok(mended) => {
                            let is_other = mended
                                .entry
                                .as_ref()
                                .is_some_and(|new| new.format != record.entry.format);
                            retried.identified += u64::from(is_other);
                            entries.extend(mended.entry);
                            rendered.extend(mended.rendered);
                        }
                        Err(error) => retried.problems.push(as_problem(&record.entry, error)?),
                    }
                }
                // Derivatives first, so that no entry names one that is not there yet.
                retried.rendered += rendered.len() as u64;
                self.catalogue.replace_derivatives_unannounced(&rendered).await?;
                self.catalogue.reidentify(accession.id, id, &entries).await?;
            }
            self.finish_version(&version, progress).await?;
        }
        self.screen(accession.latest).await?;
        retried.problems.extend(self.catalogue.problems(accession.latest).await?);
        Ok(retried)
    }

    async fn mend(
        &self,
        version: &Version,
        record: &Record,
        identifier: Option<Arc<Identifier>>,
        is_first: impl Fn((Digest, Recipe)) -> bool,
    ) -> Result<Mended> {
        let mut entry = record.entry.clone();
        if let Some(identifier) = identifier.filter(|_| entry.digest.is_some()) {
            let (file, _) = self.opened(self.locate(version, &entry).await?).await?;
            let name = entry.path.name().to_vec();
            let identify = move || {
                let mut sample = Sample::default();
                let read = hash(&file, &[], |chunk| {
                    sample.feed(chunk);
                    Ok(())
                });
                read.map(|steady| steady.map(|_| identifier.identify(&name, &sample, &file)))
            };
            entry.format = Some(blocking(identify).await??.ok_or_else(super::original::changed)?);
        }
        choose_recipe(&mut entry);

        let mut rendered = None;
        if let Some((digest, recipe)) = entry.digest.zip(entry.recipe.clone()) {
            let thumbnail = Key::artifact(digest, &recipe, Artifact::Thumbnail);
            let is_lost = matches!(record.derivative.still, Still::Drawn { .. })
                && self.store.size(&thumbnail).await?.is_none();
            let is_new = is_lost || entry.recipe != record.entry.recipe;
            if (is_new || record.derivative.failure.is_some()) && is_first((digest, recipe)) {
                let result = self.render(version, &entry, None).await?;
                rendered =
                    Some(result).filter(|result| is_new || result.derivative != record.derivative);
            }
        }
        Ok(Mended { entry: Some(entry).filter(|entry| *entry != record.entry), rendered })
    }
}
