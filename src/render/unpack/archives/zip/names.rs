//! Decodes the names in a ZIP file, which old programs wrote in the code page of their system.

use super::entry::Entry;
use crate::{render::parse::mac_file, tabular::encoding};

/// The values of "version made by" for FAT, HPFS, NTFS and VFAT.
const DOS_SYSTEMS: [u8; 5] = [0, 6, 10, 11, 14];
const MACINTOSH: u8 = 7;

/// The path of each entry, with slashes. One name is too short to guess an encoding from, so all
/// that are not UTF-8 are decoded together.
pub(super) fn decode_all(entries: &[Entry]) -> Vec<String> {
    let is_legacy = |entry: &&Entry| str::from_utf8(&entry.name).is_err();
    let mut legacy = entries.iter().filter(is_legacy).peekable();
    let system = legacy.peek().map_or(0, |entry| entry.system);
    let joined = legacy.flat_map(|entry| entry.name.iter().chain(b"\n"));
    // With a NUL, the names could be taken for UTF-16.
    let joined: Vec<u8> = joined.map(|&byte| if byte == 0 { b' ' } else { byte }).collect();
    let decoded = decode(&joined, system);
    let mut lines = decoded.split('\n');
    let decode_one = |entry: &Entry| {
        let name = str::from_utf8(&entry.name).map(str::to_owned).unwrap_or_else(|_| {
            let count = entry.name.split(|&byte| byte == b'\n').count();
            lines.by_ref().take(count).collect::<Vec<_>>().join("\n")
        });
        // Only now: in Shift-JIS and GBK, a character's second byte can be that of a backslash.
        name.replace('\\', "/")
    };
    entries.iter().map(decode_one).collect()
}

/// The system settles which Western code page it is, which a few accents cannot.
fn decode(names: &[u8], system: u8) -> String {
    let guess = encoding::decode(names);
    let is_western = guess.chars().all(|c| c < '\u{370}' || ('\u{2000}'..'\u{2600}').contains(&c));
    if system == MACINTOSH && is_western {
        return mac_file::decode_text(names);
    }
    let dos = encoding::decode_cp850(names);
    // Windows-1252 has few letters where the DOS code pages have their common ones.
    let may_be_dos = DOS_SYSTEMS.contains(&system)
        && names.iter().any(|byte| matches!(byte, 0x80..=0xa5))
        && dos.chars().all(|c| c.is_ascii() || c.is_alphabetic() || "£°§«»".contains(c));
    if may_be_dos && (is_western || has_latin_words(&dos)) { dos } else { guess }
}

/// Whether accents are few within their words, and no small one comes before a capital. Other
/// scripts seldom read so in the wrong code page.
fn has_latin_words(text: &str) -> bool {
    let words = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_ascii());
    let (plain, accented): (Vec<_>, Vec<_>) = words.flat_map(str::chars).partition(char::is_ascii);
    let mut pairs = text.chars().zip(text.chars().skip(1));
    plain.len() > accented.len()
        && !pairs.any(|(a, b)| !a.is_ascii() && a.is_lowercase() && b.is_uppercase())
}
