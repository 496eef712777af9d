//! The names of packages, and of the files that are staged.

use std::borrow::Cow;

use crate::model::{Digest, member_name::split_extension};

/// Linux's limit for one name.
const MAX_NAME_BYTES: usize = 255;

const COMPRESSIONS: &str = "gz bz2 xz zst z";
const CONTAINERS: &str = "zip tar tgz tbz tbz2 txz tzst 7z rar sit sitx lha lzh arj zoo cab cpio \
                          iso img ima dsk dd raw cdr toast dmg e01 vhd vhdx vmdk vdi qcow qcow2 wim";

/// `bag` for `bag.zip` and for `bag.tar.gz`. Default references follow from it, so an extension
/// must never be added or removed.
pub(in crate::archive) fn without_package_extensions(name: &[u8]) -> &[u8] {
    without_extension(without_extension(name, COMPRESSIONS), CONTAINERS)
}

pub(in crate::archive) fn has_package_extension(name: &[u8]) -> bool {
    without_package_extensions(name) != name
}

fn without_extension<'a>(name: &'a [u8], extensions: &str) -> &'a [u8] {
    let (stem, extension) = split_extension(name);
    let is_it = |known: &str| {
        extension.get(1..).is_some_and(|it| it.eq_ignore_ascii_case(known.as_bytes()))
    };
    if extensions.split(' ').any(is_it) && !matches!(stem, b"." | b"..") { stem } else { name }
}

/// A name that is too long for a folder keeps its start and its extension, with a hash of all of
/// it between them. Ids follow from this rule, so it must never change.
pub(super) fn fit_name(name: &[u8]) -> Cow<'_, [u8]> {
    if name.len() <= MAX_NAME_BYTES {
        return name.into();
    }
    let (stem, extension) = split_extension(name);
    let hash = format!("~{}", hex::encode(&Digest::of(name).0[..8]));
    let room = MAX_NAME_BYTES - hash.len() - extension.len();
    let end = str::from_utf8(stem).map_or(room, |text| text.floor_char_boundary(room));
    [&stem[..end], hash.as_bytes(), extension].concat().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_extensions_of_packages_are_removed() {
        let names = ["a.ZIP", "a.tar.gz", "v1.2.7z", "a.raw.zip", "a.txt", ".zip", "..zip", "a."];
        let stems =
            names.map(|it| str::from_utf8(without_package_extensions(it.as_bytes())).unwrap());
        assert_eq!(stems, ["a", "a", "v1.2", "a.raw", "a.txt", ".zip", "..zip", "a."]);
    }

    #[test]
    fn long_names_stay_distinct_and_keep_their_extension() {
        let fit = |end: &str| {
            String::from_utf8(fit_name(("語".repeat(100) + end).as_bytes()).to_vec()).unwrap()
        };
        assert_ne!(fit("1.txt"), fit("2.txt"));
        assert!(fit("1.txt").len() <= MAX_NAME_BYTES && fit("1.txt").ends_with(".txt"));
    }
}
