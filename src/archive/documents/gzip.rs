//! Compresses a document for the cache, and inflates it for a client that takes no gzip.

use std::{
    io,
    io::{Read, Write},
};

use bytes::{Buf, Bytes};
use flate2::{Compression, bufread::GzDecoder, write::GzEncoder};
use futures_util::{StreamExt, stream, stream::BoxStream};

use super::cache::BuiltDocument;
use crate::archive::error::Result;

/// The largest document that is also kept uncompressed: a manifest of about 3,000 files.
const MAX_PLAIN_BYTES: usize = 8 << 20;
const INFLATED_CHUNK_BYTES: usize = 128 << 10;

pub(super) struct DocumentCompressor {
    plain: Option<Vec<u8>>,
    gzip: GzEncoder<Vec<u8>>,
}

impl DocumentCompressor {
    pub fn new() -> Self {
        Self { plain: Some(Vec::new()), gzip: GzEncoder::new(Vec::new(), Compression::new(2)) }
    }

    pub fn push(mut self, chunk: &[u8]) -> io::Result<Self> {
        self.gzip.write_all(chunk)?;
        self.plain.take_if(|plain| plain.len() + chunk.len() > MAX_PLAIN_BYTES);
        if let Some(plain) = &mut self.plain {
            plain.extend_from_slice(chunk);
        }
        Ok(self)
    }

    pub fn finish(self) -> io::Result<BuiltDocument> {
        let without_spare_capacity = |bytes: Vec<u8>| Bytes::from(bytes.into_boxed_slice());
        Ok(BuiltDocument {
            plain: self.plain.map(without_spare_capacity),
            gzipped: without_spare_capacity(self.gzip.finish()?),
        })
    }
}

/// Each chunk is inflated when it is asked for, so a slow reader holds only that one.
pub(crate) fn inflate(gzipped: Bytes) -> BoxStream<'static, Result<Bytes>> {
    let next_chunk = async |mut decoder: GzDecoder<_>| {
        let mut chunk = Vec::with_capacity(INFLATED_CHUNK_BYTES);
        Read::take(&mut decoder, INFLATED_CHUNK_BYTES as u64).read_to_end(&mut chunk)?;
        Ok((!chunk.is_empty()).then(|| (chunk.into(), decoder)))
    };
    stream::try_unfold(GzDecoder::new(gzipped.reader()), next_chunk).boxed()
}
