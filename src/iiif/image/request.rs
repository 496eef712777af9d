//! The grammar of an image request, before anything is known of the image.

use crate::model::{
    Size,
    plan::{Encoding, Quality, Rect, Rotation},
};

/// Why a request gets no image. Each message names the parameter at fault.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// Status 400.
    #[error("The {parameter} is wrong: {reason}.")]
    Wrong { parameter: &'static str, reason: String },
    /// Status 501: the request is right, but the format cannot hold the picture.
    #[error("The format {0} cannot hold a side of more than {n} pixels.", n = .0.longest_side())]
    BeyondFormat(Encoding),
}

pub(super) fn wrong(parameter: &'static str, reason: impl Into<String>) -> Refusal {
    Refusal::Wrong { parameter, reason: reason.into() }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Request {
    pub(super) region: Region,
    pub(super) scale: Scale,
    /// Whether the size began with `^`.
    pub(super) may_enlarge: bool,
    pub(super) rotation: Rotation,
    pub(super) quality: Quality,
    pub(super) encoding: Encoding,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Region {
    Full,
    Square,
    Pixels(Rect),
    Percent([f64; 4]),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Max,
    Width(u32),
    Height(u32),
    Percent(f64),
    Exact(Size),
    Confined(Size),
}

impl Request {
    /// From the last four segments of an address, percent-decoded.
    pub fn parse([region, size, rotation, name]: [&str; 4]) -> Result<Self, Refusal> {
        let (may_enlarge, size) = without(size, '^');
        let (quality, format) = name.rsplit_once('.').unwrap_or((name, ""));
        let needs = |parameter, forms| move || wrong(parameter, format!("it must be {forms}"));
        Ok(Self {
            region: parse_region(region)
                .ok_or_else(needs("region", "full, square, x,y,w,h or pct:x,y,w,h"))?,
            scale: parse_scale(size).ok_or_else(needs(
                "size",
                "max, \"w,\", \",h\", pct:n, \"w,h\" or \"!w,h\", with ^ in front to enlarge",
            ))?,
            may_enlarge,
            rotation: parse_rotation(rotation)
                .ok_or_else(needs("rotation", "from 0 to 360, with ! in front to mirror"))?,
            quality: (quality == "default")
                .then_some(Quality::Color)
                .or_else(|| Quality::ALL.iter().copied().find(|known| known.as_str() == quality))
                .ok_or_else(needs("quality", "default, color, gray or bitonal"))?,
            encoding: (Encoding::ALL.iter().copied().find(|known| known.as_str() == format))
                .ok_or_else(needs("format", "jpg, png, webp, gif, tif, pdf or jp2"))?,
        })
    }
}

fn parse_region(text: &str) -> Option<Region> {
    Some(match (text, text.strip_prefix("pct:")) {
        ("full", _) => Region::Full,
        ("square", _) => Region::Square,
        (_, Some(numbers)) => Region::Percent(list(numbers, decimal)?),
        (_, None) => {
            let [x, y, width, height] = list(text, integer)?;
            Region::Pixels(Rect { x, y, width, height })
        }
    })
}

fn parse_scale(text: &str) -> Option<Scale> {
    if text == "max" {
        return Some(Scale::Max);
    }
    if let Some(number) = text.strip_prefix("pct:") {
        return decimal(number).map(Scale::Percent);
    }
    let (is_confined, text) = without(text, '!');
    Some(match (is_confined, text.split_once(',')?) {
        (false, (width, "")) => Scale::Width(integer(width)?),
        (false, ("", height)) => Scale::Height(integer(height)?),
        (false, (width, height)) => Scale::Exact(Size::new(integer(width)?, integer(height)?)),
        (true, (width, height)) => Scale::Confined(Size::new(integer(width)?, integer(height)?)),
    })
}

fn parse_rotation(text: &str) -> Option<Rotation> {
    let (mirrored, text) = without(text, '!');
    let degrees = decimal(text).filter(|&degrees| degrees <= 360.0)?;
    let angle = (degrees * f64::from(Rotation::DEGREE)).round() as u32;
    Some(Rotation { mirrored, angle: angle % (360 * Rotation::DEGREE) })
}

fn without(text: &str, mark: char) -> (bool, &str) {
    text.strip_prefix(mark).map_or((false, text), |rest| (true, rest))
}

fn list<T>(text: &str, number: fn(&str) -> Option<T>) -> Option<[T; 4]> {
    let mut parts = text.split(',');
    let mut next = || number(parts.next()?);
    let numbers = [next()?, next()?, next()?, next()?];
    parts.next().is_none().then_some(numbers)
}

/// Digits only: `parse` would also take a sign. A number past any image's edge is as good as another.
fn integer(text: &str) -> Option<u32> {
    let is_digits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    is_digits.then(|| text.parse().unwrap_or(u32::MAX))
}

/// Digits and a point only: `parse` would also take `1e3`, `inf` and `NaN`.
fn decimal(text: &str) -> Option<f64> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    text.parse().ok().filter(|number: &f64| is_plain && number.is_finite())
}
