//! How a path that a person typed is matched with the names in a tree. The caller lists the
//! folders: a transfer's metadata is resolved in the source, and a decision in the catalogue.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::{
    model::{RawPath, display_name},
    tabular::encoding,
};

/// How far a typed name may differ from the real one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NameMatching {
    /// Only in Unicode normal form, and in the escapes that reports show. For staff, who can be
    /// asked to try again.
    Strict,
    /// Also in case, encoding and surrounding spaces. For a transfer's metadata, where a name that
    /// is not found would leave a file open.
    Lenient,
}

/// A folder that a typed path may be relative to, if the path starts with `prefix`.
#[derive(Debug, Clone)]
pub(crate) struct PathBase {
    pub folder: RawPath,
    pub prefix: RawPath,
}

impl NameMatching {
    /// What `typed` may mean, the likeliest first: a folder to start in, and the names below it.
    pub fn interpretations<'a>(
        self,
        typed: &'a [u8],
        bases: &'a [PathBase],
    ) -> Vec<(&'a RawPath, Vec<&'a [u8]>)> {
        // A backslash may be a separator or a part of a name. Metadata often comes from Windows.
        let separator_sets: [&[u8]; 2] = match self {
            Self::Strict => [b"/", b"/\\"],
            Self::Lenient => [b"/\\", b"/"],
        };
        let mut interpretations = Vec::new();
        for separators in &separator_sets[..if typed.contains(&b'\\') { 2 } else { 1 }] {
            let names: Vec<_> = typed
                .split(|byte| separators.contains(byte))
                .filter(|name| !matches!(*name, b"" | b"."))
                .collect();
            for base in bases {
                if let Some(rest) = self.strip_prefix(&names, &base.prefix) {
                    let interpretation = (&base.folder, rest.to_vec());
                    if !interpretations.contains(&interpretation) {
                        interpretations.push(interpretation);
                    }
                }
            }
        }
        interpretations
    }

    fn strip_prefix<'a, 'b>(
        self,
        names: &'b [&'a [u8]],
        prefix: &RawPath,
    ) -> Option<&'b [&'a [u8]]> {
        let (start, rest) = names.split_at_checked(prefix.segments().count())?;
        let is_same = |(a, b): (&&[u8], &[u8])| match self {
            Self::Strict => *a == b,
            Self::Lenient => normalize_name(a) == normalize_name(b),
        };
        start.iter().zip(prefix.segments()).all(is_same).then_some(rest)
    }

    /// Names with the same key match.
    pub fn key(self, name: &[u8]) -> String {
        match self {
            Self::Strict => display_name(name).nfc().collect(),
            Self::Lenient => normalize_name(name),
        }
    }

    /// Such a match hides those that only have the same key.
    fn is_best_match(self, name: &[u8], typed: &[u8]) -> bool {
        match self {
            Self::Strict => name == typed,
            Self::Lenient => to_nfc(name).trim() == to_nfc(typed).trim(),
        }
    }
}

/// The children of one folder, indexed for typed names.
pub(crate) struct FolderNames<T> {
    matching: NameMatching,
    by_key: HashMap<String, Vec<(RawPath, T)>>,
}

impl<T: Clone> FolderNames<T> {
    pub fn new(matching: NameMatching, children: impl IntoIterator<Item = (RawPath, T)>) -> Self {
        let mut by_key: HashMap<_, Vec<_>> = HashMap::new();
        for child in children {
            let name = child.0.name();
            let key = matching.key(name);
            // A name that is not printable can also be typed as reports show it.
            let displayed_key = matching.key(display_name(name).as_bytes());
            if matching == NameMatching::Lenient && displayed_key != key {
                by_key.entry(displayed_key).or_default().push(child.clone());
            }
            by_key.entry(key).or_default().push(child);
        }
        Self { matching, by_key }
    }

    /// Every child that `typed` may mean. There are several if nobody could tell them apart.
    pub fn find(&self, typed: &[u8]) -> Vec<(RawPath, T)> {
        let matches = self.by_key.get(&self.matching.key(typed)).map_or(&[][..], Vec::as_slice);
        let is_best = |child: &(RawPath, T)| self.matching.is_best_match(child.0.name(), typed);
        let has_best = matches.iter().any(is_best);
        matches.iter().filter(|child| !has_best || is_best(child)).cloned().collect()
    }
}

/// Removes the differences that copying and retyping introduce: encoding, Unicode form, case and
/// surrounding whitespace.
pub(crate) fn normalize_name(name: &[u8]) -> String {
    to_nfc(name).trim().to_lowercase()
}

fn to_nfc(name: &[u8]) -> String {
    match std::str::from_utf8(name) {
        Ok(text) if text.is_ascii() => text.to_owned(),
        Ok(text) => text.nfc().collect(),
        Err(_) => encoding::decode(name).nfc().collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::{NameMatching::*, *};

    fn find(matching: NameMatching, names: &[&str], typed: &str) -> Vec<String> {
        let folder = FolderNames::new(matching, names.iter().map(|&name| (name.into(), ())));
        folder.find(typed.as_bytes()).into_iter().map(|(path, ())| path.to_string()).collect()
    }

    #[test]
    fn only_lenient_matching_ignores_case_and_it_prefers_the_same_case() {
        assert!(find(Strict, &["Medical"], "medical").is_empty());
        assert_eq!(find(Lenient, &["Medical", "MEDICAL"], " medical"), ["Medical", "MEDICAL"]);
        assert_eq!(find(Lenient, &["Medical", "MEDICAL"], "Medical"), ["Medical"]);
    }

    #[test]
    fn of_two_names_that_look_alike_only_strict_matching_takes_the_exact_one() {
        let names = ["caf\u{e9}", "cafe\u{301}"];
        assert_eq!(find(Strict, &names[1..], names[0]), [names[1]]);
        assert_eq!(find(Strict, &names, names[0]), [names[0]]);
        assert_eq!(find(Lenient, &names, names[0]), names);
    }

    #[test]
    fn a_backslash_is_tried_as_a_separator_and_as_a_character() {
        let base = |prefix: &str| PathBase { folder: RawPath::root(), prefix: prefix.into() };
        let bases = [base(""), base("objects")];
        let paths = |matching: NameMatching| -> Vec<_> {
            let interpretations = matching.interpretations(br"./objects/a\b", &bases).into_iter();
            interpretations.map(|(_, it)| String::from_utf8(it.join(&b'|')).unwrap()).collect()
        };
        assert_eq!(paths(Strict), [r"objects|a\b", r"a\b", "objects|a|b", "a|b"]);
        assert_eq!(paths(Lenient), ["objects|a|b", "a|b", r"objects|a\b", r"a\b"]);
    }
}
