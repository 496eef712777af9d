//! Makes previews, surrogates and text from a file's bytes, in sandboxed child processes, and
//! keeps them in the store. Knows nothing of SQL or of who may see them.

pub mod child;
mod deriver;
pub mod draw;
pub mod pdf;
pub mod pixels;
pub mod raster;
pub mod renderer;
pub mod renderers;
pub(crate) mod task;
pub mod typeset;

pub use deriver::Deriver;
