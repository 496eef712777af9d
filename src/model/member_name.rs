//! Turns the names that a container stores into names that are safe in a path. Published ids follow
//! from them, so these rules must never change.

/// The folder of a mailbox that has the messages which it marks as deleted.
pub(crate) const DELETED_MAIL: &[u8] = b"Marked as deleted";

const MAX_NAME_BYTES: usize = 1000;
/// The names of deeper folders become part of the last name.
const MAX_SEGMENTS: usize = 200;
const MAX_EXTENSION_BYTES: usize = 16;

/// The segments of a member's path. None is empty, `.` or `..`, or holds a slash or a NUL.
pub(crate) fn safe_segments(stored: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let names: Vec<&[u8]> =
        stored.iter().map(Vec::as_slice).filter(|name| !matches!(*name, b"" | b".")).collect();
    let (folders, rest) = names.split_at(names.len().saturating_sub(1).min(MAX_SEGMENTS - 1));
    let last = (!rest.is_empty()).then(|| escape(&rest.join(&b'/')));
    folders.iter().map(|name| escape(name)).chain(last).collect()
}

fn escape(name: &[u8]) -> Vec<u8> {
    if name == b".." {
        return b"%2E%2E".to_vec();
    }
    let mut escaped = Vec::with_capacity(name.len());
    for &byte in name {
        match byte {
            0 => escaped.extend(b"%00"),
            b'/' => escaped.extend(b"%2F"),
            byte => escaped.push(byte),
        }
    }
    let end = str::from_utf8(&escaped)
        .map_or(MAX_NAME_BYTES, |text| text.floor_char_boundary(MAX_NAME_BYTES));
    escaped.truncate(end);
    escaped
}

/// The name of the second or a later member that is called `name` in one folder: `a (2).txt`.
pub(crate) fn numbered(name: &[u8], number: u32) -> Vec<u8> {
    let (stem, extension) = split_extension(name);
    [stem, format!(" ({number})").as_bytes(), extension].concat()
}

/// Undoes [`numbered`]. Any other name is returned as it is.
pub(crate) fn without_number(name: &[u8]) -> Vec<u8> {
    let (stem, extension) = split_extension(name);
    let plain = stem.strip_suffix(b")").and_then(|rest| {
        let digits = rest.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        rest[..rest.len() - digits].strip_suffix(b" (").filter(|_| digits > 0)
    });
    [plain.unwrap_or(stem), extension].concat()
}

/// The extension has its dot.
pub(crate) fn split_extension(name: &[u8]) -> (&[u8], &[u8]) {
    let dot = name.iter().rposition(|&byte| byte == b'.');
    let dot = dot.filter(|&at| at > 0 && name.len() - at <= MAX_EXTENSION_BYTES);
    name.split_at(dot.unwrap_or(name.len()))
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn the_escapes_are_fixed() {
        let stored = ["", "..", ".", "a/b", "c\0d"].map(Vec::from);
        assert_eq!(safe_segments(&stored).join(&b'/'), b"%2E%2E/a%2Fb/c%00d");
        assert_eq!(numbered(b"notes.tar.gz", 2), b"notes.tar (2).gz");
        assert_eq!(numbered(b".profile", 3), b".profile (3)");
        for name in ["notes.tar.gz", ".profile", "a ().txt", "(2)"].map(str::as_bytes) {
            assert_eq!([without_number(name), without_number(&numbered(name, 12))], [name; 2]);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn no_name_leads_outside(stored in vec("[./a\\x00]{0,3}", 0..250)) {
            let segments = safe_segments(&Vec::from_iter(stored.into_iter().map(Vec::from)));
            prop_assert!(segments.len() <= MAX_SEGMENTS);
            for name in segments {
                prop_assert!(!matches!(&name[..], b"" | b"." | b".."));
                prop_assert!(!name.contains(&b'/') && !name.contains(&0));
            }
        }
    }
}
