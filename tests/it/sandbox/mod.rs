//! What confines the renderers, and what `fonds doctor` says of it.

mod doctor;
mod exploited_decoder;
mod kernel;
mod locks;
mod required;
