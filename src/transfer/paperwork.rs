//! Recognises, by name and place, the entries of a source that document a transfer: anywhere in
//! it, since a folder may hold any number of transfers and AIPs.

use std::io::{
    Read, {self},
};

use memchr::memmem;

use super::{
    column, copies,
    documentation::table_kind,
    layout::{
        SUBMISSION, {self},
    },
    names::loose,
    sheet::Kind,
};
use crate::model::{EntryKind, RawPath};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Paper {
    /// A folder that is never public.
    Submission,
    Table(Kind),
    /// Another file in a `metadata` folder, which may state rights in a form that is not read.
    Unread,
    Checksums,
    /// A bag's manifest, or the like: it names the files beside it.
    FileList,
    /// `objects/metadata`, `logs` or `thumbnails`, if a METS file shows them to be an AIP's.
    AipFolder,
}

impl Paper {
    /// `path` starts at the top of the source.
    pub fn of(path: &RawPath, kind: EntryKind) -> Option<Self> {
        let is = |name: Option<&[u8]>, known: &str| {
            name.is_some_and(|it| it.eq_ignore_ascii_case(known.as_bytes()))
        };
        let mut names = path.segments().rev();
        let (name, parent) = (names.next(), names.next());
        match kind {
            EntryKind::Folder if is(name, SUBMISSION) => Some(Self::Submission),
            EntryKind::Folder => {
                let is_aip = is(name, "metadata") && is(parent, "objects")
                    || is(name, "logs")
                    || is(name, "thumbnails");
                is_aip.then_some(Self::AipFolder)
            }
            EntryKind::File => {
                let (lower, is_metadata) = (name?.to_ascii_lowercase(), is(parent, "metadata"));
                let is_manifest = lower.starts_with(b"manifest-")
                    && lower.ends_with(b".txt")
                    && layout::checksum_file(&[b"checksum.", &lower[9..lower.len() - 4]].concat())
                        .is_some();
                match table_kind(&lower) {
                    Some(kind) => Some(Self::Table(kind)),
                    None if is_manifest || lower == copies::PAIRS.as_bytes() => {
                        Some(Self::FileList)
                    }
                    None if is_metadata && layout::checksum_file(&lower).is_some() => {
                        Some(Self::Checksums)
                    }
                    None => {
                        let is_structured = lower.ends_with(b".xml") || lower.ends_with(b".json");
                        let is_named =
                            [&b"rights"[..], b"premis"].iter().any(|word| lower.starts_with(word));
                        (is_metadata && (is_structured || is_named)).then_some(Self::Unread)
                    }
                }
            }
            _ => None,
        }
    }
}

/// The top of the transfer that the table or list at `path` belongs to.
pub fn top_of(path: &RawPath) -> RawPath {
    // An AIP keeps its transfers' own tables among its objects.
    let is_kept = |folder: &RawPath| {
        let mut names = folder.segments().rev().map(loose);
        let (name, parent) = (names.next().unwrap_or_default(), names.next().unwrap_or_default());
        parent == "objects" && (name == "metadata" || name.eq_ignore_ascii_case(SUBMISSION))
    };
    let folder = path.parent().unwrap_or_default();
    let above = folder.ancestors().find(is_kept).and_then(|kept| kept.ancestors().nth(1));
    let beside = folder.parent().filter(|_| loose(folder.name()) == "metadata");
    above.or(beside).unwrap_or(folder)
}

/// Whether a file in ASCII, UTF-8 or UTF-16 has any of `words`. Only its letters, digits and `>`
/// count, in lower case.
fn mentions(mut file: impl Read, words: &[impl AsRef<[u8]>]) -> io::Result<bool> {
    let (mut text, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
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
        // A word may lie across two chunks.
        text.drain(..text.len().saturating_sub(32));
    }
}

/// Whether a METS file has anything in it that may bear on access. Most have not, and may then
/// be of any size.
pub fn may_restrict(file: impl Read) -> io::Result<bool> {
    let elements = column::about_access().map(|key| format!("{key}>"));
    mentions(file, &Vec::from_iter(elements.chain(["rightsmd".to_owned()])))
}

/// Whether a file that is not read states rights, as far as its element names tell.
pub fn states_rights(name: &[u8], file: impl Read) -> io::Result<bool> {
    let words =
        ["rightsstatement", "rightsgranted", "accessrights", "accesscondition", "accessrestrict"];
    Ok(loose(name).starts_with("rights") || mentions(file, &words)?)
}
