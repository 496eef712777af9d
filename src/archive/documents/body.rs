//! A document's bytes: built once and shared from the cache, or else streamed as they are written.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream, stream::BoxStream};
use tokio_util::task::AbortOnDropHandle;

use super::{
    Documents,
    cache::{BuiltDocument, CachedDocument},
    gzip::DocumentCompressor,
    permitted::{DocumentContent, PermittedDocument},
    queues::DocumentSize,
    sink::ChunkSink,
};
use crate::{
    archive::{blocking::blocking, error::Result},
    iiif::presentation::PresentationConfig,
};

pub(crate) enum DocumentBody {
    Whole(CachedDocument),
    /// A large document, which is cached only compressed.
    Gzipped(Bytes),
    Streamed(BoxStream<'static, Result<Bytes>>),
}

impl Documents {
    /// A document is built once, however many ask for it. `gzip` applies to a streamed one.
    pub async fn body(
        self: &Arc<Self>,
        document: &PermittedDocument,
        gzip: bool,
    ) -> Result<DocumentBody> {
        let queue = self.queues.for_content(&document.content);
        if DocumentSize::of(&document.content) == DocumentSize::Streamed {
            let turn = queue.acquire().await?;
            let chunks = self.stream(document, gzip).inspect(move |_| {
                let _held_by_the_stream = &turn;
            });
            return Ok(DocumentBody::Streamed(chunks.boxed()));
        }
        let build = async {
            let _turn = queue.acquire().await?;
            self.build(document).await
        };
        let BuiltDocument { plain, gzipped } =
            self.cache.get_or_insert_async(&document.key, build).await?;
        Ok(match plain {
            Some(plain) => DocumentBody::Whole(CachedDocument { plain, gzipped }),
            None => DocumentBody::Gzipped(gzipped),
        })
    }

    async fn build(self: &Arc<Self>, document: &PermittedDocument) -> Result<BuiltDocument> {
        let mut chunks = self.stream(document, false);
        let mut compressor = DocumentCompressor::new();
        while let Some(chunk) = chunks.try_next().await? {
            compressor = blocking(move || compressor.push(&chunk)).await??;
        }
        Ok(blocking(move || compressor.finish()).await??)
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
            let writer = AbortOnDropHandle::new(writer);
            let result = stream::once(async { writer.await? });
            let error = result.filter_map(|result| std::future::ready(result.err().map(Err)));
            stream::poll_fn(move |context| chunks.poll_recv(context)).map(Ok).chain(error)
        };
        stream::once(start).flatten().boxed()
    }
}
