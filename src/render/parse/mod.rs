//! Parsers that several renderers or previews share. They return text, bytes or pictures, and know
//! nothing of derivatives or of outside programs.

pub(super) mod apple_single;
pub(super) mod binhex;
pub(super) mod compound;
pub(super) mod encoded_data;
pub(super) mod html;
pub(super) mod image_file;
pub(super) mod integer;
pub(super) mod mac_binary;
pub(super) mod mac_file;
pub(super) mod markup;
pub(super) mod mime;
pub(super) mod name_list;
pub(super) mod prose;
pub(super) mod resource_fork;
pub(super) mod rtf;
pub(super) mod static_regex;
pub(super) mod storage_copy;
pub(super) mod word_star;
pub(super) mod xml_events;
pub(super) mod zip_package;
