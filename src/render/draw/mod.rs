//! Executes the plan of an image request: crops, scales, rotates, recolours and encodes. Decodes
//! only in a child process, and knows nothing of caches, HTTP or access.

mod jpeg2000;
mod output;
mod pdf_writer;
pub(crate) mod pyramid;
mod rasteriser;
mod rotate;
mod source;

pub(crate) use output::rotate_and_encode;
pub use rasteriser::Rasteriser;
pub use source::{ImageData, ImageSource};
