//! OLE2 compound files: their streams, their summary thumbnail, and whether they are encrypted.

use std::{
    fs::File,
    io::{BufReader, Read},
};

use cfb::CompoundFile;

use super::integer::read_u32_le;
use crate::{
    model::Failure,
    render::{original, renderer::RenderContext},
};

pub(crate) const MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";
const THUMBNAIL_PROPERTY: usize = 17;
/// Windows clipboard formats.
pub(crate) const CF_METAFILEPICT: usize = 3;
pub(crate) const CF_DIB: usize = 8;

pub(crate) struct CompoundDocument<'a>(CompoundFile<BufReader<&'a File>>);

impl<'a> CompoundDocument<'a> {
    pub(crate) fn open(ctx: &RenderContext<'a>) -> Result<Self, Failure> {
        CompoundFile::open(original::reader(ctx)?).map(Self).map_err(original::unreadable)
    }

    /// Reads up to `max_bytes` of a stream. Empty if there is no such stream.
    pub(crate) fn read_stream(&mut self, name: &str, max_bytes: u64) -> Vec<u8> {
        let mut bytes = Vec::new();
        // What was read before an error is still used.
        let _ = self
            .0
            .open_stream(name)
            .and_then(|stream| stream.take(max_bytes).read_to_end(&mut bytes));
        bytes
    }

    /// Checks the markers that Word, PowerPoint and Excel leave unencrypted.
    pub(crate) fn is_encrypted(&mut self) -> bool {
        let is_word =
            self.read_stream("WordDocument", 12).get(11).is_some_and(|flags| flags & 1 == 1);
        let is_powerpoint =
            read_u32_le(&self.read_stream("Current User", 16), 12) == Some(0xF3D1_C4DF);
        // FilePass is the second record, or the third after WriteProtect.
        let workbook = self.read_stream("Workbook", 26);
        let is_excel = matches!(workbook.get(20..), Some([0x2f, 0, ..] | [0x86, 0, 0, 0, 0x2f, 0]));
        is_word || is_powerpoint || is_excel || self.0.is_stream("EncryptedPackage")
    }
}

/// The clipboard format and the bytes of the thumbnail in a summary information stream.
pub(crate) fn summary_thumbnail(summary: &[u8]) -> Option<(usize, &[u8])> {
    let set = summary.get(read_u32_le(summary, 44)?..)?;
    let mut entries = set.get(8..)?.chunks(8).take(read_u32_le(set, 4)?);
    let entry = entries.find(|entry| read_u32_le(entry, 0) == Some(THUMBNAIL_PROPERTY))?;
    let value = set.get(read_u32_le(entry, 4)?..)?;
    Some((read_u32_le(value, 12)?, value.get(8..)?.get(8..read_u32_le(value, 4)?)?))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::proptest_config::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_thumbnail_is_found_whole_or_not_at_all(picture: Vec<u8>, missing in 0..90_usize) {
            let size = 8 + picture.len() as u32;
            let set = [48, 0, 2, 1, 0, 17, 24, 0x47, size, u32::MAX, 8].map(u32::to_le_bytes);
            let summary = [&[0; 44][..], set.as_flattened(), &picture].concat();
            let truncated = &summary[..summary.len().saturating_sub(missing)];
            let expected = (missing == 0).then_some((CF_DIB, &picture[..]));
            prop_assert_eq!(summary_thumbnail(truncated), expected);
        }
    }
}
