//! Sanitises the file name at the end of a download URL for browsers, proxies and file systems.

use std::borrow::Cow;

use crate::model::SurrogateKind;

/// File systems allow 255, but tools that copy an export use longer temporary names.
pub(super) const MAX_NAME_BYTES: usize = 200;
const MAX_EXTENSION_BYTES: usize = 16;

/// Extensions that a web server executes, or serves with a type in which browsers run scripts.
const ACTIVE_EXTENSIONS: [&str; 32] = [
    "htm", "html", "shtm", "shtml", "xht", "xhtm", "xhtml", "svg", "svgz", "xml", "xsl", "xslt",
    "xsd", "rdf", "rss", "atom", "mht", "mhtml", "js", "mjs", "php", "php3", "php4", "php5",
    "phtml", "phar", "cgi", "pl", "asp", "aspx", "jsp", "var",
];

/// The name under which the file called `name`, or one of its surrogates, is downloaded.
///
/// A static host picks a file's handler by its name and sends none of our headers, so there
/// a donor's `page.html` becomes `page_html`.
pub(super) fn for_url(
    name: &[u8],
    surrogate: Option<SurrogateKind>,
    is_static: bool,
) -> Cow<'_, str> {
    let mut name = String::from_utf8_lossy(name);
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\\' | '\u{FFFD}' | '\u{202E}');
    if name.contains(is_unsafe) {
        name = name.replace(is_unsafe, "_").into();
    }
    // Browsers drop "." and "..", servers hide or interpret dot files, and Windows trims the end.
    if name.is_empty() || name.starts_with(['.', ' ']) {
        name = format!("_{}", name.get(1..).unwrap_or_default()).into();
    }
    if name.ends_with(['.', ' ']) {
        name.to_mut().push('_');
    }
    if let Some(kind) = surrogate {
        name = format!("{}.{}", split_extension(&name).0, kind.extension()).into();
    }
    if name.len() > MAX_NAME_BYTES {
        let (stem, extension) = split_extension(&name);
        let stem_length = stem.floor_char_boundary(MAX_NAME_BYTES - extension.len());
        name = format!("{}{extension}", &stem[..stem_length]).into();
    }
    if is_static && !is_safe_on_static_host(&name) {
        let mut pieces = name.split('.');
        let stem = pieces.next().unwrap_or_default().to_owned();
        let join = |name, piece| {
            format!("{name}{}{piece}", if is_active_extension(piece) { '_' } else { '.' })
        };
        name = pieces.fold(stem, join).into();
    }
    name
}

/// Whether a static host would serve a file of this name as passive content. Apache acts on every
/// extension of a name, not just the last.
pub(super) fn is_safe_on_static_host(name: &str) -> bool {
    !name.starts_with('.') && !name.split('.').skip(1).any(is_active_extension)
}

fn is_active_extension(extension: &str) -> bool {
    ACTIVE_EXTENSIONS.iter().any(|active| active.eq_ignore_ascii_case(extension))
}

/// The stem, and the extension with its dot.
fn split_extension(name: &str) -> (&str, &str) {
    let dot = name.rfind('.').filter(|dot| name.len() - dot <= MAX_EXTENSION_BYTES);
    name.split_at(dot.unwrap_or(name.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_live_site(name: &[u8]) -> String {
        for_url(name, None, false).into_owned()
    }

    #[test]
    fn an_ordinary_name_is_kept_and_a_surrogate_takes_its_stem() {
        assert_eq!(on_live_site("Zoë, notes.html".as_bytes()), "Zoë, notes.html");
        assert_eq!(for_url(b"Essay.doc", Some(SurrogateKind::Pdf), false), "Essay.pdf");
    }

    #[test]
    fn characters_unsafe_in_urls_or_file_systems_are_replaced() {
        let names: [&[u8]; 5] = [b"..", b".htaccess", b"r\xe9sum\xe9.txt", b"a\r\n\\b", b" x "];
        assert_eq!(names.map(on_live_site), ["_._", "_htaccess", "r_sum_.txt", "a___b", "_x _"]);
    }

    #[test]
    fn a_long_name_is_cut_between_characters_and_keeps_its_extension() {
        let name = on_live_site(format!("{}.txt", "語".repeat(83)).as_bytes());
        assert_eq!(name, format!("{}.txt", "語".repeat(65)));
    }

    #[test]
    fn active_extensions_are_disabled_on_a_static_host() {
        assert_eq!(for_url(b"page.HTML", None, true), "page_HTML");
        assert_eq!(for_url(b"shell.php.jpg", None, true), "shell_php.jpg");
    }
}
