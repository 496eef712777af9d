//! A compressed stream, which holds a tar archive or one file.

mod gzip;
mod lzw;
#[cfg(test)]
mod tests;
pub(super) mod zstd;

use std::io::{BufReader, Read};

use super::{header, tar};
use crate::{
    model::{EntryKind, Failure, Format, Recipe},
    render::{
        format_matcher::FormatMatcher,
        original::{self, damaged, unreadable},
        renderer::RenderContext,
        unpack::{Unpacker, member::MemberSink},
    },
    tabular::encoding::decode,
};

const COMPRESSED: FormatMatcher = FormatMatcher {
    mimes: "*/gzip|*/x-gzip|*/x-bzip2|*/x-xz|*/zstd|*/x-compress|application/x-gtar",
    names: "GZIP Format|BZIP2*|XZ File*|Z Compressed Data",
};

pub(super) struct CompressedUnpacker;

impl Unpacker for CompressedUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("compressed-2".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        COMPRESSED.matches(format)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        let Some(stream) = Decompressed::open(ctx)? else {
            return match tar::has_signature(&original::read_head(ctx, 512)?) {
                true => tar::TarUnpacker.unpack(ctx, sink),
                false => Err(damaged("its signature is wrong")),
            };
        };
        if stream.is_tar {
            return tar::unpack_stream(BufReader::with_capacity(1 << 16, stream.bytes), sink);
        }
        let Decompressed { mut bytes, name, modified, .. } = stream;
        let name = name.rsplit(['/', '\\']).next().unwrap_or_default();
        let member = header::member(EntryKind::File, name.as_bytes(), None, modified);
        member.map_or(Ok(()), |member| sink.add(member, &mut bytes))
    }
}

/// What a compressed file holds. Only gzip stores a name, a comment and a time.
pub(crate) struct Decompressed<'a> {
    pub(crate) bytes: Box<dyn Read + 'a>,
    pub(crate) is_tar: bool,
    pub(crate) name: String,
    pub(crate) comment: String,
    modified: Option<i64>,
}

impl<'a> Decompressed<'a> {
    /// `None` if the original is not a compressed stream.
    pub(crate) fn open(ctx: &RenderContext<'a>) -> Result<Option<Self>, Failure> {
        let magic = original::read_head(ctx, 4)?;
        let file = original::reader(ctx)?;
        let mut described = flate2::GzHeader::default();
        let mut bytes: Box<dyn Read> = match magic[..] {
            [0x1f, 0x8b, ..] => {
                let reader = gzip::GzipReader::new(file);
                described = reader.header().cloned().unwrap_or_default();
                Box::new(reader)
            }
            [0x1f, 0x9d, ..] => Box::new(lzw::LzwReader::new(file).map_err(unreadable)?),
            [b'B', b'Z', b'h', _] => Box::new(bzip2::bufread::MultiBzDecoder::new(file)),
            [0xfd, b'7', b'z', _] => Box::new(lzma_rust2::XzReader::new(file, true)),
            [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
                Box::new(zstd::ZstdReader::new(file))
            }
            _ => return Ok(None),
        };
        let mut start = Vec::new();
        bytes.by_ref().take(512).read_to_end(&mut start).map_err(unreadable)?;
        Ok(Some(Self {
            is_tar: tar::has_signature(&start),
            bytes: Box::new(std::io::Cursor::new(start).chain(bytes)),
            name: decode(described.filename().unwrap_or_default()),
            comment: decode(described.comment().unwrap_or_default()),
            modified: Some(described.mtime().into()).filter(|&seconds| seconds > 0),
        }))
    }
}
