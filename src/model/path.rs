//! Paths as raw file system bytes, and their printable form.

use std::{fmt, fmt::Write};

/// A `/`-separated path relative to the arrangement's root, which is the empty path. The path of a
/// transfer's entry outside its arrangement starts with `..`.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RawPath(Vec<u8>);

impl RawPath {
    pub const fn root() -> Self {
        Self(Vec::new())
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn is_root(&self) -> bool {
        self.0.is_empty()
    }

    pub fn segments(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        self.0.split(|&byte| byte == b'/').filter(|segment| !segment.is_empty())
    }

    /// The last segment; empty for the root.
    pub fn name(&self) -> &[u8] {
        self.segments().next_back().unwrap_or_default()
    }

    pub fn display_name(&self) -> String {
        display_name(self.name())
    }

    /// For a file in one of Apple's `.rtfd` bundles: the text of the bundle, which shows the
    /// others.
    pub(crate) fn bundle_text(&self) -> Option<Self> {
        let folder = self.segments().nth_back(1)?;
        let is_bundle = folder.last_chunk::<5>()?.eq_ignore_ascii_case(b".rtfd");
        is_bundle.then(|| Some(self.parent()?.join(b"TXT.rtf")))?
    }

    pub(crate) fn has_deleted_mail_folder(&self) -> bool {
        self.segments().any(|name| name == super::member_name::DELETED_MAIL)
    }

    pub fn join(&self, name: &[u8]) -> Self {
        match (self.is_root(), name.is_empty()) {
            (_, true) => self.clone(),
            (true, false) => Self(name.to_vec()),
            (false, false) => Self([&self.0, b"/".as_slice(), name].concat()),
        }
    }

    pub fn parent(&self) -> Option<Self> {
        let end = self.0.iter().rposition(|&byte| byte == b'/').unwrap_or(0);
        (!self.is_root()).then(|| Self(self.0[..end].to_vec()))
    }

    /// The folders above this path, nearest first and the root last.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> + use<> {
        std::iter::successors(self.parent(), Self::parent)
    }

    /// What follows `folder` in this path, if it is that folder or lies inside it.
    pub fn strip_prefix(&self, folder: &Self) -> Option<Self> {
        match self.0.strip_prefix(folder.as_bytes())? {
            rest if folder.is_root() || rest.is_empty() => Some(Self(rest.to_vec())),
            [b'/', rest @ ..] => Some(Self(rest.to_vec())),
            _ => None,
        }
    }

    /// Whether this is `folder`, or lies inside it.
    pub(crate) fn is_within(&self, folder: &Self) -> bool {
        let rest = self.0.strip_prefix(folder.as_bytes());
        folder.is_root() || matches!(rest, Some([] | [b'/', ..]))
    }

    /// The deepest path that contains both.
    pub(crate) fn common_ancestor(&self, other: &Self) -> Self {
        let shared = self.segments().zip(other.segments()).take_while(|(a, b)| a == b);
        Self(shared.map(|(name, _)| name).collect::<Vec<_>>().join(&b'/'))
    }

    /// Joins this path to `base`, applying each `..`.
    pub fn resolve(&self, base: &Self) -> Self {
        let mut segments: Vec<&[u8]> = base.segments().collect();
        for segment in self.segments() {
            match segment {
                b".." => drop(segments.pop()),
                name => segments.push(name),
            }
        }
        Self(segments.join(&b'/'))
    }

    /// This path relative to `base`: the inverse of [`Self::resolve`].
    pub fn relative_to(&self, base: &Self) -> Self {
        let shared = self.segments().zip(base.segments()).take_while(|(a, b)| a == b).count();
        let up = base.segments().skip(shared).map(|_| b"..".as_slice());
        Self(up.chain(self.segments().skip(shared)).collect::<Vec<_>>().join(&b'/'))
    }
}

/// A name as printable text. Control characters, bidirectional overrides and bytes that are not
/// UTF-8 are written as escapes such as `\xE9`: the encoding is unknown, and a guess could make two
/// names look alike.
pub fn display_name(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_control() || matches!(character, '\u{202D}' | '\u{202E}') {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        for byte in chunk.invalid() {
            // Writing to a `String` cannot fail.
            let _ = write!(text, "\\x{byte:02X}");
        }
    }
    text
}

impl From<Vec<u8>> for RawPath {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }
}

impl From<&str> for RawPath {
    fn from(text: &str) -> Self {
        Self(text.as_bytes().to_vec())
    }
}

impl fmt::Display for RawPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&display_name(&self.0))
    }
}

impl fmt::Debug for RawPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_in_bytes_differ_on_screen() {
        assert_eq!(display_name(b"r\xe9sum\xe8"), r"r\xE9sum\xE8");
        assert_eq!(display_name(b"two\r\nlines"), r"two\r\nlines");
        assert_eq!(display_name("a\u{202E}fdp.exe".as_bytes()), r"a\u{202e}fdp.exe");
        assert_eq!(display_name("Zoë <b>".as_bytes()), "Zoë <b>");
    }

    #[test]
    fn a_prefix_is_whole_segments() {
        let path = RawPath::from("data/base/x");
        assert_eq!(path.strip_prefix(&"data".into()), Some("base/x".into()));
        assert_eq!(path.strip_prefix(&"data/b".into()), None);
        assert_eq!(path.strip_prefix(&RawPath::root()), Some(path.clone()));
        assert_eq!(path.ancestors().collect::<Vec<_>>(), ["data/base", "data", ""].map(Into::into));
    }

    #[test]
    fn resolve_inverts_relative_to() {
        let base = RawPath::from("data/objects");
        for (path, relative) in [("bagit.txt", "../../bagit.txt"), ("data/objects/a/b", "a/b")] {
            assert_eq!(RawPath::from(path).relative_to(&base), relative.into());
            assert_eq!(RawPath::from(relative).resolve(&base), path.into());
        }
    }
}
