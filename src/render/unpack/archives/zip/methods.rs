//! Decompresses a member of a ZIP file.

use std::io::{self, BufRead, Read};

use lzma_rust2::{LzmaReader, XzReader};
use zip::{ZipReadOptions, read::read_zipfile_from_stream_with_options};

use super::entry::Entry;
use crate::{
    model::Failure,
    render::{
        original::{damaged, unreadable},
        parse::zip_package::{MAGIC, to_failure},
        unpack::archives::{compressed::zstd::ZstdReader, header},
    },
};

/// Calls `read` with the member's bytes, which have not been checked.
pub(super) fn decompress<T>(
    entry: &Entry,
    mut packed: impl BufRead,
    read: impl FnOnce(&mut dyn Read) -> T,
) -> Result<T, Failure> {
    Ok(match entry.method {
        _ if entry.packed_size == 0 => read(&mut io::empty()),
        0 => read(&mut packed),
        8 => read(&mut flate2::bufread::DeflateDecoder::new(packed)),
        12 => read(&mut bzip2::bufread::BzDecoder::new(packed)),
        14 => read(&mut open_lzma(packed, entry.size).map_err(unreadable)?),
        20 | 93 => read(&mut ZstdReader::new(packed)),
        95 => read(&mut XzReader::new(packed, false)),
        // Shrink, Reduce, Implode, Deflate64 and PPMd.
        1..=6 | 9 | 98 => with_zip_crate(entry, packed, read)?,
        _ => return Err(header::unknown_method()),
    })
}

fn open_lzma<R: Read>(mut packed: R, size: u64) -> io::Result<LzmaReader<R>> {
    let mut start = [0; 9];
    packed.read_exact(&mut start)?;
    let [_, _, _, _, properties, dictionary_size @ ..] = start;
    let dictionary_size = u32::from_le_bytes(dictionary_size);
    LzmaReader::new_with_props(packed, size, properties, dictionary_size, None)
}

/// The crate's decoders are private, so it is given a local header that leaves the sizes open.
fn with_zip_crate<T>(
    entry: &Entry,
    packed: impl Read,
    read: impl FnOnce(&mut dyn Read) -> T,
) -> Result<T, Failure> {
    // Two of the flags are the parameters of Implode.
    let fields = [20, entry.flags & 6 | 8, entry.method].map(u16::to_le_bytes);
    let local_header = [MAGIC, fields.as_flattened(), &[0; 20]].concat();
    let mut stream = local_header.chain(packed);
    let options = ZipReadOptions::default()
        .override_compressed_size(entry.packed_size)
        .override_uncompressed_size(entry.size)
        .ignore_crc32(true);
    let member = read_zipfile_from_stream_with_options(&mut stream, options).map_err(to_failure)?;
    Ok(read(&mut member.ok_or_else(|| damaged("its header is wrong"))?))
}
