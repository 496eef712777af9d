//! Parses the parameters of an image request. Needs to know nothing about the image.

use crate::model::{ImageEncoding, Quality, Rect, Rotation, Size};

/// Why a request is rejected. Each message names the offending parameter.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ImageRequestError {
    /// Status 400.
    #[error("The {parameter} is wrong: {reason}.")]
    Wrong { parameter: &'static str, reason: String },
    /// Status 501: the request is valid, but the image is too large for the format.
    #[error("The format {0} cannot hold a side of more than {n} pixels.", n = .0.longest_side())]
    BeyondFormat(ImageEncoding),
}

pub(super) fn invalid(parameter: &'static str, reason: impl Into<String>) -> ImageRequestError {
    ImageRequestError::Wrong { parameter, reason: reason.into() }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ImageRequest {
    pub(super) region: RegionParameter,
    pub(super) scale: SizeParameter,
    /// Whether the size began with `^`.
    pub(super) allows_upscaling: bool,
    pub(super) rotation: Rotation,
    pub(super) quality: Quality,
    pub(super) encoding: ImageEncoding,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum RegionParameter {
    Full,
    Square,
    Pixels(Rect),
    Percent([f64; 4]),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum SizeParameter {
    Max,
    Width(u32),
    Height(u32),
    Percent(f64),
    Exact(Size),
    Confined(Size),
}

impl ImageRequest {
    /// Takes the last four segments of the URL, percent-decoded.
    pub fn parse([region, size, rotation, name]: [&str; 4]) -> Result<Self, ImageRequestError> {
        let (allows_upscaling, size) = strip_flag(size, '^');
        let (quality, format) = name.rsplit_once('.').unwrap_or((name, ""));
        let expected = |parameter, forms| move || invalid(parameter, format!("it must be {forms}"));
        Ok(Self {
            region: parse_region(region)
                .ok_or_else(expected("region", "full, square, x,y,w,h or pct:x,y,w,h"))?,
            scale: parse_size(size).ok_or_else(expected(
                "size",
                "max, \"w,\", \",h\", pct:n, \"w,h\" or \"!w,h\", with ^ in front to enlarge",
            ))?,
            allows_upscaling,
            rotation: parse_rotation(rotation)
                .ok_or_else(expected("rotation", "from 0 to 360, with ! in front to mirror"))?,
            quality: (quality == "default")
                .then_some(Quality::Color)
                .or_else(|| Quality::ALL.iter().copied().find(|known| known.as_str() == quality))
                .ok_or_else(expected("quality", "default, color, gray or bitonal"))?,
            encoding: (ImageEncoding::ALL.iter().copied().find(|known| known.as_str() == format))
                .ok_or_else(expected("format", "jpg, png, webp, gif, tif, pdf or jp2"))?,
        })
    }
}

fn parse_region(text: &str) -> Option<RegionParameter> {
    Some(match (text, text.strip_prefix("pct:")) {
        ("full", _) => RegionParameter::Full,
        ("square", _) => RegionParameter::Square,
        (_, Some(numbers)) => RegionParameter::Percent(parse_four(numbers, parse_decimal)?),
        (_, None) => {
            let [x, y, width, height] = parse_four(text, parse_integer)?;
            RegionParameter::Pixels(Rect { x, y, width, height })
        }
    })
}

fn parse_size(text: &str) -> Option<SizeParameter> {
    if text == "max" {
        return Some(SizeParameter::Max);
    }
    if let Some(number) = text.strip_prefix("pct:") {
        return parse_decimal(number).map(SizeParameter::Percent);
    }
    let (is_confined, text) = strip_flag(text, '!');
    Some(match (is_confined, text.split_once(',')?) {
        (false, (width, "")) => SizeParameter::Width(parse_integer(width)?),
        (false, ("", height)) => SizeParameter::Height(parse_integer(height)?),
        (false, (width, height)) => {
            SizeParameter::Exact(Size::new(parse_integer(width)?, parse_integer(height)?))
        }
        (true, (width, height)) => {
            SizeParameter::Confined(Size::new(parse_integer(width)?, parse_integer(height)?))
        }
    })
}

fn parse_rotation(text: &str) -> Option<Rotation> {
    let (mirrored, text) = strip_flag(text, '!');
    let degrees = parse_decimal(text).filter(|&degrees| degrees <= 360.0)?;
    let angle = (degrees * f64::from(Rotation::DEGREE)).round() as u32;
    Some(Rotation { mirrored, angle: angle % (360 * Rotation::DEGREE) })
}

/// Whether `text` starts with `flag`, and the text after it.
fn strip_flag(text: &str, flag: char) -> (bool, &str) {
    text.strip_prefix(flag).map_or((false, text), |rest| (true, rest))
}

fn parse_four<T>(text: &str, number: fn(&str) -> Option<T>) -> Option<[T; 4]> {
    let mut fields = text.split(',');
    let mut next = || number(fields.next()?);
    let numbers = [next()?, next()?, next()?, next()?];
    fields.next().is_none().then_some(numbers)
}

/// Digits only: `parse` would also take a sign. Overflow saturates, which is outside any image.
fn parse_integer(text: &str) -> Option<u32> {
    let is_digits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    is_digits.then(|| text.parse().unwrap_or(u32::MAX))
}

/// Digits and a point only: `parse` would also take `1e3`, `inf` and `NaN`.
fn parse_decimal(text: &str) -> Option<f64> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    text.parse().ok().filter(|number: &f64| is_plain && number.is_finite())
}
