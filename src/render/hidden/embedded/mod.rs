//! Decides which parts of a document are embedded files. The unpacker gives just these as members,
//! so the search of a document's bytes may leave just these to it.

pub(crate) mod ole;
pub(crate) mod package;
