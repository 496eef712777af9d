//! The name at the end of a file's address: one that survives browsers, proxies and file systems.

use std::borrow::Cow;

use crate::model::SurrogateKind;

/// In bytes. File systems allow 255, and tools that copy an export add to a name while they work.
pub const LONGEST_NAME: usize = 200;
const LONGEST_EXTENSION: usize = 16;

/// Extensions that a web server executes, or serves as something whose scripts a browser runs.
const ACTIVE: [&str; 32] = [
    "htm", "html", "shtm", "shtml", "xht", "xhtm", "xhtml", "svg", "svgz", "xml", "xsl", "xslt",
    "xsd", "rdf", "rss", "atom", "mht", "mhtml", "js", "mjs", "php", "php3", "php4", "php5",
    "phtml", "phar", "cgi", "pl", "asp", "aspx", "jsp", "var",
];

/// For the original of a file called `name`, or for one of its surrogates.
///
/// A static host chooses a file's treatment by its name and sends none of our headers, so there
/// a donor's `page.html` becomes `page_html`.
pub fn in_address(name: &[u8], surrogate: Option<SurrogateKind>, is_static: bool) -> Cow<'_, str> {
    let mut name = String::from_utf8_lossy(name);
    let is_awkward = |c: char| c.is_control() || matches!(c, '\\' | '\u{FFFD}' | '\u{202E}');
    if name.contains(is_awkward) {
        name = name.replace(is_awkward, "_").into();
    }
    // Browsers drop "." and "..", servers hide dot files or obey them, and Windows trims the end.
    if name.is_empty() || name.starts_with(['.', ' ']) {
        name = format!("_{}", name.get(1..).unwrap_or_default()).into();
    }
    if name.ends_with(['.', ' ']) {
        name.to_mut().push('_');
    }
    if let Some(kind) = surrogate {
        name = format!("{}.{}", split(&name).0, kind.extension()).into();
    }
    if name.len() > LONGEST_NAME {
        let (stem, extension) = split(&name);
        let kept = stem.floor_char_boundary(LONGEST_NAME - extension.len());
        name = format!("{}{extension}", &stem[..kept]).into();
    }
    if is_static && !is_inert(&name) {
        let mut pieces = name.split('.');
        let stem = pieces.next().unwrap_or_default().to_owned();
        let join =
            |name, piece| format!("{name}{}{piece}", if is_active(piece) { '_' } else { '.' });
        name = pieces.fold(stem, join).into();
    }
    name
}

/// Whether a static host would only send a file of this name. Apache heeds every extension of a
/// name, not just the last.
pub fn is_inert(name: &str) -> bool {
    !name.starts_with('.') && !name.split('.').skip(1).any(is_active)
}

fn is_active(extension: &str) -> bool {
    ACTIVE.iter().any(|active| active.eq_ignore_ascii_case(extension))
}

/// The stem, and the extension with its dot.
fn split(name: &str) -> (&str, &str) {
    let dot = name.rfind('.').filter(|dot| name.len() - dot <= LONGEST_EXTENSION);
    name.split_at(dot.unwrap_or(name.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn live(name: &[u8]) -> String {
        in_address(name, None, false).into_owned()
    }

    #[test]
    fn an_ordinary_name_is_kept_and_a_surrogate_takes_its_stem() {
        assert_eq!(live("Zoë, notes.html".as_bytes()), "Zoë, notes.html");
        assert_eq!(in_address(b"Essay.doc", Some(SurrogateKind::Pdf), false), "Essay.pdf");
    }

    #[test]
    fn what_an_address_or_a_disk_would_mangle_is_replaced() {
        let names: [&[u8]; 5] = [b"..", b".htaccess", b"r\xe9sum\xe9.txt", b"a\r\n\\b", b" x "];
        assert_eq!(names.map(live), ["_._", "_htaccess", "r_sum_.txt", "a___b", "_x _"]);
    }

    #[test]
    fn a_long_name_is_cut_between_characters_and_keeps_its_extension() {
        let name = live(format!("{}.txt", "語".repeat(83)).as_bytes());
        assert_eq!(name, format!("{}.txt", "語".repeat(65)));
    }

    #[test]
    fn a_static_host_is_given_nothing_to_run() {
        assert_eq!(in_address(b"page.HTML", None, true), "page_HTML");
        assert_eq!(in_address(b"shell.php.jpg", None, true), "shell_php.jpg");
    }
}
