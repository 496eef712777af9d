//! The URL that every IIIF id starts with.

use std::{fmt, net::SocketAddr, str::FromStr};

use url::{Position, Url};

use crate::model::serde_as_string;

/// An `http` or `https` URL with no trailing slash.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BaseUrl {
    text: String,
    path_offset: usize,
}

impl BaseUrl {
    /// The default when no base URL is configured.
    pub(crate) fn for_listen_address(address: SocketAddr) -> Self {
        let text = match address.ip().is_unspecified() {
            true => format!("http://localhost:{}", address.port()),
            false => format!("http://{address}"),
        };
        Self { path_offset: text.len(), text }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Scheme, host and port.
    pub fn origin(&self) -> &str {
        &self.text[..self.path_offset]
    }

    /// Empty, or starts with a slash.
    pub fn path(&self) -> &str {
        &self.text[self.path_offset..]
    }

    pub fn is_https(&self) -> bool {
        self.text.starts_with("https:")
    }
}

impl FromStr for BaseUrl {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let error = || format!("{text:?} is not an address such as https://example.org/archive");
        let url = Url::parse(text).map_err(|_| error())?;
        let is_bare =
            url.query().is_none() && url.fragment().is_none() && url.username().is_empty();
        if !matches!(url.scheme(), "http" | "https") || !is_bare || url.password().is_some() {
            return Err(error());
        }
        let path_offset = url[..Position::BeforePath].len();
        Ok(Self { text: url.as_str().trim_end_matches('/').to_owned(), path_offset })
    }
}

impl fmt::Display for BaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

serde_as_string!(BaseUrl);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_base_url_may_have_a_path_but_no_query() {
        let url: BaseUrl = "https://Example.org/born digital/".parse().unwrap();
        assert_eq!((url.origin(), url.path()), ("https://example.org", "/born%20digital"));
        assert!("https://example.org/?a=1".parse::<BaseUrl>().is_err());
        assert!("example.org:8080".parse::<BaseUrl>().is_err());
    }
}
