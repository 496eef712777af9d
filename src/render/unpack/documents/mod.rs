//! Files that are attached to PDFs or embedded in documents. Most have none, and then give no
//! members and no failure, even if they are damaged: their renderer reports that.

mod native;

mod object;

mod package;
mod powerpoint;
mod rtf;

mod office;
mod pdf;

#[cfg(test)]
mod tests;

use super::Unpacker;

pub(super) const UNPACKERS: &[&dyn Unpacker] = &[&pdf::PdfUnpacker, &office::OfficeUnpacker];
