//! Decodes HTML and XML, and extracts the text of HTML, which is rarely well formed.

use encoding_rs::Encoding;
use regex::Captures;

use super::static_regex::static_regex;
use crate::tabular::encoding;

static_regex!(
    CHARSET_DECLARATION =
        r#"(?i)<(?:meta|\?xml)[^>]*(?:charset|encoding)\s*=\s*["']?([a-z0-9_-]+)"#
);
static_regex!(
    INVISIBLE = r"(?is)<!--.*?-->|<script.*?</script>|<style.*?</style>|<title.*?</title>"
);
static_regex!(TOKEN = r"<(/?)([a-zA-Z!?][a-zA-Z0-9:]*)[^>]*>|[ \t\r\n]+");

/// Uses the page's declared charset, unless its bytes are clearly Unicode.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]);
    let declared = CHARSET_DECLARATION
        .captures(&start)
        .and_then(|captures| Encoding::for_label(captures[1].as_bytes()));
    let is_utf8 = !bytes.is_ascii() && std::str::from_utf8(bytes).is_ok();
    match declared.filter(|declared| !is_utf8 && declared.output_encoding() != encoding_rs::UTF_8) {
        Some(declared) => declared.decode(bytes).0.into_owned(),
        None => encoding::decode(bytes),
    }
}

/// The visible text, with a blank line between paragraphs.
pub(crate) fn plain_text(html: &str) -> String {
    let mut is_preformatted = false;
    let visible = INVISIBLE.replace_all(html, "");
    let text = TOKEN.replace_all(&visible, |token: &Captures<'_>| {
        let name = token.get(2).map(|name| name.as_str().to_ascii_lowercase());
        let is_end = token.get(1).is_some_and(|slash| !slash.is_empty());
        String::from(match name.as_deref() {
            None if is_preformatted => &token[0],
            None | Some("td" | "th") => " ",
            Some("pre") => {
                is_preformatted = !is_end;
                "\n"
            }
            Some("p" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "blockquote" | "table") => "\n\n",
            Some("br") => "\n",
            Some("div" | "li" | "tr" | "dt" | "dd") if !is_end => "\n",
            Some(_) => "",
        })
    });
    let text = html_escape::decode_html_entities(&text);
    let mut lines: Vec<&str> = text.trim().lines().map(str::trim).collect();
    lines.dedup_by(|line, previous| line.is_empty() && previous.is_empty());
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_reader_sees_is_text() {
        let html = "<title>T</title><STYLE>p{}</STYLE><h1>Caf&eacute;</h1>\n<p>1 < 2,\n <b>s</b>o\
                    <br>on<script>x()</script><!-- <p>no --><pre>a\nb</pre>";
        assert_eq!(plain_text(html), "Café\n\n1 < 2, so\non\na\nb");
    }

    #[test]
    fn a_declared_charset_is_used_unless_the_bytes_are_utf8() {
        assert!(decode(b"<meta charset=koi8-r>\xc4\xc1").ends_with("да"));
        assert!(decode("<meta charset=iso-8859-1>Zoë".as_bytes()).ends_with("Zoë"));
    }
}
