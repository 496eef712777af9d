//! A document's bytes: from the cache when it is small, and otherwise streamed as it is written.

use std::{io::Write, sync::Arc};

use bytes::Bytes;
use flate2::{Compression, write::GzEncoder};
use futures_util::{StreamExt, TryStreamExt, stream, stream::BoxStream};

use super::{
    Documents,
    cache::CachedDocument,
    permitted::{DocumentContent, PermittedDocument},
    sink::ChunkSink,
};
use crate::{
    archive::{blocking::blocking, error::Result},
    iiif::presentation::PresentationConfig,
};

/// The most entries in a document that is cached. Their manifest takes about 30 MB.
const MAX_CACHED_ENTRIES: u64 = 12_000;

pub(crate) enum DocumentBody {
    Whole(CachedDocument),
    Streamed(BoxStream<'static, Result<Bytes>>),
}

impl Documents {
    /// A small document is built once, however many ask for it. `gzip` applies to a streamed one.
    pub async fn body(
        self: &Arc<Self>,
        document: &PermittedDocument,
        gzip: bool,
    ) -> Result<DocumentBody> {
        if count_entries(&document.content) > MAX_CACHED_ENTRIES {
            return Ok(DocumentBody::Streamed(self.stream(document, gzip)));
        }
        let build = async {
            let chunks: Vec<Bytes> = self.stream(document, false).try_collect().await?;
            blocking(move || {
                let plain = Bytes::from(chunks.concat());
                drop(chunks);
                let mut gzip = GzEncoder::new(Vec::new(), Compression::new(3));
                gzip.write_all(&plain)?;
                Ok(CachedDocument { plain, gzipped: gzip.finish()?.into_boxed_slice().into() })
            })
            .await?
        };
        self.cache.get_or_insert_async(&document.key, build).await.map(DocumentBody::Whole)
    }

    /// Bypasses the cache. Nothing is done until the stream is polled, and it ends with an error if
    /// the document is incomplete.
    pub fn stream(
        self: &Arc<Self>,
        document: &PermittedDocument,
        gzip: bool,
    ) -> BoxStream<'static, Result<Bytes>> {
        self.stream_content(&document.config, document.content.clone(), gzip)
    }

    pub(in crate::archive) fn stream_content(
        self: &Arc<Self>,
        config: &Arc<PresentationConfig>,
        content: DocumentContent,
        gzip: bool,
    ) -> BoxStream<'static, Result<Bytes>> {
        let documents = Arc::clone(self);
        let config = Arc::clone(config);
        let start = async move {
            let (mut sink, mut chunks) = ChunkSink::new(gzip);
            let writer = documents.runtime.clone().spawn(async move {
                documents.write_content(&config, &content, &mut sink).await?;
                Result::<()>::Ok(sink.close().await?)
            });
            let result = stream::once(async { writer.await? });
            let error = result.filter_map(|result| std::future::ready(result.err().map(Err)));
            stream::poll_fn(move |context| chunks.poll_recv(context)).map(Ok).chain(error)
        };
        stream::once(start).flatten().boxed()
    }
}

/// An upper bound, or 0 for a document whose size does not depend on the accession's.
fn count_entries(content: &DocumentContent) -> u64 {
    match content {
        DocumentContent::Manifest(_, Some(part)) | DocumentContent::Range(_, _, Some(part)) => {
            part.canvases as u64
        }
        DocumentContent::Manifest(view, None) | DocumentContent::FileList(view) => {
            view.tally.files + view.tally.folders
        }
        DocumentContent::Range(view, top, None) => (view.tally.files + view.tally.folders)
            .min(top.entry.last.abs_diff(top.entry.position).into()),
        _ => 0,
    }
}
