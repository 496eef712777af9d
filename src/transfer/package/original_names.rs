//! The names that files and folders had before Archivematica replaced their spaces, accents and
//! other characters.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;

use crate::transfer::metadata::MetsFile;

/// The names in a PREMIS `originalName`. It starts with `%transferDirectory%`, `%SIPDirectory%` or
/// `%SIPObjectsDirectory%`, or with none of them, and a folder's may end in a slash.
fn names(original_name: &str) -> impl DoubleEndedIterator<Item = &str> {
    let after_prefix =
        original_name.strip_prefix('%').and_then(|rest| rest.split_once("Directory%"));
    after_prefix.map_or(original_name, |(_, path)| path).split('/').filter(|name| !name.is_empty())
}

/// Only the last name is shown: the folders above it may since have been rearranged, or be closed.
pub fn last_name(original_name: &str) -> Option<&str> {
    names(original_name).next_back()
}

/// The original name of each folder, by its path in METS. Most packages state none, so they are
/// taken from the original paths of the files, where all of those agree.
pub fn of_folders<'a>(files: impl Iterator<Item = &'a MetsFile>) -> BTreeMap<&'a str, &'a str> {
    let mut folders: BTreeMap<&str, Option<&str>> = BTreeMap::new();
    for file in files {
        let Some(original) = &file.described.original_name else { continue };
        let mut earlier_names = names(original).rev().skip(1);
        let mut path = file.path.as_str();
        let mut is_aligned = true;
        while let Some((folder, _)) = path.rsplit_once('/')
            && let Some((_, name)) = folder.rsplit_once('/')
        {
            let earlier = earlier_names.next().filter(|it| is_aligned && could_become(it, name));
            is_aligned = earlier.is_some();
            folders.entry(folder).or_insert(earlier).take_if(|first| Some(*first) != earlier);
            path = folder;
        }
    }
    folders.into_iter().filter_map(|(folder, name)| Some((folder, name?))).collect()
}

/// Whether `name` could be `earlier` with its characters replaced, and not another folder that the
/// file was moved to. Other scripts are transliterated, so only the ASCII can be compared.
fn could_become(earlier: &str, name: &str) -> bool {
    let letters = |text: &str| text.nfkd().filter(char::is_ascii_alphanumeric).collect::<String>();
    let (before, after) = (letters(earlier), letters(name));
    let mut rest = after.chars();
    before == after
        || !earlier.is_ascii() && before.chars().all(|letter| rest.any(|it| it == letter))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_after_each_prefix() {
        for path in [
            "%transferDirectory%objects/a/100% wool/",
            "%transferDirectory%data/100% wool",
            "%SIPDirectory%objects/100% wool",
            "%SIPObjectsDirectory%100% wool",
            "objects/100% wool",
        ] {
            assert_eq!(last_name(path), Some("100% wool"), "{path}");
        }
    }

    #[test]
    fn a_folder_that_files_were_moved_to_does_not_take_the_name_of_their_old_one() {
        assert!(could_become("Zoë & co", "Zoe___co") && could_become("Письма 2", "Pis_ma_2"));
        assert!(!could_become("medical", "series_1") && !could_become("médical", "series_1"));
    }
}
