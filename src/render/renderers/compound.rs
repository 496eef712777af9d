//! What an OLE2 compound file tells of itself, whichever program wrote it: a saved preview, and
//! whether it needs a password.

use std::{
    fs::{
        File, {self},
    },
    io::{BufReader, Read},
};

use cfb::CompoundFile;

use super::{
    bitmap, office,
    original::{
        number, {self},
    },
    sketch, written,
};
use crate::{
    model::{Cause, Failure, Layout, Still},
    render::renderer::{Job, Made},
};

pub const MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";
/// More than any preview takes.
const STREAM_BYTES: u64 = 20_000_000;
/// Where Hangul and SolidWorks keep a picture.
const PICTURES: [&str; 2] = ["PrvImage", "PreviewPNG"];
const THUMBNAIL_PROPERTY: usize = 17;
/// Windows' numbers for the forms of a picture on the clipboard.
const METAFILE: usize = 3;
const BITMAP: usize = 8;

pub struct Compound<'a>(CompoundFile<BufReader<&'a File>>);

impl<'a> Compound<'a> {
    pub fn open(job: &Job<'a>) -> Result<Self, Failure> {
        CompoundFile::open(original::reader(job)?).map(Self).map_err(original::unreadable)
    }

    /// Empty if there is no such stream.
    fn start_of(&mut self, name: &str, most: u64) -> Vec<u8> {
        let mut bytes = Vec::new();
        let _as_far_as_it_goes =
            self.0.open_stream(name).and_then(|stream| stream.take(most).read_to_end(&mut bytes));
        bytes
    }

    /// By the marks that Word, PowerPoint and Excel leave unencrypted.
    pub fn is_encrypted(&mut self) -> bool {
        let is_word = self.start_of("WordDocument", 12).get(11).is_some_and(|flags| flags & 1 == 1);
        let is_slides = number(&self.start_of("Current User", 16), 12) == Some(0xF3D1_C4DF);
        // FilePass is the second record, or the third after WriteProtect.
        let book = self.start_of("Workbook", 26);
        let is_book = matches!(book.get(20..), Some([0x2f, 0, ..] | [0x86, 0, 0, 0, 0x2f, 0]));
        is_word || is_slides || is_book || self.0.is_stream("EncryptedPackage")
    }

    /// The picture and the first words that its program saved for a file dialogue to show.
    pub fn preview(&mut self, job: &Job<'_>) -> Result<Made, Failure> {
        let words = self.start_of("PrvText", STREAM_BYTES);
        let words = encoding_rs::UTF_16LE.decode(&words).0.into_owned();
        match (self.picture(job), written::typeset(job, Layout::Prose, words, false)) {
            (Some(still), Ok(mut made)) => {
                made.derivative.still = still;
                Ok(made)
            }
            (Some(still), Err(_)) => Ok(still.into()),
            (None, words) => {
                words.map_err(|_| Failure::new(Cause::NoRenderer, "It holds no preview."))
            }
        }
    }

    fn picture(&mut self, job: &Job<'_>) -> Option<Still> {
        let saved = |name| bitmap::embedded(job, &self.start_of(name, STREAM_BYTES)).ok();
        PICTURES.into_iter().find_map(saved).or_else(|| {
            match thumbnail(&self.start_of("\u{5}SummaryInformation", STREAM_BYTES))? {
                (BITMAP, bytes) => bitmap::embedded_bare(job, bytes).ok(),
                (METAFILE, bytes) => metafile(job, bytes.get(8..)?).ok(),
                _ => None,
            }
        })
    }
}

/// The form and the bytes of the thumbnail in a set of summary properties.
fn thumbnail(summary: &[u8]) -> Option<(usize, &[u8])> {
    let set = summary.get(number(summary, 44)?..)?;
    let mut places = set.get(8..)?.chunks(8).take(number(set, 4)?);
    let place = places.find(|place| number(place, 0) == Some(THUMBNAIL_PROPERTY))?;
    let value = set.get(number(place, 4)?..)?;
    Some((number(value, 12)?, value.get(8..)?.get(8..number(value, 4)?)?))
}

pub fn metafile(job: &Job<'_>, bytes: &[u8]) -> Result<Still, Failure> {
    let path = job.scratch.join("preview.wmf");
    fs::write(&path, bytes).map_err(original::unwritable)?;
    sketch::figure(job, &office::first_page(job, &path)?)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::renderers::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_thumbnail_is_found_whole_or_not_at_all(picture: Vec<u8>, lost in 0..90_usize) {
            let size = 8 + picture.len() as u32;
            let set = [48, 0, 2, 1, 0, 17, 24, 0x47, size, u32::MAX, 8].map(u32::to_le_bytes);
            let summary = [&[0; 44][..], set.as_flattened(), &picture].concat();
            let cut = &summary[..summary.len().saturating_sub(lost)];
            prop_assert_eq!(thumbnail(cut), (lost == 0).then_some((BITMAP, &picture[..])));
        }
    }
}
