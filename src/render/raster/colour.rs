//! Turns rows of 8-bit grey, RGB or CMYK samples into sRGB on white, by their ICC profile.

use std::{cell::RefCell, rc::Rc};

use image::{DynamicImage, RgbImage};
use lcms2::{Flags, Intent, PixelFormat, Profile, Transform};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Space {
    Grey,
    Rgb,
    /// 0 is no ink.
    Cmyk,
}

impl Space {
    pub fn channels(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::Rgb => 3,
            Self::Cmyk => 4,
        }
    }
}

/// The sample that follows a pixel's colour, if any.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Alpha {
    None,
    Straight,
    Premultiplied,
}

type Shared = Option<Rc<Transform<u8, u8>>>;

pub struct Colour {
    space: Space,
    alpha: Alpha,
    transform: Shared,
    opaque: Vec<u8>,
}

impl Colour {
    /// A profile that is damaged, or is for another space, is ignored, as viewers do.
    pub fn new(space: Space, alpha: Alpha, profile: Option<&[u8]>) -> Self {
        let transform = profile.and_then(|profile| transform(space, profile));
        Self { space, alpha, transform, opaque: Vec::new() }
    }

    /// Samples in one pixel.
    pub fn channels(&self) -> usize {
        self.space.channels() + usize::from(self.alpha != Alpha::None)
    }

    pub fn convert(&mut self, samples: &[u8], rgb: &mut [u8]) {
        if self.alpha == Alpha::None {
            return to_srgb(self.space, &self.transform, samples, rgb);
        }
        let pixels = samples.chunks_exact(self.channels()).filter_map(<[u8]>::split_last);
        self.opaque.clear();
        for (&alpha, colour) in pixels.clone() {
            match (self.alpha, u32::from(alpha)) {
                (Alpha::Premultiplied, alpha @ 1..255) => self.opaque.extend(
                    colour.iter().map(|&value| (u32::from(value) * 255 / alpha).min(255) as u8),
                ),
                _ => self.opaque.extend_from_slice(colour),
            }
        }
        to_srgb(self.space, &self.transform, &self.opaque, rgb);
        for (pixel, (&alpha, _)) in rgb.as_chunks_mut::<3>().0.iter_mut().zip(pixels) {
            if alpha < 255 {
                *pixel = pixel.map(|value| 255 - product(255 - value, alpha));
            }
        }
    }
}

fn to_srgb(space: Space, transform: &Shared, samples: &[u8], rgb: &mut [u8]) {
    if let Some(transform) = transform {
        return transform.transform_pixels(samples, rgb);
    }
    let pixels = rgb.as_chunks_mut::<3>().0.iter_mut();
    match space {
        Space::Rgb => rgb.copy_from_slice(samples),
        Space::Grey => pixels.zip(samples).for_each(|(pixel, &grey)| *pixel = [grey; 3]),
        Space::Cmyk => {
            for (pixel, &[c, m, y, k]) in pixels.zip(samples.as_chunks::<4>().0) {
                *pixel = [c, m, y].map(|ink| product(255 - ink, 255 - k));
            }
        }
    }
}

/// Of two fractions of 255.
fn product(a: u8, b: u8) -> u8 {
    ((u32::from(a) * u32::from(b) + 127) / 255) as u8
}

/// Building a transform takes longer than a thumbnail, and one camera's pictures share a profile.
fn transform(space: Space, profile: &[u8]) -> Shared {
    thread_local! {
        static LAST: RefCell<Option<(Space, Vec<u8>, Shared)>> = const { RefCell::new(None) };
    }
    LAST.with_borrow_mut(|last| {
        last.take_if(|(its_space, its_profile, _)| *its_space != space || its_profile != profile);
        last.get_or_insert_with(|| (space, profile.to_vec(), build(space, profile))).2.clone()
    })
}

fn build(space: Space, profile: &[u8]) -> Shared {
    let format = match space {
        Space::Grey => PixelFormat::GRAY_8,
        Space::Rgb => PixelFormat::RGB_8,
        Space::Cmyk => PixelFormat::CMYK_8,
    };
    let (from, to) = (Profile::new_icc(profile).ok()?, Profile::new_srgb());
    let (intent, flags) = (Intent::RelativeColorimetric, Flags::BLACKPOINT_COMPENSATION);
    Transform::new_flags(&from, format, &to, PixelFormat::RGB_8, intent, flags).ok().map(Rc::new)
}

/// Any picture as 8-bit RGB, with what was transparent in white.
pub fn on_white(picture: &DynamicImage) -> RgbImage {
    if !picture.has_alpha() {
        return picture.to_rgb8();
    }
    let mut flat = RgbImage::new(picture.width(), picture.height());
    Colour::new(Space::Rgb, Alpha::Straight, None).convert(&picture.to_rgba8(), &mut flat);
    flat
}
