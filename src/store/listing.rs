//! Lists a whole store, and reads back the keys that a backup recorded.

use anyhow::Result;

use super::{Store, backend::Backend, key::StoreKey, object::ObjectInfo};
use crate::model::Digest;

impl Store {
    /// Every object that belongs to a content, which leaves out the marker and foreign files.
    pub(crate) async fn list_all(&self) -> Result<Vec<(Digest, ObjectInfo)>> {
        let objects = self.run("read", list_all).await?;
        let with_content = |object: ObjectInfo| {
            StoreKey::parse(object.key.path().as_ref()).map(|(digest, _)| (digest, object))
        };
        Ok(objects.into_iter().filter_map(with_content).collect())
    }
}

async fn list_all(backend: Backend) -> Result<Vec<ObjectInfo>> {
    let folder = match backend {
        Backend::S3(bucket) => return bucket.list_all().await,
        Backend::Folder(folder) => folder,
    };
    let list = move || {
        let mut objects = Vec::new();
        for digest in folder.sample_contents(usize::MAX)? {
            objects.extend(folder.list_content(digest)?);
        }
        Ok(objects)
    };
    tokio::task::spawn_blocking(list).await?
}

impl StoreKey {
    /// The content and the key that are displayed as `text`. `None` for any other path.
    pub(crate) fn parse(text: &str) -> Option<(Digest, Self)> {
        let [_, digest, name] = text.split('/').collect::<Vec<_>>()[..] else { return None };
        let digest = digest.parse().ok()?;
        let key = Self::new(digest, name);
        (key.path().as_ref() == text).then_some((digest, key))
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
