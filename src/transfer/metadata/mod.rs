//! Parses a transfer's descriptions and rights, from tables (CSV, xlsx, JSON) and from METS, into
//! statements about entries. Knows nothing of where in a source such files are found.

mod column;
mod description_row;
mod file;
mod mets;
mod rights;
mod statement;

pub(super) use column::{access_headings, is_about_access};
pub(super) use description_row::states_restriction;
pub(super) use file::{MetadataFile, MetadataKind, read_tables_by_extension};
pub(super) use mets::{Mets, MetsFile, Structure, UUID_LENGTH};
pub(super) use statement::EntryStatement;
