//! Makes previews, surrogates and text from a file's bytes, in sandboxed child processes, and
//! keeps them in the store. Knows nothing of SQL or of who may see them.

pub mod renderer;
pub mod renderers;
pub mod store;
pub mod typeset;
