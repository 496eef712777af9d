//! The `[downloads]` table: where `fonds setup` downloads from.

use std::{fmt, path::PathBuf, str::FromStr};

use serde::Deserialize;
use url::Url;

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DownloadsConfig {
    /// Replaces every other source.
    pub mirror: Option<DownloadSource>,
}

/// A file or a folder, on a web server or on this machine.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) enum DownloadSource {
    Url(Url),
    Path(PathBuf),
}

impl DownloadSource {
    /// The file at `relative` in this folder. Whatever that holds, the result is inside.
    pub(crate) fn join(&self, relative: &str) -> Self {
        let names = relative.split('/').filter(|name| !matches!(*name, "" | "." | ".."));
        let mut joined = self.clone();
        match &mut joined {
            Self::Path(path) => path.extend(names),
            Self::Url(url) => {
                // Every HTTP URL has segments.
                if let Ok(mut segments) = url.path_segments_mut() {
                    segments.pop_if_empty().extend(names);
                }
            }
        }
        joined
    }
}

impl FromStr for DownloadSource {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let source = match text.split_once("://") {
            None if text.is_empty() => None,
            None => Some(Self::Path(text.into())),
            Some(_) => Url::parse(text).ok().and_then(|url| match url.scheme() {
                "http" | "https" => Some(Self::Url(url)),
                "file" => url.to_file_path().ok().map(Self::Path),
                _ => None,
            }),
        };
        source.ok_or_else(|| "expected a path, or an http, https or file URL".to_owned())
    }
}

impl TryFrom<String> for DownloadSource {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// Without any password or query, which may be a secret.
impl fmt::Display for DownloadSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Url(url) => write!(f, "{}{}", url.origin().ascii_serialization(), url.path()),
            Self::Path(path) => path.display().fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_inside_its_folder_and_is_shown_without_secrets() {
        for (folder, expected) in [
            ("https://u:secret@example.org/m?key=secret", "https://example.org/m/a/b.xml"),
            ("http://example.org:81/m/", "http://example.org:81/m/a/b.xml"),
            ("file:///srv/my%20m", "/srv/my m/a/b.xml"),
            ("m", "m/a/b.xml"),
        ] {
            let file = folder.parse::<DownloadSource>().unwrap().join("//a/../b.xml");
            assert_eq!(file.to_string(), expected);
        }
        assert!("ftp://example.org".parse::<DownloadSource>().is_err());
    }
}
