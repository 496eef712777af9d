//! Exif orientations.

use image::metadata::Orientation;

use crate::model::Size;

pub(super) fn orientation_from_tag(tag: Option<u32>) -> Orientation {
    let orientation = tag.and_then(|tag| Orientation::from_exif(tag.try_into().ok()?));
    orientation.unwrap_or(Orientation::NoTransforms)
}

pub(super) fn is_sideways(orientation: Orientation) -> bool {
    orientation.to_exif() >= 5
}

/// Swaps width and height where the orientation does.
pub(super) fn oriented_size(size: Size, orientation: Orientation) -> Size {
    if is_sideways(orientation) { Size::new(size.height, size.width) } else { size }
}
