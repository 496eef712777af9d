//! Sends files to the renderers, and saves their previews, text and surrogates in the catalogue.
//! Knows nothing of formats, or of who may see the results.

mod batches;
mod companions;
mod queue;

use std::{collections::HashSet, sync::Arc};

use anyhow::anyhow;
pub(super) use companions::CompanionScan;
use futures_util::{StreamExt, TryStreamExt, stream};
pub(super) use queue::RenderBatch;

use super::{
    error::Result,
    originals::{Original, Originals, ensure_unchanged, error_to_problem},
    progress::{Progress, Stage},
    screening::Screenings,
};
use crate::{
    catalogue::{Catalogue, NewDerivative},
    config::AppConfig,
    disk::Reserve,
    model::{Cause, Derivative, Digest, Entry, Failure, Position, Recipe, Record, Version},
    render::{RenderClient, inspection::Inspection, renderer::RenderOutput, renderers},
    store::StoreKey,
};

pub(crate) struct Previews {
    config: Arc<AppConfig>,
    catalogue: Catalogue,
    pub render_client: RenderClient,
    originals: Arc<Originals>,
    screenings: Arc<Screenings>,
}

impl Previews {
    pub(super) fn new(
        config: &Arc<AppConfig>,
        catalogue: &Catalogue,
        render_client: RenderClient,
        originals: &Arc<Originals>,
        screenings: &Arc<Screenings>,
    ) -> Self {
        Self {
            config: Arc::clone(config),
            catalogue: catalogue.clone(),
            render_client,
            originals: Arc::clone(originals),
            screenings: Arc::clone(screenings),
        }
    }

    /// Adds new derivatives to the catalogue, and screens their text while it is in memory.
    pub(super) async fn save(&self, derivatives: Vec<NewDerivative>) -> Result<()> {
        if derivatives.is_empty() {
            return Ok(());
        }
        let added = self.catalogue.derivatives().add(&derivatives).await?;
        self.screenings.screen_added(added, derivatives).await
    }

    /// Does the slow work that renderers deferred, such as transcoding. Each result is served as
    /// soon as it is saved. A file that is missing stays pending for the next ingest or retry.
    /// Returns how many files were pending.
    pub(super) async fn make_surrogates(
        &self,
        version: &Version,
        progress: &Progress,
    ) -> Result<usize> {
        let pending = self.catalogue.derivatives().pending_records(version.id).await?;
        let count = pending.len();
        progress.begin(Stage::Surrogates, count as u64, 0);
        let make = |record: Record| async move {
            match self.render_file(version, &record.entry, Some(record.derivative)).await {
                Ok(derivative) => {
                    self.catalogue.derivatives().replace_deferring_activities(&[derivative]).await?
                }
                Err(error) => {
                    let problem = error_to_problem(&record.entry, error)?;
                    tracing::warn!(?problem, "no surrogate");
                }
            }
            progress.advance(1, 0);
            Ok(())
        };
        let surrogates = stream::iter(pending).map(make).buffer_unordered(self.config.cores.get());
        let result: Result<()> = surrogates.try_collect().await;
        self.catalogue.activity_log().record_new_surrogates().await?;
        result.map(|()| count)
    }

    /// Makes a file's preview or, given that `preview`, its slow surrogates. Saves nothing in the
    /// catalogue.
    pub(super) async fn render_file(
        &self,
        version: &Version,
        entry: &Entry,
        preview: Option<Derivative>,
    ) -> Result<NewDerivative> {
        let original = self.originals.locate_in(version, entry).await?;
        self.render_original(version, original, entry, preview).await
    }

    /// The positions of those `records` whose thumbnail, master or surrogate the store has lost.
    pub(super) async fn find_lost(&self, records: &[Record]) -> Result<HashSet<Position>> {
        let mut expected = Vec::new();
        for Record { entry, derivative } in records {
            let Some((digest, recipe)) = entry.digest.zip(entry.recipe.as_ref()) else { continue };
            let key = |artifact| (entry.position, StoreKey::artifact(digest, recipe, artifact));
            expected.extend(derivative.artifacts().map(key));
        }
        let keys: HashSet<_> = expected.iter().map(|(_, key)| key.clone()).collect();
        let found = self.originals.store.find_all(Vec::from_iter(keys)).await?;
        expected.retain(|(_, key)| found.get(key).is_none_or(|object| object.size == 0));
        Ok(expected.into_iter().map(|(position, _)| position).collect())
    }

    async fn render_original(
        &self,
        version: &Version,
        original: Original,
        entry: &Entry,
        preview: Option<Derivative>,
    ) -> Result<NewDerivative> {
        let (Some(digest), Some(recipe), Some(format)) =
            (entry.digest, &entry.recipe, &entry.format)
        else {
            return Err(anyhow!("{} has nothing to render", entry.path).into());
        };
        let (file, stat) = self.originals.open_located(original).await?;
        let (input, format) = match recipe.has_companions() {
            true => self.joint_input(version, entry, file.try_clone()?).await?,
            false => (file.try_clone()?, format.clone()),
        };
        let format = &format;
        let render = async {
            match preview {
                _ if entry.size() == Some(0) && !recipe.has_companions() => {
                    let failure = Failure::new(Cause::Empty, "the file has no bytes");
                    Ok(Ok(RenderOutput::failed(failure)))
                }
                None => {
                    self.render_client.examine_file(digest, recipe, format, input).await.map(Ok)
                }
                Some(preview) => {
                    self.render_client.finish_file(digest, recipe, format, input, preview).await
                }
            }
        };
        // The renderer's scratch space is in the cache folder.
        let output = Reserve::new(&self.config).watch(&self.config.cache_dir(), render).await??;
        // If the file changed while it was rendered, the result does not belong to this digest.
        ensure_unchanged(&file, stat)?;
        Ok(match output {
            Ok(output) => to_new_derivative(digest, recipe.clone(), output),
            Err(unfinished) => NewDerivative {
                reading: None,
                ..to_new_derivative(digest, recipe.clone(), unfinished.into())
            },
        })
    }
}

pub(super) fn to_new_derivative(
    digest: Digest,
    recipe: Recipe,
    output: RenderOutput,
) -> NewDerivative {
    let RenderOutput { derivative, text, excerpt, inspection } = output;
    let Inspection { reading, hidden } = inspection;
    NewDerivative { digest, recipe, derivative, text, excerpt, reading: Some(reading), hidden }
}

/// Sets the entry's recipe from its format, and whether it has members. An entry that is left out
/// gets no preview, except deleted mail, which staff must be able to read.
pub(super) fn choose_recipe(entry: &mut Entry) {
    let format =
        entry.format.as_ref().filter(|_| entry.left_out.is_none() || entry.is_deleted_mail());
    let renderer = format.and_then(renderers::for_format);
    let unpacked = renderer.filter(|_| entry.has_members()).and_then(|it| it.when_unpacked());
    entry.recipe = unpacked.or(renderer).map(|renderer| renderer.recipe());
}
