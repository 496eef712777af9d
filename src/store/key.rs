//! The path of an object in the store: `<first byte of the digest>/<digest>/<name>`.

use object_store::path::Path;

use crate::model::{Artifact, Digest, Recipe};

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

    /// The prefix of all the keys of one content.
    pub(super) fn prefix(digest: Digest) -> Self {
        Self::new(digest, "")
    }

    fn new(digest: Digest, name: &str) -> Self {
        Self(format!("{:02x}/{digest}/{name}", digest.0[0]).into())
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }
}
