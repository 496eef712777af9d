//! Mirrors and rotates a picture.

use image::{DynamicImage, RgbImage, Rgba, RgbaImage, imageops};

use crate::model::{Size, plan::Rotation};

/// With transparent corners, where the angle leaves any.
pub fn turn(mut picture: RgbImage, rotation: Rotation) -> DynamicImage {
    if rotation.mirrored {
        imageops::flip_horizontal_in_place(&mut picture);
    }
    let picture = DynamicImage::from(picture);
    match rotation.quarter_turns() {
        Some(0) => picture,
        Some(1) => picture.rotate90(),
        Some(2) => picture.rotate180(),
        Some(_) => picture.rotate270(),
        None => askew(&picture.into_rgb8(), rotation).into(),
    }
}

fn askew(picture: &RgbImage, rotation: Rotation) -> RgbaImage {
    let (width, height) = (f64::from(picture.width()), f64::from(picture.height()));
    let bounds = rotation.bounds(Size::new(picture.width(), picture.height()));
    let (sin, cos) = rotation.degrees().to_radians().sin_cos();
    RgbaImage::from_fn(bounds.width, bounds.height, |x, y| {
        let from_centre = |pixel: u32, side: u32| f64::from(pixel) + 0.5 - f64::from(side) / 2.0;
        let (x, y) = (from_centre(x, bounds.width), from_centre(y, bounds.height));
        let (x, y) = (x * cos + y * sin, y * cos - x * sin);
        // How much of the pixel the picture covers, which smooths its edges.
        let inside = |at: f64, side: f64| (side / 2.0 + 0.5 - at.abs()).clamp(0.0, 1.0);
        let cover = inside(x, width) * inside(y, height);
        if cover == 0.0 {
            return Rgba([255, 255, 255, 0]);
        }
        let [red, green, blue] = between(picture, x + width / 2.0 - 0.5, y + height / 2.0 - 0.5);
        Rgba([red, green, blue, (cover * 255.0).round() as u8])
    })
}

/// The colour at a point between four pixels.
fn between(picture: &RgbImage, x: f64, y: f64) -> [u8; 3] {
    let neighbours = |at: f64, side: u32| {
        let at = at.clamp(0.0, f64::from(side - 1));
        (at as u32, (at as u32 + 1).min(side - 1), at.fract())
    };
    let (left, right, across) = neighbours(x, picture.width());
    let (top, bottom, down) = neighbours(y, picture.height());
    let corners =
        [(left, top), (right, top), (left, bottom), (right, bottom)].map(|at| picture[at]);
    let mix = |a: f64, b: f64, share: f64| a + (b - a) * share;
    [0, 1, 2].map(|channel| {
        let [a, b, c, d] = corners.map(|pixel| f64::from(pixel[channel]));
        mix(mix(a, b, across), mix(c, d, across), down).round() as u8
    })
}
