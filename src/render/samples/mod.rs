//! Small generated files, at least one for PDFium and for each outside program. Each has only as
//! much of its format as that program needs.

mod databases;
mod disks;
mod documents;
mod media;
mod outlook;

use std::io::{self, Cursor, Write};

use crate::{
    dependencies::programs,
    model::{Artifact, TextLayout},
    render::{raster::encode, typeset},
};

/// The product name under which PDFium's sample is listed.
pub(crate) const PDFIUM: &str = "PDFium";
/// The text of every sample that has any.
pub(super) const WORD: &str = "Sample";

pub(super) struct Sample {
    /// The `product` of the program that converts it.
    pub(super) product: &'static str,
    /// Chooses the renderer.
    pub(super) mime: &'static str,
    pub(super) generate: fn() -> io::Result<Vec<u8>>,
    pub(super) has_text: bool,
    /// What a finished conversion must have left.
    pub(super) artifact: Option<Artifact>,
}

impl Sample {
    const fn text(
        product: &'static str,
        mime: &'static str,
        generate: fn() -> io::Result<Vec<u8>>,
    ) -> Self {
        Self { product, mime, generate, has_text: true, artifact: None }
    }

    const fn making(
        artifact: Artifact,
        product: &'static str,
        mime: &'static str,
        generate: fn() -> io::Result<Vec<u8>>,
    ) -> Self {
        Self { product, mime, generate, has_text: false, artifact: Some(artifact) }
    }
}

pub(super) const ALL: &[Sample] = {
    use Artifact::{Master, Pdf, Sound, Video};
    use programs::*;
    &[
        Sample::text(PDFIUM, "application/pdf", documents::pdf),
        Sample::text(SOFFICE.product, "application/rtf", documents::rtf),
        Sample::making(Video, FFMPEG.product, "video/x-msvideo", media::avi),
        Sample::making(Sound, FFMPEG.product, "audio/basic", media::sun_audio),
        Sample::making(Master, FFMPEG.product, "image/x-sun-raster", media::sun_raster),
        Sample::making(Master, VIPS.product, "image/vnd.radiance", media::radiance),
        Sample::making(Pdf, GHOSTSCRIPT.product, "application/postscript", documents::postscript),
        Sample::text(MDB_EXPORT.product, "application/x-msaccess", databases::access),
        Sample::text(READPST.product, "application/vnd.ms-outlook-pst", outlook::store),
        Sample::text(DDJVU.product, "image/vnd.djvu", documents::djvu),
        Sample::making(Pdf, XPSTOPDF.product, "application/oxps", documents::xps),
        Sample::text(LSAR.product, "application/x-cpio", disks::cpio),
        Sample::text(SEVEN_ZIP.product, "application/x-ms-wim", disks::wim),
        Sample::text(SQLITE.product, "application/x-sqlite3", databases::sqlite),
        Sample::text(TESSERACT.product, "image/png", scan),
    ]
};

fn scan() -> io::Result<Vec<u8>> {
    let page = typeset::page(TextLayout::Prose, &format!("{WORD} of a printed page"));
    encode::png(&page).map_err(io::Error::other)
}

fn zip(members: &[(&str, &str)]) -> io::Result<Vec<u8>> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default())?;
        zip.write_all(text.as_bytes())?;
    }
    Ok(zip.finish()?.into_inner())
}

/// `length` zeros, overwritten by each field at its offset.
fn with_fields(length: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; length];
    for &(offset, field) in fields {
        bytes[offset..offset + field.len()].copy_from_slice(field);
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_outside_program_has_a_sample() {
        for program in programs::RENDER_PROGRAMS {
            assert!(ALL.iter().any(|sample| sample.product == program.product), "{program:?}");
        }
    }
}
