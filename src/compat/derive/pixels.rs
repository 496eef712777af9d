//! `fonds::derive::pixels`.

use std::{fs::File, path::Path};

pub use crate::render::{
    preview::artifacts::{adopt_master, save_master, save_thumbnail},
    raster::is_blank,
};
use crate::{
    config::Limits,
    model::Failure,
    render::{preview::artifacts::thumbnail_from_file, raster::Raster},
};

#[deprecated]
#[doc(hidden)]
pub fn preview(picture: &File, scratch: &Path, limits: &Limits) -> Result<Raster, Failure> {
    thumbnail_from_file(picture, scratch, limits)
}
