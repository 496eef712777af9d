//! Encodes lossless JPEG 2000 with OpenJPEG.

use std::{ffi::CString, mem, os::unix::ffi::OsStrExt, ptr::NonNull, slice};

use image::DynamicImage;
use openjpeg_sys as opj;

use crate::{model::Failure, render::raster::unwritable};

/// The side of a tile. Tiling keeps the encoder's memory independent of the picture's size.
const TILE_SIDE: i32 = 1024;

/// A pointer that OpenJPEG allocated, with the function that frees it.
struct OpjBox<T>(NonNull<T>, unsafe extern "C" fn(*mut T));

impl<T> OpjBox<T> {
    fn new(pointer: *mut T, free: unsafe extern "C" fn(*mut T)) -> Result<Self, Failure> {
        NonNull::new(pointer).map(|pointer| Self(pointer, free)).ok_or_else(encoder_failure)
    }
}

impl<T> Drop for OpjBox<T> {
    fn drop(&mut self) {
        // SAFETY: this function matches the pointer's constructor, and frees it only once.
        unsafe { (self.1)(self.0.as_ptr()) }
    }
}

/// `picture` must be 8-bit grey or RGB.
pub(super) fn encode(picture: &DynamicImage) -> Result<Vec<u8>, Failure> {
    let file = tempfile::NamedTempFile::new().map_err(unwritable)?;
    let path = CString::new(file.path().as_os_str().as_bytes()).map_err(unwritable)?;
    let image = to_opj_image(picture)?;
    // SAFETY: the parameters are plain numbers, for which zero is valid. Each pointer is non-null
    // and outlives the calls, which are made in the order that OpenJPEG documents.
    let is_written = unsafe {
        let mut settings: opj::opj_cparameters_t = mem::zeroed();
        opj::opj_set_default_encoder_parameters(&mut settings);
        settings.tcp_numlayers = 1;
        settings.cp_disto_alloc = 1;
        settings.tile_size_on = 1;
        settings.cp_tdx = TILE_SIDE;
        settings.cp_tdy = TILE_SIDE;
        settings.tcp_mct = picture.color().has_color() as _;
        settings.numresolution = picture.width().min(picture.height()).ilog2().min(5) as i32 + 1;

        let codec = opj::opj_create_compress(opj::CODEC_FORMAT::OPJ_CODEC_JP2);
        let codec = OpjBox::new(codec, opj::opj_destroy_codec)?;
        let stream = opj::opj_stream_create_default_file_stream(path.as_ptr(), 0);
        let stream = OpjBox::new(stream, opj::opj_stream_destroy)?;
        let codec = codec.0.as_ptr();
        let stream = stream.0.as_ptr();
        let image = image.0.as_ptr();
        opj::opj_setup_encoder(codec, &mut settings, image) != 0
            && opj::opj_start_compress(codec, image, stream) != 0
            && opj::opj_encode(codec, stream) != 0
            && opj::opj_end_compress(codec, stream) != 0
    };
    if is_written { std::fs::read(file.path()).map_err(unwritable) } else { Err(encoder_failure()) }
}

fn to_opj_image(picture: &DynamicImage) -> Result<OpjBox<opj::opj_image_t>, Failure> {
    let (width, height) = (picture.width(), picture.height());
    let (count, space) = match picture.color().has_color() {
        true => (3, opj::COLOR_SPACE::OPJ_CLRSPC_SRGB),
        false => (1, opj::COLOR_SPACE::OPJ_CLRSPC_GRAY),
    };
    // SAFETY: zero is valid for each field of a component's parameters. `opj_image_create` reads
    // `count` of them, and returns as many components of `width` × `height` zeroed samples.
    unsafe {
        let parameters = opj::opj_image_cmptparm_t {
            dx: 1,
            dy: 1,
            w: width,
            h: height,
            prec: 8,
            ..mem::zeroed()
        };
        let image = opj::opj_image_create(count as u32, [parameters; 3].as_mut_ptr(), space);
        let mut image = OpjBox::new(image, opj::opj_image_destroy)?;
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

fn encoder_failure() -> Failure {
    unwritable("OpenJPEG refused the picture")
}
