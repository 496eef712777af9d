//! Bytes and a name in, a format with its evidence out. Knows nothing of SQL or of renderers.

mod sample;

use std::{fs::File, path::Path};

use anyhow::Result;
pub use sample::Sample;

use crate::{crawl::transfer::encoding, model::Format};

#[derive(Debug)]
pub struct Identifier {}

impl Identifier {
    pub fn load(_parts_dir: &Path) -> Result<Self> {
        Ok(Self {})
    }

    /// The signature files in use.
    pub fn release(&self) -> Option<&str> {
        None
    }

    /// `file` is the one that `sample` was fed from.
    pub fn identify(&self, name: &[u8], sample: &Sample, _file: &File) -> Format {
        let name = String::from_utf8_lossy(name);
        let by_name = mime_guess::from_path(&*name).first_raw();
        let head = sample.head();
        let is_text = encoding::decode_wide(head).is_some()
            || head.iter().filter(|&&byte| byte < 9).count() * 50 < head.len();
        let (mime, evidence) = match (infer::get(head), by_name) {
            (Some(kind), Some(mime @ "image/svg+xml")) if kind.extension() == "xml" => {
                (mime, "text")
            }
            (Some(kind), _) => (kind.mime_type(), "magic number"),
            (None, Some(mime)) if is_text && !mime.starts_with("application/") => (mime, "text"),
            (None, _) if is_text => ("text/plain", "text"),
            (None, Some(mime)) => (mime, "extension only"),
            (None, None) => return Format::unknown(),
        };
        let mismatch = by_name
            .filter(|named| named.split('/').next() != mime.split('/').next())
            .map(|named| format!("the name suggests {named}, but the bytes are {mime}"));
        let (mime, name, evidence) = (mime.to_owned(), mime.to_owned(), evidence.to_owned());
        Format { mime, name, evidence, mismatch, ..Format::unknown() }
    }
}
