//! `s3://BUCKET/PREFIX` as a source or a source root. Released types hold these in a `PathBuf`.

use std::{
    fmt,
    path::{Path, PathBuf},
};

const SCHEME: &str = "s3://";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct S3Address {
    pub bucket: String,
    /// A prefix or the key of one object, without a slash at either end. Empty for a whole bucket.
    pub key: String,
}

impl S3Address {
    /// Whether `path` is meant as an address, even a malformed one. It is then never a local path.
    pub(crate) fn is_meant(path: &Path) -> bool {
        path.as_os_str().as_encoded_bytes().starts_with(SCHEME.as_bytes())
    }

    /// `None` for a local path.
    pub(crate) fn parse(path: &Path) -> Result<Option<Self>, String> {
        if !Self::is_meant(path) {
            return Ok(None);
        }
        let malformed = || {
            format!(
                "{path:?} must be s3://BUCKET/PREFIX, with no control character \
                 and no segment that is empty, \".\" or \"..\""
            )
        };
        let rest =
            path.to_str().and_then(|text| text.strip_prefix(SCHEME)).ok_or_else(malformed)?;
        let rest = rest.strip_suffix('/').unwrap_or(rest);
        let (bucket, key) = rest.split_once('/').unwrap_or((rest, ""));
        // The bucket's name becomes part of a URL without being escaped.
        let is_valid = bucket.bytes().all(|it| it.is_ascii_alphanumeric() || b"-._".contains(&it))
            && !rest.split('/').any(|segment| matches!(segment, "" | "." | ".."))
            && !rest.contains(|it: char| it.is_ascii_control());
        let address = Self { bucket: bucket.to_owned(), key: key.to_owned() };
        if is_valid { Ok(Some(address)) } else { Err(malformed()) }
    }

    /// Whether this is `other` or lies below it, by whole segments.
    pub(crate) fn is_within(&self, other: &Self) -> bool {
        self.bucket == other.bucket && Path::new(&self.key).starts_with(&other.key)
    }

    pub(crate) fn is_in_any(&self, roots: &[PathBuf]) -> bool {
        let mut roots = roots.iter().filter_map(|root| Self::parse(root).ok().flatten());
        roots.any(|root| self.is_within(&root))
    }

    /// The last segment, or the name of a whole bucket.
    pub(crate) fn name(&self) -> &str {
        self.key.rsplit('/').next().filter(|name| !name.is_empty()).unwrap_or(&self.bucket)
    }

    pub(crate) fn to_path(&self) -> PathBuf {
        self.to_string().into()
    }
}

impl fmt::Display for S3Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let slash = if self.key.is_empty() { "" } else { "/" };
        write!(f, "{SCHEME}{}{slash}{}", self.bucket, self.key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Option<S3Address>, String> {
        S3Address::parse(Path::new(text))
    }

    #[test]
    fn an_address_that_could_be_read_in_two_ways_is_refused() {
        for rest in ["", "/a", "b//", "b/a//c", "b/a/..", "b/./a", "..", "b@host/a", "b/a\n"] {
            assert!(parse(&format!("s3://{rest}")).is_err(), "{rest:?}");
        }
        assert_eq!(parse("s3:/b/a"), Ok(None));
        assert_eq!(parse("s3://b/a b/").unwrap().unwrap().to_string(), "s3://b/a b");
    }

    #[test]
    fn roots_are_compared_by_whole_segments() {
        let roots = ["s3://b/in/", "s3://whole", "/b"].map(PathBuf::from);
        let is_inside = |text| parse(text).unwrap().unwrap().is_in_any(&roots);
        assert!(["s3://b/in", "s3://b/in/a", "s3://whole/a"].into_iter().all(is_inside));
        assert!(!["s3://b", "s3://b/in-2", "s3://c/in", "s3://whole2"].into_iter().any(is_inside));
    }
}
