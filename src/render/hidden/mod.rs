//! Reads what documents hold besides what their pages show, and takes it out of the PDFs that the
//! public gets. Knows nothing of derivatives.

mod passage;
mod xml_text;

pub(super) mod embedded;
pub(super) mod office;
pub(super) mod pdf;
pub(super) mod raw;
