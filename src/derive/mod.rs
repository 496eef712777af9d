//! Makes previews, surrogates and text from a file's bytes, in sandboxed child processes, and
//! keeps them in the store. Knows nothing of SQL or of who may see them.

pub mod child;
pub mod children;
mod deriver;
pub mod draw;
pub mod images;
pub mod pdf;
pub mod pixels;
pub mod raster;
pub mod renderer;
pub mod renderers;
pub mod store;
mod task;
pub mod typeset;

pub use children::sandbox;
pub use deriver::Deriver;
