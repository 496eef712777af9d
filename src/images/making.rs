//! Has something made once, however many ask for it, and puts it in the disk cache.
//!
//! Once a child has begun, the work goes on by itself: a request that is given up must not throw
//! away a pyramid that the next one needs.

use std::{fs::File, io, sync::Arc};

use bytes::Bytes;

use super::{Fault, Images, Key, Material, Subject, flights::Place, joined};
use crate::{
    render::{draw::pyramid::Fidelity, renderer::Artifact, task::Task},
    store,
};

impl Images {
    /// The bytes that a task gives. `task` is handed the material's excerpt.
    pub(super) async fn made<E: From<Fault>>(
        &self,
        key: Key,
        subject: &Subject,
        task: impl FnOnce(Option<String>) -> Task,
        material: impl Future<Output = Result<Material, E>>,
    ) -> Result<Bytes, E> {
        let mut outcome = match self.0.drawings.join(key).await {
            Place::Follower(outcome) => return Ok(outcome?),
            Place::Leader(outcome) => outcome,
        };
        if let Some(bytes) = self.on_disk(move |disk| disk.read(key)).await? {
            return Ok(outcome.insert(Ok(bytes.into())).clone()?);
        }
        let turn = self.0.studio.turn(subject.key_of(())).await?;
        let Parts { excerpt, file, original } = Parts::of(material.await?)?;
        let (task, this) = (task(excerpt), self.clone());
        let work = tokio::spawn(async move {
            let drawn = this.0.studio.run(turn, task, Vec::from_iter(file), original).await;
            let drawn = outcome.insert(drawn.map(Bytes::from)).clone()?;
            let copy = drawn.clone();
            if let Err(error) = this.on_disk(move |disk| disk.write(key, &copy)).await? {
                tracing::warn!("cannot keep a drawn image in the cache: {error}");
            }
            Ok::<_, Fault>(drawn)
        });
        Ok(joined(work).await??)
    }

    pub(super) async fn pyramid<E: From<Fault>>(
        &self,
        subject: &Subject,
        fidelity: Fidelity,
        material: impl Future<Output = Result<Material, E>>,
    ) -> Result<Arc<File>, E> {
        let key = subject.key_of(fidelity);
        let mut outcome = match self.file_or_lead(key).await? {
            Place::Follower(outcome) => return Ok(outcome?),
            Place::Leader(outcome) => outcome,
        };
        let turn = self.0.studio.turn(subject.key_of(())).await?;
        let Parts { excerpt, file, original } = Parts::of(material.await?)?;
        let task = Task::Tile { source: subject.source.clone(), excerpt, fidelity };
        let this = self.clone();
        let build = async move {
            let draft = this.on_disk(|disk| disk.draft()).await??;
            let files = [draft.as_file().try_clone()?].into_iter().chain(file).collect();
            this.0.studio.run(turn, task, files, original).await?;
            let kept = this.on_disk(move |disk| disk.keep(key, draft)).await??;
            Ok(Arc::new(kept))
        };
        Ok(joined(tokio::spawn(async move { outcome.insert(build.await).clone() })).await??)
    }

    /// A master or a PDF surrogate as material. One in S3 is fetched once, not for every tile.
    pub async fn artifact(&self, subject: &Subject, artifact: Artifact) -> Result<Material, Fault> {
        let super::Source::Drawn { recipe, .. } = &subject.source else {
            return Ok(Material::Nothing);
        };
        let fetch = async {
            let file =
                self.0.store.file(&store::Key::artifact(subject.content, recipe, artifact)).await?;
            file.ok_or_else(|| anyhow::anyhow!("the store has lost a {artifact} of {recipe}"))
        };
        if self.0.store.folder().is_some() {
            return Ok(Material::Kept(fetch.await?));
        }
        let key = Key::of(subject.content, (recipe, artifact));
        let file = match self.file_or_lead(key).await? {
            Place::Follower(outcome) => outcome?,
            Place::Leader(mut outcome) => {
                let mut fetched = fetch.await?;
                let kept = self.on_disk(move |disk| {
                    let mut draft = disk.draft()?;
                    io::copy(&mut fetched, &mut draft)?;
                    disk.keep(key, draft)
                });
                outcome.insert(Ok(Arc::new(kept.await??))).clone()?
            }
        };
        Ok(Material::Kept(file.try_clone()?))
    }

    async fn file_or_lead(&self, key: Key) -> Result<Place<Result<Arc<File>, Fault>>, Fault> {
        let mut place = self.0.files.join(key).await;
        if let Place::Leader(outcome) = &mut place
            && let Some(file) = self.on_disk(move |disk| disk.open(key)).await?
        {
            place = Place::Follower(outcome.insert(Ok(Arc::new(file))).clone());
        }
        Ok(place)
    }
}

/// Material as a task takes it.
#[derive(Default)]
struct Parts {
    excerpt: Option<String>,
    file: Option<File>,
    /// A second handle on a file that is not ours, to watch it by.
    original: Option<File>,
}

impl Parts {
    fn of(material: Material) -> Result<Self, Fault> {
        Ok(match material {
            Material::Nothing => Self::default(),
            Material::Excerpt(text) => Self { excerpt: Some(text), ..Self::default() },
            Material::Kept(file) => Self { file: Some(file), ..Self::default() },
            Material::Original(file) => {
                Self { original: Some(file.try_clone()?), file: Some(file), excerpt: None }
            }
        })
    }
}
