//! Unwraps an object of the class `Package`, in which Windows embeds any file.

use crate::{render::parse::integer::read_u32_le, tabular::encoding::decode};

/// Returns the file's name and its bytes. `None` for a link, a damaged object or another class.
pub(super) fn parse_package(data: &[u8]) -> Option<(String, &[u8])> {
    let rest = &mut data.strip_prefix(b"\x02\0")?;
    let label = take_string(rest)?;
    let source_path = take_string(rest)?;
    // The index of an icon, and 3 for an embedded file.
    rest.split_off(..4).filter(|fields| fields[2] == 3)?;
    let _temporary_path = take_counted(rest, 1)?;
    let bytes = take_counted(rest, 1)?;
    // Since Windows XP the three strings follow again, in UTF-16.
    let [_, wide_label, wide_path] = [(); 3].map(|()| {
        let units = take_counted(rest, 2).unwrap_or_default().as_chunks().0.iter();
        String::from_utf16_lossy(&units.map(|&unit| u16::from_le_bytes(unit)).collect::<Vec<_>>())
    });
    // A person may have changed the label to a caption, without an extension.
    let names = [wide_label, decode(label), wide_path, decode(source_path)];
    let names = names.iter().flat_map(|name| name.rsplit(['/', '\\']).next());
    let mut names = names.filter(|name| !name.is_empty());
    let name = names.clone().find(|name| name.contains('.')).or_else(|| names.next());
    Some((name.unwrap_or_default().to_owned(), bytes))
}

fn take_string<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = memchr::memchr(0, rest)?;
    rest.split_off(..=length)?.get(..length)
}

/// Takes a count of four bytes, and that many units of `unit_bytes`.
pub(super) fn take_counted<'a>(rest: &mut &'a [u8], unit_bytes: usize) -> Option<&'a [u8]> {
    let count = read_u32_le(rest.split_off(..4)?, 0)?;
    rest.split_off(..count.checked_mul(unit_bytes)?)
}
