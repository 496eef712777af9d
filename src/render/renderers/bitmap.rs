//! The raster formats that are converted once to a master, from which all images are then cut.

use std::{
    fs,
    io::{BufRead, Cursor, Seek},
};

use image::{
    DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, codecs::bmp::BmpDecoder,
};

use self::Decoder::{Either, Ffmpeg, Library, Vips};
use super::{
    family::Family,
    original,
    program::{FFMPEG, VIPS},
};
use crate::{
    model::{Cause, Derivative, Failure, Format, Recipe, Still},
    render::{
        pixels,
        renderer::{Artifact, Job, Made, Renderer},
    },
};

/// The longest side of a master.
const SIDE: &str = "16000";

/// What decodes a format. vips is led to it by an extension, and ffmpeg by a demuxer's name.
#[derive(Clone, Copy)]
enum Decoder {
    Library(ImageFormat),
    Vips(&'static str),
    Ffmpeg(&'static str),
    Either(&'static str, &'static str),
}

const KINDS: &[(Family, Decoder)] = &[
    (
        Family::new("image/jp2|image/jpx|image/jpm|image/j2*|image/jph", "*JPEG 2000 part*"),
        Either("jp2", "j2k_pipe"),
    ),
    (Family::new("image/hei*|image/avif*", "High Efficiency Image*"), Vips("heic")),
    (Family::new("image/jxl", "JPEG XL*"), Vips("jxl")),
    (Family::new("*photoshop", "Adobe Photoshop*"), Either("psd", "psd_pipe")),
    (Family::new("*pcx", "PCX"), Either("pcx", "pcx_pipe")),
    (Family::new("*/x-dcx", "Multipage Zsoft*"), Vips("dcx")),
    (Family::new("*pict", "Macintosh PICT*"), Either("pict", "qdraw_pipe")),
    (Family::new("*/x-xcf", "Gimp Image*"), Vips("xcf")),
    (Family::new("application/dicom", ""), Vips("dcm")),
    (Family::new("*fits", "Flexible Image Transport*"), Either("fits", "fits")),
    (Family::new("*/x-exr", "OpenEXR"), Vips("exr")),
    (Family::new("*radiance", ""), Vips("hdr")),
    (Family::new("*/x-xbitmap", ""), Either("xbm", "xbm_pipe")),
    (Family::new("*/x-xpixmap", ""), Either("xpm", "xpm_pipe")),
    (Family::new("*/x-sgi*|*/x-rgb", "Silicon Graphics *"), Either("sgi", "sgi_pipe")),
    (Family::new("*dpx", "Digital Moving Picture*"), Either("dpx", "dpx_pipe")),
    (Family::new("*/x-sun-raster|*/x-cmu-raster", ""), Ffmpeg("sunrast_pipe")),
    (Family::new("*/x-xwindowdump", "X-Windows Screen*"), Ffmpeg("xwd_pipe")),
    (Family::new("*/x-photo-cd", "Kodak Photo CD*|Kodak PhotoCD*"), Ffmpeg("photocd_pipe")),
    (Family::new("*/x-ilbm", "*Interleaved Bitmap|Deluxe Paint*"), Ffmpeg("iff")),
    (Family::new("", "GEM Image|XIMG*"), Ffmpeg("gem_pipe")),
    (Family::new("", "PC Paint*"), Ffmpeg("pictor_pipe")),
    (Family::new("*tga|*targa", "Truevision TGA*"), Library(ImageFormat::Tga)),
    (Family::new("image/x-portable-*", "Portable Any Map"), Library(ImageFormat::Pnm)),
    (Family::new("*.icon|image/x-icon", ""), Library(ImageFormat::Ico)),
];

pub struct Bitmap;

impl Renderer for Bitmap {
    fn recipe(&self) -> Recipe {
        Recipe("bitmap-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        KINDS.iter().any(|(family, ..)| family.has(format))
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let kind = KINDS.iter().find(|(family, _)| family.has(job.format));
        let &(_, decoder) = kind.ok_or_else(|| original::damaged("it is no picture"))?;
        let start = original::head(job, 26)?;
        let converted = match decoder {
            Library(format) => {
                let picture = decode(job, ImageReader::with_format(original::reader(job)?, format));
                return pixels::save_master(job.scratch, &picture?).map(native);
            }
            Vips(extension) => with_vips(job, extension),
            Ffmpeg(demuxer) => with_ffmpeg(job, demuxer),
            // vips shows a CMYK Photoshop file nearly black.
            Either("psd", demuxer) if start.ends_with(&[0, 4]) => with_ffmpeg(job, demuxer),
            Either(extension, demuxer) => with_vips(job, extension)
                .or_else(|failure| with_ffmpeg(job, demuxer).map_err(|_| failure)),
        };
        let master = job.scratch.join(Artifact::Master.as_str());
        fs::rename(job.scratch.join(converted?), master).map_err(original::unwritable)?;
        let mut made = native(pixels::adopt_master(job)?);
        made.derivative.located = is_located(exif(&mut original::reader(job)?).as_ref());
        Ok(made)
    }
}

/// A still that is the file's own picture.
pub fn native(still: Still) -> Made {
    Derivative { still, native: true, ..Derivative::default() }.into()
}

/// Makes the master of a cover or a preview that was found inside a file.
pub fn embedded(job: &Job<'_>, bytes: &[u8]) -> Result<Still, Failure> {
    unless_blank(job, &from_memory(job, bytes)?)
}

/// As [`embedded`], for a Windows bitmap that has no file header.
pub fn embedded_bare(job: &Job<'_>, bytes: &[u8]) -> Result<Still, Failure> {
    let mut decoder = BmpDecoder::new_without_file_header(Cursor::new(bytes)).map_err(undecoded)?;
    let mut limits = limits(job);
    limits.reserve(decoder.total_bytes()).and(decoder.set_limits(limits)).map_err(undecoded)?;
    unless_blank(job, &DynamicImage::from_decoder(decoder).map_err(undecoded)?)
}

fn unless_blank(job: &Job<'_>, picture: &DynamicImage) -> Result<Still, Failure> {
    if pixels::is_blank(&picture.thumbnail(400, 400).into_rgb8()) {
        return Err(Failure::new(Cause::Blank, "The preview inside it is blank."));
    }
    pixels::save_master(job.scratch, picture)
}

pub fn from_memory(job: &Job<'_>, bytes: &[u8]) -> Result<DynamicImage, Failure> {
    let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format();
    decode(job, reader.map_err(original::unreadable)?)
}

pub fn exif(file: &mut (impl BufRead + Seek)) -> Option<exif::Exif> {
    let read = exif::Reader::new().continue_on_error(true).read_from_container(file);
    read.or_else(|error| error.distill_partial_result(drop)).ok()
}

pub fn is_located(exif: Option<&exif::Exif>) -> bool {
    exif.is_some_and(|exif| exif.fields().any(|field| field.tag == exif::Tag::GPSLatitude))
}

fn decode(
    job: &Job<'_>,
    mut reader: ImageReader<impl BufRead + Seek>,
) -> Result<DynamicImage, Failure> {
    reader.limits(limits(job));
    reader.decode().map_err(undecoded)
}

fn limits(job: &Job<'_>) -> image::Limits {
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(job.limits.render_memory_mb.saturating_mul(1 << 20) / 3);
    limits
}

fn undecoded(error: ImageError) -> Failure {
    match error {
        ImageError::Limits(_) => {
            Failure::new(Cause::TooLarge, "The picture does not fit in a renderer's memory.")
        }
        ImageError::IoError(error) => original::unreadable(error),
        error => original::damaged(error),
    }
}

/// Upright, in sRGB, on white and with no metadata.
fn with_vips(job: &Job<'_>, extension: &str) -> Result<&'static str, Failure> {
    let input = original::copy(job, &format!("original.{extension}"))?;
    if job.format.mime == "image/jpm" {
        let page = original::whole(job)?;
        fs::write(&input, largest_codestream(&page)).map_err(original::unwritable)?;
    }
    let run = |profiles: &[&str]| {
        let mut vips = VIPS.command(job)?;
        vips.arg("thumbnail").arg(&input).args(["picture.jpg[Q=92,strip,background=255]", SIDE]);
        VIPS.run(vips.args(["--size", "down"]).args(profiles))
    };
    // With no profile to assume, vips shifts the colours of a picture that has none. A grey one
    // cannot take the assumed profile, and needs no conversion.
    run(&["--import-profile", "srgb", "--export-profile", "srgb"]).or_else(|_| run(&[]))?;
    Ok("picture.jpg")
}

fn with_ffmpeg(job: &Job<'_>, demuxer: &str) -> Result<&'static str, Failure> {
    let mut ffmpeg = FFMPEG.command(job)?;
    ffmpeg.args(["-v", "error", "-f", demuxer]);
    // These demuxers otherwise cut a file into packets, and most decoders need it whole.
    if demuxer.ends_with("_pipe") {
        ffmpeg.args(["-frame_size", &job.size.min(i32::MAX as u64).to_string()]);
    }
    ffmpeg.arg("-i").arg(original::copy(job, "original")?);
    FFMPEG.run(ffmpeg.args(["-frames:v", "1", "-compression_level", "1", "picture.png"]))?;
    Ok("picture.png")
}

/// A JPM page is composed of several JPEG 2000 pictures, of which the largest is the scan.
fn largest_codestream(file: &[u8]) -> &[u8] {
    let boxes = memchr::memmem::find_iter(file, b"jp2c\xff\x4f\xff\x51").filter_map(|at| {
        let length = u32::from_be_bytes(*file[..at].last_chunk()?) as usize;
        // A length of 0 means "to the end of the file".
        Some(file.get(at + 4..at - 4 + length).unwrap_or(&file[at + 4..]))
    });
    boxes.max_by_key(|codestream| codestream.len()).unwrap_or(file)
}
