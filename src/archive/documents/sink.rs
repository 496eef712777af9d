//! The buffer that a document is written to, and that sends it on in chunks.

use std::io::Write;

use anyhow::{Context, Result};
use bytes::Bytes;
use flate2::{Compression, write::GzEncoder};
use tokio::sync::mpsc;

/// [`Self::flush`] waits for the receiver, which bounds the memory that a slow client takes.
pub(super) struct ChunkSink {
    pub buffer: Vec<u8>,
    gzip: Option<GzEncoder<Vec<u8>>>,
    sender: mpsc::Sender<Bytes>,
}

impl ChunkSink {
    pub fn new(gzip: bool) -> (Self, mpsc::Receiver<Bytes>) {
        let (sender, receiver) = mpsc::channel(2);
        let gzip = gzip.then(|| GzEncoder::new(Vec::new(), Compression::new(2)));
        (Self { buffer: Vec::new(), gzip, sender }, receiver)
    }

    pub async fn flush(&mut self) -> Result<()> {
        let chunk = match &mut self.gzip {
            None => {
                let next = Vec::with_capacity(self.buffer.len());
                std::mem::replace(&mut self.buffer, next)
            }
            Some(gzip) => {
                gzip.write_all(&self.buffer)?;
                self.buffer.clear();
                std::mem::take(gzip.get_mut())
            }
        };
        self.send(chunk).await
    }

    pub async fn close(mut self) -> Result<()> {
        self.flush().await?;
        let trailer = self.gzip.take().map(GzEncoder::finish).transpose()?;
        self.send(trailer.unwrap_or_default()).await
    }

    async fn send(&self, chunk: Vec<u8>) -> Result<()> {
        // In HTTP an empty chunk ends the body.
        if chunk.is_empty() {
            return Ok(());
        }
        self.sender.send(chunk.into()).await.context("the reader has gone")
    }
}
