//! Computes all of a file's checksums in one read, in constant memory.

use std::{
    cell::RefCell,
    fs::File,
    io,
    os::unix::fs::FileExt,
    time::{Duration, SystemTime},
};

use sha2::{Digest as _, digest::DynDigest};

use super::stat_of;
use crate::model::{Algorithm, Checksums, Digest, Stat};

/// Longer than one tick of the kernel clock that sets file timestamps.
const TIMESTAMP_TICK: Duration = Duration::from_millis(12);

thread_local! {
    /// Small enough to stay in the processor's cache between the read and the hash.
    static BUFFER: RefCell<Vec<u8>> = RefCell::new(vec![0; 256 * 1024]);
}

#[derive(Debug, Clone)]
pub struct FileHashes {
    pub stat: Stat,
    pub digest: Digest,
    pub checksums: Checksums,
}

/// Passes each chunk to `on_chunk` too, and stops if that fails. `None` if the file changed while
/// it was read.
pub fn hash_file(
    file: &File,
    algorithms: &[Algorithm],
    mut on_chunk: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<Option<FileHashes>> {
    let stat = stat_of(file)?;
    // A write in the same tick as the previous one would not change the timestamps, and so would go
    // undetected.
    let changed = stat.changed.to_utc().map(SystemTime::from);
    if let Some(age) = changed.and_then(|changed| changed.elapsed().ok()) {
        std::thread::sleep(TIMESTAMP_TICK.saturating_sub(age));
    }

    let mut sha256 = sha2::Sha256::new();
    let mut other_hashers: Vec<_> =
        algorithms.iter().filter_map(|&a| Some((a, hasher(a)?))).collect();
    let mut length = 0;
    BUFFER.with_borrow_mut(|buffer| {
        // A file that keeps growing would otherwise never end.
        while length <= stat.size {
            let chunk = match file.read_at(buffer, length) {
                Ok(0) => break,
                Ok(count) => &buffer[..count],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(error),
            };
            length += chunk.len() as u64;
            sha2::Digest::update(&mut sha256, chunk);
            other_hashers.iter_mut().for_each(|(_, hasher)| hasher.update(chunk));
            on_chunk(chunk)?;
        }
        Ok(())
    })?;
    if length != stat.size || stat_of(file)? != stat {
        return Ok(None);
    }

    let digest = Digest(sha256.finalize().into());
    let mut checksums: Checksums = other_hashers
        .into_iter()
        .map(|(algorithm, hasher)| (algorithm, hex::encode(hasher.finalize())))
        .collect();
    if algorithms.contains(&Algorithm::Sha256) {
        checksums.insert(Algorithm::Sha256, digest.to_string());
    }
    Ok(Some(FileHashes { stat, digest, checksums }))
}

/// The checksums other than SHA-256 of a file that cannot change, such as one in the store.
pub(crate) fn checksums_of(file: &File, algorithms: &[Algorithm]) -> io::Result<Checksums> {
    let mut hashers: Vec<_> = algorithms.iter().filter_map(|&a| Some((a, hasher(a)?))).collect();
    let mut offset = 0;
    BUFFER.with_borrow_mut(|buffer| {
        while let count @ 1.. = file.read_at(buffer, offset)? {
            offset += count as u64;
            hashers.iter_mut().for_each(|(_, hasher)| hasher.update(&buffer[..count]));
        }
        Ok(hashers.into_iter().map(|(a, hasher)| (a, hex::encode(hasher.finalize()))).collect())
    })
}

/// `None` for SHA-256, which is always computed.
fn hasher(algorithm: Algorithm) -> Option<Box<dyn DynDigest>> {
    Some(match algorithm {
        Algorithm::Md5 => Box::new(md5::Md5::new()),
        Algorithm::Sha1 => Box::new(sha1::Sha1::new()),
        Algorithm::Sha224 => Box::new(sha2::Sha224::new()),
        Algorithm::Sha256 => return None,
        Algorithm::Sha384 => Box::new(sha2::Sha384::new()),
        Algorithm::Sha512 => Box::new(sha2::Sha512::new()),
    })
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn file_of(bytes: &[u8]) -> File {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytes).unwrap();
        file
    }

    #[test]
    fn one_read_gives_every_checksum() {
        let hashed = hash_file(&file_of(b"abc"), &[Algorithm::Md5], |_| Ok(())).unwrap().unwrap();
        assert!(hashed.digest.to_string().starts_with("ba7816bf8f01cfea"));
        assert_eq!(hashed.checksums[&Algorithm::Md5], "900150983cd24fb0d6963f7d28e17f72");
    }

    #[test]
    fn a_write_during_the_read_is_noticed_even_at_the_same_size() {
        let file = file_of(b"abc");
        assert!(hash_file(&file, &[], |_| file.write_all_at(b"x", 0)).unwrap().is_none());
    }
}
