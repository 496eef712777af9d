//! A publication's bytes: whole and from memory when it is small, and else as they are written.

use std::{io::Write, sync::Arc};

use anyhow::{Context, Result};
use bytes::Bytes;
use flate2::{Compression, write::GzEncoder};
use futures_util::{
    StreamExt, TryStreamExt,
    stream::{
        BoxStream, {self},
    },
};
use quick_cache::{OptionsBuilder, Weighter, sync::Cache};
use tokio::sync::mpsc;

use super::publication::{Key, Publication, Subject};
use crate::{
    archive::{Archive, blocking},
    iiif::presentation::Setting,
};

/// The most entries in a document that is built whole. Their manifest takes about 30 MB.
const SMALL: u64 = 12_000;
/// The most bytes of built documents that are kept.
const SHELF: u64 = 128 << 20;

pub enum Body {
    Whole(Built),
    Streamed(BoxStream<'static, Result<Bytes>>),
}

#[derive(Debug, Clone)]
pub struct Built {
    pub plain: Bytes,
    pub gzipped: Bytes,
}

pub(super) type Shelf = Cache<Key, Built, ByBytes>;

#[derive(Debug, Clone)]
pub(super) struct ByBytes;

impl Weighter<Key, Built> for ByBytes {
    fn weight(&self, _: &Key, built: &Built) -> u64 {
        (size_of::<(Key, Built)>() + built.plain.len() + built.gzipped.len()) as u64
    }
}

/// One shard, because a document must fit in its shard.
pub(super) fn shelf() -> Shelf {
    let mut options = OptionsBuilder::new();
    let options = options.shards(1).estimated_items_capacity(4096).weight_capacity(SHELF).build();
    Cache::with_options(
        options.expect("the options are fixed"),
        ByBytes,
        <_>::default(),
        <_>::default(),
    )
}

/// Where a document is written. [`Self::flush`] waits for the reader, which bounds the memory.
pub(super) struct Sink {
    pub out: Vec<u8>,
    gzip: Option<GzEncoder<Vec<u8>>>,
    reader: mpsc::Sender<Bytes>,
}

impl Sink {
    pub async fn flush(&mut self) -> Result<()> {
        let chunk = match &mut self.gzip {
            None => {
                let next = Vec::with_capacity(self.out.len());
                std::mem::replace(&mut self.out, next)
            }
            Some(gzip) => {
                gzip.write_all(&self.out)?;
                self.out.clear();
                std::mem::take(gzip.get_mut())
            }
        };
        self.send(chunk).await
    }

    async fn close(mut self) -> Result<()> {
        self.flush().await?;
        let trailer = self.gzip.take().map(GzEncoder::finish).transpose()?;
        self.send(trailer.unwrap_or_default()).await
    }

    async fn send(&self, chunk: Vec<u8>) -> Result<()> {
        // In HTTP an empty chunk ends the body.
        if chunk.is_empty() {
            return Ok(());
        }
        self.reader.send(chunk.into()).await.context("the reader has gone")
    }
}

impl Publication {
    fn is_small(&self) -> bool {
        let entries = match &self.subject {
            Subject::Manifest(_, Some(part)) | Subject::Range(_, _, Some(part)) => {
                part.canvases as u64
            }
            Subject::Manifest(view, None) | Subject::FileList(view) => {
                view.tally.files + view.tally.folders
            }
            Subject::Range(view, top, None) => (view.tally.files + view.tally.folders)
                .min(top.entry.last.abs_diff(top.entry.position).into()),
            _ => 0,
        };
        entries <= SMALL
    }
}

impl Archive {
    /// A small document is built once, however many ask. `gzip` applies to a streamed one.
    pub async fn body(self: &Arc<Self>, publication: &Publication, gzip: bool) -> Result<Body> {
        if !publication.is_small() {
            return Ok(Body::Streamed(self.chunks(publication, gzip)));
        }
        let build = async {
            let chunks: Vec<Bytes> = self.chunks(publication, false).try_collect().await?;
            blocking(move || {
                let plain = Bytes::from(chunks.concat());
                drop(chunks);
                let mut gzip = GzEncoder::new(Vec::new(), Compression::new(3));
                gzip.write_all(&plain)?;
                anyhow::Ok(Built { plain, gzipped: gzip.finish()?.into_boxed_slice().into() })
            })
            .await?
        };
        let built = self.presentations.built.get_or_insert_async(&publication.key, build);
        built.await.map(Body::Whole)
    }

    /// Past every cache. Nothing is done until the stream is read, and it ends in an error if the
    /// document was not written to its end.
    pub fn chunks(
        self: &Arc<Self>,
        publication: &Publication,
        gzip: bool,
    ) -> BoxStream<'static, Result<Bytes>> {
        self.written(&publication.setting, publication.subject.clone(), gzip)
    }

    pub(super) fn written(
        self: &Arc<Self>,
        setting: &Arc<Setting>,
        subject: Subject,
        gzip: bool,
    ) -> BoxStream<'static, Result<Bytes>> {
        let (archive, setting) = (Arc::clone(self), Arc::clone(setting));
        let start = async move {
            let (reader, mut chunks) = mpsc::channel(2);
            let gzip = gzip.then(|| GzEncoder::new(Vec::new(), Compression::new(2)));
            let mut sink = Sink { out: Vec::new(), gzip, reader };
            let writer = archive.presentations.runtime.clone().spawn(async move {
                archive.write(&setting, &subject, &mut sink).await?;
                sink.close().await
            });
            let outcome = stream::once(async { writer.await? });
            let failure = outcome.filter_map(|outcome| std::future::ready(outcome.err().map(Err)));
            stream::poll_fn(move |context| chunks.poll_recv(context)).map(Ok).chain(failure)
        };
        stream::once(start).flatten().boxed()
    }
}
