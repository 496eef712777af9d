//! Scans a file of any size for words about rights, without parsing it.

use std::{io, io::Read};

use memchr::memmem;

use crate::{crawl::typed_path::normalize_name, transfer::metadata};

/// Whether a file in ASCII, UTF-8 or UTF-16 contains any of `words`. The file is reduced to its
/// letters, digits and `>`, in lower case.
fn contains_any(mut file: impl Read, words: &[impl AsRef<[u8]>]) -> io::Result<bool> {
    let mut text = Vec::new();
    let mut chunk = vec![0; 1 << 16];
    loop {
        let length = file.read(&mut chunk)?;
        text.extend(
            chunk[..length]
                .iter()
                .filter(|&&byte| byte.is_ascii_alphanumeric() || byte == b'>')
                .map(u8::to_ascii_lowercase),
        );
        let is_found = words.iter().any(|word| memmem::find(&text, word.as_ref()).is_some());
        if is_found || length == 0 {
            return Ok(is_found);
        }
        // A word may span two chunks.
        text.drain(..text.len().saturating_sub(32));
    }
}

/// Whether a METS file contains anything that may affect access. Most do not, and are then not
/// parsed, so no size limit applies to them.
pub fn may_restrict(file: impl Read) -> io::Result<bool> {
    let elements = metadata::access_headings().map(|key| format!("{key}>"));
    contains_any(file, &Vec::from_iter(elements.chain(["rightsmd".to_owned()])))
}

/// Whether an unparsed file states rights, judging by its name and its element names.
pub fn states_rights(name: &[u8], file: impl Read) -> io::Result<bool> {
    let words =
        ["rightsstatement", "rightsgranted", "accessrights", "accesscondition", "accessrestrict"];
    Ok(normalize_name(name).starts_with("rights") || contains_any(file, &words)?)
}
