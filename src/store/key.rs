//! The path of an object in the store: `<first byte of the digest>/<digest>/<name>`.

use std::fmt;

use object_store::path::Path;

use crate::model::{Artifact, Digest, Recipe};

/// The one object that belongs to no content. It holds the store's identity.
pub(crate) const MARKER_NAME: &str = "fonds-store.json";

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct StoreKey(Path);

impl StoreKey {
    pub fn artifact(digest: Digest, recipe: &Recipe, artifact: Artifact) -> Self {
        Self::new(digest, &format!("{recipe}.{artifact}"))
    }

    /// The key of the stored copy of an original.
    pub(crate) fn original(digest: Digest) -> Self {
        Self::new(digest, "original")
    }

    /// The key of an object that holds the bytes of members of `container`.
    pub(crate) fn pack(container: Digest, pack: Digest) -> Self {
        Self::new(container, &format!("members-{pack}"))
    }

    /// The prefix of all the keys of one content.
    pub(super) fn prefix(digest: Digest) -> Self {
        Self::new(digest, "")
    }

    pub(super) fn marker() -> Self {
        Self(MARKER_NAME.into())
    }

    pub(super) fn new(digest: Digest, name: &str) -> Self {
        Self(format!("{:02x}/{digest}/{name}", digest.0[0]).into())
    }

    /// The content and the key that are displayed as `text`. `None` for any other path.
    pub(crate) fn parse(text: &str) -> Option<(Digest, Self)> {
        let [_, digest, name] = text.split('/').collect::<Vec<_>>()[..] else { return None };
        let digest = digest.parse().ok()?;
        let key = Self::new(digest, name);
        (key.path().as_ref() == text).then_some((digest, key))
    }

    pub(super) fn from_path(path: Path) -> Self {
        Self(path)
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }

    /// The content that the object belongs to. `None` for the marker, and for a foreign object.
    pub(crate) fn digest(&self) -> Option<Digest> {
        self.0.as_ref().split('/').nth(1)?.parse().ok()
    }
}

impl fmt::Display for StoreKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_key_of_a_content_is_parsed() {
        let digest = Digest::of(b"a");
        let key = StoreKey::original(digest);
        assert_eq!(StoreKey::parse(&key.to_string()), Some((digest, key)));
        for text in ["ca/D/..", "ca/D/", "../D/original", "00/D/original", "ca/D/a/b", "notes"] {
            assert_eq!(StoreKey::parse(&text.replace('D', &digest.to_string())), None, "{text}");
        }
    }
}
