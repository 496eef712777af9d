//! Reads a file a chunk at a time, as its client takes them.

use std::{fs::File, io, io::IoSliceMut, ops::Range, os::unix::fs::FileExt, sync::Arc};

use bytes::Bytes;
use futures_util::{StreamExt, stream, stream::BoxStream};
use rustix::io::{ReadWriteFlags, preadv2};

use crate::{crawl::stat_of, model::Stat};

const CHUNK_BYTES: u64 = 256 * 1024;

/// Fails if the file stops matching `stat`, so that a download is correct or visibly truncated.
pub(super) fn stream_file(
    file: Arc<File>,
    stat: Option<Stat>,
    range: Range<u64>,
) -> BoxStream<'static, io::Result<Bytes>> {
    let read_chunk = move |(file, offset): (Arc<File>, u64)| async move {
        let mut chunk = vec![0; (range.end - offset).min(CHUNK_BYTES) as usize];
        if chunk.is_empty() {
            return Ok(None);
        }
        // Data in the page cache is read inline. Only a read that waits for the disk goes to a
        // thread.
        match preadv2(&*file, &mut [IoSliceMut::new(&mut chunk)], offset, ReadWriteFlags::NOWAIT) {
            Ok(count @ 1..) => chunk.truncate(count),
            _ => {
                let file = Arc::clone(&file);
                let blocking_read = move || file.read_exact_at(&mut chunk, offset).map(|()| chunk);
                chunk = tokio::task::spawn_blocking(blocking_read).await??;
            }
        }
        if stat.is_some() && Some(stat_of(&file)?) != stat {
            return Err(io::Error::other("the file changed while it was being sent"));
        }
        let next = offset + chunk.len() as u64;
        Ok(Some((Bytes::from(chunk), (file, next))))
    };
    stream::try_unfold((file, range.start), read_chunk).boxed()
}
