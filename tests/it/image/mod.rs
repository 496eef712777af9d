//! The Image API, and the children that decode for it.

mod children;
mod documents;
pub mod fixtures;
mod information;
mod load;
mod parameters;
mod pictures;
mod site;
mod viewer;
