//! Writes lossless JPEG 2000 through OpenJPEG.

use std::{ffi::CString, mem, os::unix::ffi::OsStrExt, ptr::NonNull, slice};

use image::DynamicImage;
use openjpeg_sys as opj;

use crate::{model::Failure, render::raster::unwritable};

/// In tiles of this side, the encoder's own memory does not grow with the picture.
const TILE: i32 = 1024;

/// Something that OpenJPEG allocated, with the function that frees it.
struct Owned<T>(NonNull<T>, unsafe extern "C" fn(*mut T));

impl<T> Owned<T> {
    fn new(made: *mut T, free: unsafe extern "C" fn(*mut T)) -> Result<Self, Failure> {
        NonNull::new(made).map(|made| Self(made, free)).ok_or_else(refused)
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the pointer came from the constructor that matches this function, and is freed once.
        unsafe { (self.1)(self.0.as_ptr()) }
    }
}

/// `picture` is 8-bit grey or RGB.
pub fn encode(picture: &DynamicImage) -> Result<Vec<u8>, Failure> {
    let file = tempfile::NamedTempFile::new().map_err(unwritable)?;
    let path = CString::new(file.path().as_os_str().as_bytes()).map_err(unwritable)?;
    let image = components(picture)?;
    // SAFETY: the parameters are plain numbers, for which zero is valid. Each pointer is non-null
    // and outlives the calls, which are made in the order that OpenJPEG documents.
    let is_written = unsafe {
        let mut settings: opj::opj_cparameters_t = mem::zeroed();
        opj::opj_set_default_encoder_parameters(&mut settings);
        (settings.tcp_numlayers, settings.cp_disto_alloc) = (1, 1);
        (settings.tile_size_on, settings.cp_tdx, settings.cp_tdy) = (1, TILE, TILE);
        settings.tcp_mct = picture.color().has_color() as _;
        settings.numresolution = picture.width().min(picture.height()).ilog2().min(5) as i32 + 1;

        let codec = opj::opj_create_compress(opj::CODEC_FORMAT::OPJ_CODEC_JP2);
        let codec = Owned::new(codec, opj::opj_destroy_codec)?;
        let stream = opj::opj_stream_create_default_file_stream(path.as_ptr(), 0);
        let stream = Owned::new(stream, opj::opj_stream_destroy)?;
        let (codec, stream, image) = (codec.0.as_ptr(), stream.0.as_ptr(), image.0.as_ptr());
        opj::opj_setup_encoder(codec, &mut settings, image) != 0
            && opj::opj_start_compress(codec, image, stream) != 0
            && opj::opj_encode(codec, stream) != 0
            && opj::opj_end_compress(codec, stream) != 0
    };
    if is_written { std::fs::read(file.path()).map_err(unwritable) } else { Err(refused()) }
}

fn components(picture: &DynamicImage) -> Result<Owned<opj::opj_image_t>, Failure> {
    let (width, height) = (picture.width(), picture.height());
    let (count, space) = match picture.color().has_color() {
        true => (3, opj::COLOR_SPACE::OPJ_CLRSPC_SRGB),
        false => (1, opj::COLOR_SPACE::OPJ_CLRSPC_GRAY),
    };
    // SAFETY: zero is valid for each field of a component's description. `opj_image_create` reads
    // `count` of them, and gives as many components of `width` × `height` zeroed numbers.
    unsafe {
        let each = opj::opj_image_cmptparm_t {
            dx: 1,
            dy: 1,
            w: width,
            h: height,
            prec: 8,
            ..mem::zeroed()
        };
        let image = opj::opj_image_create(count as u32, [each; 3].as_mut_ptr(), space);
        let mut image = Owned::new(image, opj::opj_image_destroy)?;
        let header = image.0.as_mut();
        (header.x1, header.y1) = (width, height);
        for (channel, component) in slice::from_raw_parts(header.comps, count).iter().enumerate() {
            let plane = slice::from_raw_parts_mut(component.data, width as usize * height as usize);
            let samples = picture.as_bytes().iter().skip(channel).step_by(count);
            plane.iter_mut().zip(samples).for_each(|(to, &sample)| *to = sample.into());
        }
        Ok(image)
    }
}

fn refused() -> Failure {
    unwritable("OpenJPEG refused the picture")
}
