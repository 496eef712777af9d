//! The files of a backup, each named by its SHA-256. None is ever changed, so an earlier backup in
//! the same folder stays valid until the manifest of the next replaces its own.

use std::{
    collections::HashSet,
    fs,
    fs::File,
    io,
    io::{BufReader, Read, Write},
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, Result};
use bytes::Bytes;
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use futures_util::{Stream, TryStreamExt, stream};
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use tempfile::NamedTempFile;
use tokio::task::spawn_blocking;

use crate::{disk::create_private_dir, model::Digest};

/// Files that are read or written at a time.
pub(super) const CONCURRENT_FILES: usize = 8;
const CHUNK_BYTES: usize = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct BackupFile {
    pub sha256: Digest,
    pub size: u64,
}

#[derive(Debug, Clone)]
pub(super) struct BackupFiles {
    dir: Arc<Path>,
}

impl BackupFiles {
    pub fn new(dir: PathBuf) -> Self {
        Self { dir: dir.into() }
    }

    pub fn dir(&self) -> &Path {
        &self.dir
    }

    pub fn path(&self, file: BackupFile) -> PathBuf {
        self.dir.join(format!("{:02x}/{}", file.sha256.0[0], file.sha256))
    }

    /// The file is not durable until its file system is synced.
    pub async fn add(&self, chunks: impl Stream<Item = Result<Bytes>>) -> Result<BackupFile> {
        let writer = write_all(self.new_file()?, chunks).await?;
        let files = self.clone();
        spawn_blocking(move || files.persist(writer)).await?
    }

    pub async fn add_compressed(
        &self,
        chunks: impl Stream<Item = Result<Bytes>>,
    ) -> Result<BackupFile> {
        let encoder = GzEncoder::new(self.new_file()?, Compression::fast());
        let encoder = write_all(encoder, chunks).await?;
        let files = self.clone();
        spawn_blocking(move || files.persist(encoder.finish()?)).await?
    }

    pub fn open_compressed(&self, file: BackupFile) -> io::Result<BufReader<GzDecoder<File>>> {
        Ok(BufReader::new(GzDecoder::new(File::open(self.path(file))?)))
    }

    pub fn stream_compressed(
        &self,
        file: BackupFile,
    ) -> io::Result<impl Stream<Item = io::Result<Vec<u8>>> + use<>> {
        Ok(stream::try_unfold(self.open_compressed(file)?, async |mut reader| {
            let read_chunk = move || {
                let mut chunk = Vec::new();
                (&mut reader).take(CHUNK_BYTES as u64).read_to_end(&mut chunk)?;
                Ok((!chunk.is_empty()).then_some((chunk, reader)))
            };
            spawn_blocking(read_chunk).await?
        }))
    }

    /// Reads all of the file.
    pub fn verify(&self, file: BackupFile) -> io::Result<()> {
        let mut reader = BufReader::with_capacity(CHUNK_BYTES, File::open(self.path(file))?);
        let mut hasher = HashingWriter::new(io::sink());
        io::copy(&mut reader, &mut hasher)?;
        match hasher.finish().0 == file {
            true => Ok(()),
            false => Err(io::Error::other("its checksum does not match")),
        }
    }

    /// Reads the file only if its inode has changed since `trusted_until`, in seconds since 1970.
    pub async fn is_intact(&self, file: BackupFile, trusted_until: i64) -> Result<bool> {
        let files = self.clone();
        let is_untouched =
            move |it: fs::Metadata| it.len() == file.size && it.ctime() < trusted_until;
        let check = move || {
            fs::metadata(files.path(file)).is_ok_and(is_untouched) || files.verify(file).is_ok()
        };
        Ok(spawn_blocking(check).await?)
    }

    /// Deletes every other file, also those that an interrupted run left.
    pub fn retain(&self, files: impl Iterator<Item = BackupFile>) -> Result<()> {
        let kept: HashSet<Digest> = files.map(|file| file.sha256).collect();
        for entry in walkdir::WalkDir::new(&*self.dir).min_depth(1) {
            let entry = entry?;
            let digest = entry.file_name().to_str().and_then(|name| name.parse().ok());
            if entry.file_type().is_file() && !digest.is_some_and(|it| kept.contains(&it)) {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }

    fn new_file(&self) -> Result<HashingWriter<NamedTempFile>> {
        create_private_dir(&self.dir)?;
        Ok(HashingWriter::new(NamedTempFile::new_in(&self.dir)?))
    }

    fn persist(&self, writer: HashingWriter<NamedTempFile>) -> Result<BackupFile> {
        let (file, temporary) = writer.finish();
        // A crash could lose both, if this one replaced a good one that is on the disk already.
        if self.verify(file).is_err() {
            let path = self.path(file);
            create_private_dir(path.parent().unwrap_or(&self.dir))?;
            temporary.persist(path)?;
        }
        Ok(file)
    }
}

/// Gathers small chunks, and writes them off the async runtime.
async fn write_all<W: Write + Send + 'static>(
    mut writer: W,
    chunks: impl Stream<Item = Result<Bytes>>,
) -> Result<W> {
    let mut chunks = std::pin::pin!(chunks);
    let mut is_last = false;
    while !is_last {
        let mut buffer = Vec::new();
        while !is_last && buffer.len() < CHUNK_BYTES {
            match chunks.try_next().await? {
                Some(chunk) => buffer.extend_from_slice(&chunk),
                None => is_last = true,
            }
        }
        let written = spawn_blocking(move || writer.write_all(&buffer).map(|()| writer)).await?;
        writer = written.context("cannot write the backup")?;
    }
    Ok(writer)
}

struct HashingWriter<W> {
    inner: W,
    hasher: Sha256,
    size: u64,
}

impl<W> HashingWriter<W> {
    fn new(inner: W) -> Self {
        Self { inner, hasher: Sha256::new(), size: 0 }
    }

    fn finish(self) -> (BackupFile, W) {
        (BackupFile { sha256: Digest(self.hasher.finalize().into()), size: self.size }, self.inner)
    }
}

impl<W: Write> Write for HashingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        self.size += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
