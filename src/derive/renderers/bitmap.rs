//! The raster formats that are converted once to a master, from which all images are then cut.

use std::{fs, io::BufRead, io::Seek, path::Path};

use image::{DynamicImage, ImageError, ImageFormat, ImageReader};

use super::{
    family::Family,
    original,
    program::{FFMPEG, VIPS},
};
use crate::{
    derive::{
        pixels,
        renderer::{Artifact, Job, Made, Renderer},
    },
    model::{Cause, Derivative, Failure, Format, Recipe, Still},
};

/// The longest side of a master.
const SIDE: &str = "16000";

/// For each family: the extension that leads vips to it, and ffmpeg's name for it if it has one.
const KINDS: [(Family, &str, &str); 18] = [
    (
        Family::new("image/jp2|image/jpx|image/jpm|image/j2*|image/jph", "*JPEG 2000 part*"),
        "jp2",
        "j2k",
    ),
    (Family::new("image/hei*|image/avif*", "High Efficiency Image*|AV1 Image*"), "heic", ""),
    (Family::new("image/jxl", "JPEG XL*"), "jxl", "jpegxl"),
    (Family::new("*photoshop", "Adobe Photoshop|Adobe Photoshop Large*"), "psd", "psd"),
    (Family::new("*pcx", "PCX"), "pcx", "pcx"),
    (Family::new("*/x-dcx", "Multipage Zsoft*"), "dcx", ""),
    (Family::new("*tga|*targa", "Truevision TGA*"), "tga", ""),
    (Family::new("*pict", "Macintosh PICT*"), "pict", "qdraw"),
    (
        Family::new(
            "image/x-portable-*",
            "Portable Any Map|Portable Grey Map*|Portable Pixel Map*|Portable Bitmap*",
        ),
        "pnm",
        "",
    ),
    (Family::new("*.icon|image/x-icon", "Icon file format"), "ico", ""),
    (Family::new("*/x-sun-raster|*/x-cmu-raster", "Sun Raster*"), "ras", "sunrast"),
    (Family::new("*/x-sgi*|*/x-rgb", "Silicon Graphics *|IRIS Graphics"), "sgi", "sgi"),
    (Family::new("*/x-xwindowdump|*/x-xbitmap|*/x-xpixmap", "X-Windows *"), "xwd", "xwd"),
    (Family::new("*/x-exr|*radiance|*fits|*dpx", "OpenEXR|Digital Moving Picture*"), "exr", "exr"),
    (Family::new("*/x-photo-cd", "Kodak Photo CD*|Kodak PhotoCD*"), "pcd", "photocd"),
    (Family::new("*/x-xcf", "Gimp Image*"), "xcf", ""),
    (Family::new("application/dicom", ""), "dcm", ""),
    (
        Family::new("*/x-ilbm", "*Interleaved Bitmap|Deluxe Paint*|GEM Image|PC Paint*"),
        "img",
        "gem",
    ),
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
        let kind = KINDS.iter().find(|(family, ..)| family.has(job.format));
        let &(_, extension, demuxer) = kind.ok_or_else(|| original::damaged("it is no picture"))?;
        if let Some(format @ (ImageFormat::Tga | ImageFormat::Pnm | ImageFormat::Ico)) =
            ImageFormat::from_extension(extension)
                .or((extension == "pnm").then_some(ImageFormat::Pnm))
        {
            let picture = decode(job, ImageReader::with_format(original::reader(job)?, format))?;
            return pixels::save_master(job.scratch, &picture).map(native);
        }
        let copy = original::copy(job, &format!("picture.{extension}"))?;
        if job.format.mime == "image/jpm" {
            fs::write(&copy, largest_codestream(&original::whole(job)?))
                .map_err(original::unwritable)?;
        }
        let converted = with_vips(job, &copy).or_else(|failure| match demuxer {
            "" => Err(failure),
            _ => with_ffmpeg(job, &copy, demuxer).map_err(|_| failure),
        });
        let master = job.scratch.join(Artifact::Master.as_str());
        fs::rename(job.scratch.join(converted?), master).map_err(original::unwritable)?;
        let mut made = native(pixels::adopt_master(job)?);
        made.derivative.located =
            extension == "heic" && is_located(exif(&mut original::reader(job)?).as_ref());
        Ok(made)
    }
}

/// A still that is the file's own picture.
pub fn native(still: Still) -> Made {
    Derivative { still, native: true, ..Derivative::default() }.into()
}

/// Makes the master of a cover or a preview that was found inside a file.
pub fn embedded(job: &Job<'_>, bytes: &[u8]) -> Result<Still, Failure> {
    let picture = from_memory(job, bytes)?;
    if pixels::is_blank(&picture.thumbnail(400, 400).into_rgb8()) {
        return Err(Failure::new(Cause::Blank, "The preview inside it is blank."));
    }
    pixels::save_master(job.scratch, &picture)
}

pub fn from_memory(job: &Job<'_>, bytes: &[u8]) -> Result<DynamicImage, Failure> {
    let reader = ImageReader::new(std::io::Cursor::new(bytes)).with_guessed_format();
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
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(job.limits.render_memory_mb.saturating_mul(1 << 20) / 3);
    reader.limits(limits);
    reader.decode().map_err(|error| match error {
        ImageError::Limits(_) => {
            Failure::new(Cause::TooLarge, "The picture does not fit in a renderer's memory.")
        }
        ImageError::IoError(error) => original::unreadable(error),
        error => original::damaged(error),
    })
}

/// Upright, in sRGB, on white and with no metadata.
fn with_vips(job: &Job<'_>, input: &Path) -> Result<&'static str, Failure> {
    let mut vips = VIPS.command(job)?;
    vips.arg("thumbnail").arg(input).args(["picture.jpg[Q=92,strip,background=255]", SIDE]);
    VIPS.run(vips.args(["--size", "down", "--export-profile", "srgb"]))?;
    Ok("picture.jpg")
}

fn with_ffmpeg(job: &Job<'_>, input: &Path, demuxer: &str) -> Result<&'static str, Failure> {
    let mut ffmpeg = FFMPEG.command(job)?;
    let allowed = format!("{demuxer}_pipe,iff,pictor_pipe,dpx_pipe,xpm_pipe,xbm_pipe,fits");
    ffmpeg.args(["-v", "error", "-format_whitelist", &allowed, "-i", "pipe:0"]);
    ffmpeg.stdin(fs::File::open(input).map_err(original::unwritable)?);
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
