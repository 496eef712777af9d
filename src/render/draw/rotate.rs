//! Mirrors and rotates a picture.

use image::{DynamicImage, RgbImage, Rgba, RgbaImage, imageops};

use crate::model::{Rotation, Size};

/// An angle that is not a multiple of 90° leaves transparent corners.
pub(super) fn mirror_and_rotate(mut picture: RgbImage, rotation: Rotation) -> DynamicImage {
    if rotation.mirrored {
        imageops::flip_horizontal_in_place(&mut picture);
    }
    let picture = DynamicImage::from(picture);
    match rotation.quarter_turns() {
        Some(0) => picture,
        Some(1) => picture.rotate90(),
        Some(2) => picture.rotate180(),
        Some(_) => picture.rotate270(),
        None => rotate_by_any_angle(&picture.into_rgb8(), rotation).into(),
    }
}

fn rotate_by_any_angle(picture: &RgbImage, rotation: Rotation) -> RgbaImage {
    let (width, height) = (f64::from(picture.width()), f64::from(picture.height()));
    let bounds = rotation.bounds(Size::new(picture.width(), picture.height()));
    let (sin, cos) = rotation.degrees().to_radians().sin_cos();
    RgbaImage::from_fn(bounds.width, bounds.height, |x, y| {
        let from_centre = |pixel: u32, side: u32| f64::from(pixel) + 0.5 - f64::from(side) / 2.0;
        let (x, y) = (from_centre(x, bounds.width), from_centre(y, bounds.height));
        let (x, y) = (x * cos + y * sin, y * cos - x * sin);
        // How much of the pixel the picture covers, which smooths its edges.
        let inside = |position: f64, side: f64| (side / 2.0 + 0.5 - position.abs()).clamp(0.0, 1.0);
        let coverage = inside(x, width) * inside(y, height);
        if coverage == 0.0 {
            return Rgba([255, 255, 255, 0]);
        }
        let [red, green, blue] =
            sample_bilinear(picture, x + width / 2.0 - 0.5, y + height / 2.0 - 0.5);
        Rgba([red, green, blue, (coverage * 255.0).round() as u8])
    })
}

/// Interpolates the colour at a point between four pixels.
fn sample_bilinear(picture: &RgbImage, x: f64, y: f64) -> [u8; 3] {
    let neighbours = |position: f64, side: u32| {
        let position = position.clamp(0.0, f64::from(side - 1));
        (position as u32, (position as u32 + 1).min(side - 1), position.fract())
    };
    let (left, right, x_fraction) = neighbours(x, picture.width());
    let (top, bottom, y_fraction) = neighbours(y, picture.height());
    let corners = [(left, top), (right, top), (left, bottom), (right, bottom)]
        .map(|position| picture[position]);
    let lerp = |a: f64, b: f64, fraction: f64| a + (b - a) * fraction;
    [0, 1, 2].map(|channel| {
        let [a, b, c, d] = corners.map(|pixel| f64::from(pixel[channel]));
        lerp(lerp(a, b, x_fraction), lerp(c, d, x_fraction), y_fraction).round() as u8
    })
}
