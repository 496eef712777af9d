//! One renderer for each family of formats, and the choice between them.

mod family;
mod original;
mod table;
mod text;
mod written;

use super::renderer::Renderer;
use crate::model::{Format, Recipe};

/// The first that reads a format gets it, so the particular come before the general.
static ALL: &[&dyn Renderer] = &[&table::Table, &text::Code, &text::Prose];

pub fn for_format(format: &Format) -> Option<&'static dyn Renderer> {
    ALL.iter().copied().find(|renderer| renderer.reads(format))
}

pub fn by_recipe(recipe: &Recipe) -> Option<&'static dyn Renderer> {
    ALL.iter().copied().find(|renderer| renderer.recipe() == *recipe)
}
