//! Values that belong to folders, found from any path inside them.

use std::collections::BTreeMap;

use crate::model::RawPath;

/// A look-up costs one search for each folder above the path, however many values there are.
#[derive(Debug)]
pub(super) struct ByFolder<T>(BTreeMap<Vec<u8>, T>);

impl<T> Default for ByFolder<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> ByFolder<T> {
    pub fn insert(&mut self, folder: &RawPath, value: T) {
        self.0.insert(folder.as_bytes().to_vec(), value);
    }

    pub fn get_or_default(&mut self, folder: &RawPath) -> &mut T
    where
        T: Default,
    {
        self.0.entry(folder.as_bytes().to_vec()).or_default()
    }

    /// The values of `path` and of the folders above it.
    pub fn along<'a>(&'a self, path: &'a RawPath) -> impl Iterator<Item = &'a T> {
        prefixes(path).take_while(|_| !self.0.is_empty()).filter_map(|prefix| self.0.get(prefix))
    }

    /// As [`Self::along`], to change them.
    pub fn for_each_along(&mut self, path: &RawPath, mut visit: impl FnMut(&mut T)) {
        if self.0.is_empty() {
            return;
        }
        for prefix in prefixes(path) {
            self.0.get_mut(prefix).into_iter().for_each(&mut visit);
        }
    }

    pub fn into_values(self) -> impl Iterator<Item = T> {
        self.0.into_values()
    }
}

/// The root, each folder below it, and `path` itself.
fn prefixes(path: &RawPath) -> impl Iterator<Item = &[u8]> {
    let bytes = path.as_bytes();
    let ends = memchr::memchr_iter(b'/', bytes).chain((!path.is_root()).then_some(bytes.len()));
    std::iter::once(0).chain(ends).map(|end| &bytes[..end])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_finds_the_folders_above_it_and_not_one_with_a_shorter_name() {
        let mut values = ByFolder::default();
        for folder in ["", "a", "a/b", "a/bc", "a/bc/d"] {
            values.insert(&folder.into(), folder);
        }
        assert_eq!(Vec::from_iter(values.along(&"a/bc".into()).copied()), ["", "a", "a/bc"]);
        assert_eq!(values.along(&RawPath::root()).count(), 1);
    }
}
