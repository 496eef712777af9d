//! What a file's name claims, and whether its bytes bear that out.

use super::media_type;
use crate::model::Format;

/// Every such file opens with a magic number, so bytes without it are not silent: they say no.
const ALWAYS_MARKED: [&str; 20] = [
    "7z", "avi", "bmp", "docx", "epub", "gif", "gz", "jpeg", "jpg", "odp", "ods", "odt", "pdf",
    "png", "pptx", "rtf", "tif", "tiff", "wav", "xlsx",
];

/// No such file is plain text, though some start with no magic number that is known.
const NEVER_TEXT: [&str; 9] = ["doc", "mov", "mp3", "mp4", "ppt", "psd", "webp", "xls", "zip"];

/// Formats of which some files have no magic number, so that only the name can tell.
const MAY_BE_UNMARKED: [&str; 24] = [
    "aac", "doc", "dv", "iso", "m2ts", "mov", "mp2", "mp3", "mp4", "mpeg", "mpg", "mts", "pct",
    "pcx", "pict", "ppt", "qt", "tar", "tga", "wks", "wmf", "wpd", "wps", "xls",
];

/// Types that countless formats are built on, each with an extension of its own.
const BASES: [&str; 6] = [
    "application/gzip",
    "application/vnd.sqlite3",
    "application/x-ole-storage",
    "application/xml",
    "application/zip",
    Format::UNKNOWN_MIME,
];

/// In lower case, and empty for a name without one. A Maildir name, which ends in a host's name
/// and flags, has none.
pub fn of(name: &[u8]) -> String {
    let end = name
        .iter()
        .rposition(|&byte| byte == b'.')
        .filter(|&dot| dot > 0)
        .map(|dot| &name[dot + 1..]);
    let end = end.filter(|end| {
        end.len() <= 16 && end.iter().all(|b| b.is_ascii_graphic() && !b":,".contains(b))
    });
    String::from_utf8_lossy(end.unwrap_or_default()).to_ascii_lowercase()
}

pub fn is_always_marked(extension: &str) -> bool {
    ALWAYS_MARKED.contains(&extension)
}

pub fn may_be_unmarked(extension: &str) -> bool {
    MAY_BE_UNMARKED.contains(&extension)
}

/// A sentence for staff, if the extension would mislead them. `usual` are the extensions of the
/// format that was found. Old files end in dates and initials, which claim nothing.
pub fn mismatch(
    extension: &str,
    found: &Format,
    usual: &[String],
    is_text: bool,
) -> Option<String> {
    // Before Word took it over, every word processor used this one.
    let is_processed = found.mime.contains("word") || found.name.to_lowercase().contains("write");
    let is_old_document = extension == "doc" && is_processed && !found.mime.contains("xml");
    if is_old_document || usual.iter().any(|known| known == extension) {
        return None;
    }
    let claimed = media_type::of_extension(extension).filter(|claimed| *claimed != found.mime)?;
    let is_firm = is_always_marked(extension) || NEVER_TEXT.contains(&extension);
    let is_vague = is_text || BASES.contains(&found.mime.as_str());
    let is_familiar =
        ["image/", "audio/", "video/"].iter().any(|family| claimed.starts_with(family))
            || matches!(extension, "txt" | "csv" | "htm" | "html" | "xml" | "eml");
    let is_same_family = claimed.split('/').next() == found.mime.split('/').next();
    let is_false_text = !is_text && matches!(extension, "txt" | "csv");
    let misleads = is_firm || is_false_text || is_familiar && !is_vague && !is_same_family;
    misleads.then(|| match found.puid.is_some() || found.mime != Format::UNKNOWN_MIME {
        true => format!("the name ends in .{extension}, but the content is {}", found.title()),
        false => format!("the name ends in .{extension}, but the content is not of that format"),
    })
}
