//! Camera raw files, by the JPEG that the camera developed and saved inside them.

use image::metadata::Orientation;

use super::{bitmap, family::Family, original};
use crate::{
    model::{Cause, Failure, Format, Recipe},
    render::{
        pixels,
        renderer::{Job, Made, Renderer},
    },
};

const RAW: Family = Family {
    mimes: "*dng|image/x-canon-*|image/x-nikon-*|image/x-sony-*|image/x-fuji*|image/x-olympus-*|\
            image/x-panasonic-*|image/x-pentax-*|image/x-minolta-*|image/x-kodak-*|image/x-sigma-*|\
            image/x-epson-*|image/x-samsung-*|image/x-raw*",
    names: "* RAW|* Raw Image*|Digital Negative*|Pentax PEF*|*(TIFF/EP)",
};

pub struct CameraRaw;

impl Renderer for CameraRaw {
    fn recipe(&self) -> Recipe {
        Recipe("raw-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        RAW.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let mut file = original::whole(job)?;
        // Olympus and Panasonic write TIFF under magic numbers of their own.
        if let [b'I', b'I', magic @ (b'R' | b'U'), rest, ..] = file.as_mut_slice() {
            (*magic, *rest) = (42, 0);
        }
        let starts = memchr::memmem::find_iter(&file, b"\xff\xd8\xff");
        let mut jpegs: Vec<_> = starts.filter_map(|at| Some((area(&file[at..])?, at))).collect();
        jpegs.sort_unstable();
        let decoded = jpegs.iter().rev().take(4).find_map(|&(_, at)| {
            bitmap::from_memory(job, &file[at..]).ok().map(|picture| (picture, at))
        });
        // Without a JPEG, the first picture of the TIFF structure is a small preview.
        let (mut picture, at) = decoded
            .or_else(|| bitmap::from_memory(job, &file).ok().map(|picture| (picture, 0)))
            .ok_or_else(|| Failure::new(Cause::NoRenderer, "The camera saved no preview in it."))?;

        let exif = tags(&file).or_else(|| tags(&file[at..])).or_else(|| canon_tags(&file));
        let turn = exif.as_ref().and_then(|exif| {
            let field = exif.get_field(exif::Tag::Orientation, exif::In::PRIMARY)?;
            Orientation::from_exif(field.value.get_uint(0)?.try_into().ok()?)
        });
        picture.apply_orientation(turn.unwrap_or(Orientation::NoTransforms));
        let mut made = bitmap::native(pixels::save_master(job.scratch, &picture)?);
        made.derivative.located = bitmap::is_located(exif.as_ref());
        Ok(made)
    }
}

fn tags(bytes: &[u8]) -> Option<exif::Exif> {
    bitmap::exif(&mut std::io::Cursor::new(bytes))
}

/// A CR3 file keeps its TIFF tags in a box.
fn canon_tags(file: &[u8]) -> Option<exif::Exif> {
    let start = &file[..file.len().min(1 << 16)];
    tags(&start[memchr::memmem::find(start, b"CMT1")? + 4..])
}

/// The pixels of a JPEG that starts here, unless it is the lossless kind that holds sensor data.
fn area(jpeg: &[u8]) -> Option<u32> {
    let mut rest = jpeg.get(2..)?;
    loop {
        let &[0xff, marker, l1, l0, _, h1, h0, w1, w0] = rest.first_chunk()? else { return None };
        let side = |high, low| u32::from(u16::from_be_bytes([high, low]));
        match marker {
            0xc0..=0xc2 => return Some(side(h1, h0) * side(w1, w0)),
            0xc4 | 0xdb | 0xdd | 0xe0..=0xfe => rest = rest.get(2 + side(l1, l0) as usize..)?,
            _ => return None,
        }
    }
}
