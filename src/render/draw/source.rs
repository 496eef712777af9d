//! What an image is drawn from: its description, and the bytes behind it.

use std::{fs::File, io};

use serde::{Deserialize, Serialize};

use crate::{
    model::{Failure, Notice, PixelSource, Recipe, TextLayout},
    render::raster::unreadable,
};

/// Where an image's pixels come from. Its JSON is part of the image's cache key.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ImageSource {
    /// A file, which is sent with the task. Pages count from 0; `None` is the thumbnail's page.
    Drawn {
        pixels: PixelSource,
        recipe: Recipe,
        page: Option<u32>,
    },
    /// A text excerpt, which is sent with the task.
    Typeset {
        layout: TextLayout,
        recipe: Recipe,
    },
    Card {
        name: String,
        format: String,
        bytes: u64,
    },
    Notice(Notice),
}

impl ImageSource {
    /// Whether it is a PDF page, which can be drawn at any scale and so needs no pyramid.
    pub fn is_pdf(&self) -> bool {
        matches!(self, Self::Drawn { pixels: PixelSource::Pdf | PixelSource::Converted, .. })
    }
}

/// The bytes that an [`ImageSource`] is read from.
#[derive(Debug, Default)]
pub enum ImageData {
    #[default]
    Nothing,
    /// A file in the source folder, where it can change.
    Original(File),
    /// A file in the store or the cache.
    Kept(File),
    Excerpt(String),
}

impl ImageData {
    pub fn file(&self) -> Result<&File, Failure> {
        match self {
            Self::Original(file) | Self::Kept(file) => Ok(file),
            _ => Err(unreadable(io::ErrorKind::NotFound.into())),
        }
    }
}
