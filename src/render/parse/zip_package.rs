//! Reads documents that are ZIP files.

use std::{
    fs::File,
    io::{BufReader, Read},
    path::Path,
};

use zip::{ZipArchive, ZipWriter, result::ZipError};

use crate::{
    model::{Cause, Failure},
    render::{original, original::MAX_IN_MEMORY_BYTES, renderer::RenderContext},
};

pub(crate) const MAGIC: &[u8] = b"PK\x03\x04";

pub(crate) type ZipPackage<'a> = ZipArchive<BufReader<&'a File>>;

pub(crate) fn open<'a>(ctx: &RenderContext<'a>) -> Result<ZipPackage<'a>, Failure> {
    ZipArchive::new(original::reader(ctx)?).map_err(to_failure)
}

pub(crate) fn read_member(zip: &mut ZipPackage<'_>, name: &str) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    // The size that a member declares is not trusted.
    let mut member = zip.by_name(name).map_err(to_failure)?.take(MAX_IN_MEMORY_BYTES / 4);
    member.read_to_end(&mut bytes).map_err(original::unreadable)?;
    Ok(bytes)
}

pub(crate) fn to_failure(error: ZipError) -> Failure {
    match error {
        ZipError::Io(error) => original::unreadable(error),
        // The central directory is the last thing in the file.
        ZipError::InvalidArchive(reason) if reason.contains("EOCD") => {
            Failure::new(Cause::Truncated, "The ZIP file ends before its directory.")
        }
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => {
            Failure::new(Cause::Encrypted, "Its members need a password.")
        }
        error => original::damaged(error),
    }
}

/// Copies the members, still compressed, to a ZIP file of the plainest kind.
pub(crate) fn repack(ctx: &RenderContext<'_>, path: &Path) -> Result<(), Failure> {
    let mut zip = open(ctx)?;
    let mut copy = ZipWriter::new(File::create(path).map_err(original::unwritable)?);
    for index in 0..zip.len() {
        zip.by_index_raw(index)
            .and_then(|member| copy.raw_copy_file(member))
            .map_err(to_failure)?;
    }
    copy.finish().map(drop).map_err(to_failure)
}
