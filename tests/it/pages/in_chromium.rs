//! Our own pages in a browser.

use super::site::{EMPTY, LETTER, MARKUP, Site};
use crate::support::browser::{Browser, key};

#[test]
fn without_javascript_a_reader_browses_searches_and_reaches_a_download() {
    let (site, browser) = (Site::shared(), Browser::without_javascript());
    browser.open(&site.server.url("/archive/"));
    for label in ["Zoë's papers", "letters", "1998", "letter.pdf"] {
        browser.click(&format!(r#"//main//a[normalize-space() = "{label}"]"#));
    }
    let download = browser.property("a[download]", "href");
    assert!(site.server.get(download.as_str().unwrap()).body.starts_with(b"%PDF"));
    assert_eq!(browser.text(".tree [aria-current]"), "1998");

    browser.fill("[name=q]", &format!("\"grey heron\"{}", key::ENTER));
    assert_eq!(browser.text(".results mark"), "grey heron");
    browser.click(".results h2 a");
    browser.find(".sheet rect");
    assert_eq!(browser.text(".pager [aria-current]"), "3");
}

#[test]
fn pages_are_accessible_fit_a_phone_and_keep_markup_as_text() {
    let (site, browser) = (Site::shared(), Browser::start());
    let entries = [LETTER, EMPTY, MARKUP, "tapes/tone.wav"].map(|path| site.entry("browse", path));
    let lists =
        [site.server.url("/archive/"), site.at("browse", ""), site.at("browse", "?q=onerror")];
    for address in lists.iter().chain(&entries) {
        browser.open(address);
        for (scheme, width) in [("light", 1280), ("dark", 320)] {
            browser.prefer_colours(scheme);
            browser.resize(width, 800);
            assert_eq!(browser.accessibility_faults(), [""; 0], "{address}, {scheme}");
            let overflow =
                "const page = document.documentElement; return page.scrollWidth - page.clientWidth";
            assert_eq!(browser.run(overflow), 0, "{address}, {width} pixels wide");
        }
        assert!(browser.all("[onerror], main b, main i").is_empty(), "{address}");
    }
    browser.wait_until("document.querySelector('audio').duration > 3");
    browser.open(&site.entry("browse", MARKUP));
    assert_eq!(browser.text("h1"), MARKUP);
    browser.fill("[name=q]", "bitt");
    browser.find("datalist [value=bittern]");
    assert_eq!(browser.errors(), [""; 0]);
}
