//! The public pages and search.

use crate::support::{Fonds, browser::Browser};

#[test]
fn the_browser_reports_a_failed_request() {
    let fonds = Fonds::new();
    let (server, browser) = (fonds.serve(&[]), Browser::start());
    browser.open(&server.url("/assets/base.css"));
    assert!(browser.text("pre").contains("--paper"));
    browser.run("return fetch('/assets/missing.css').then(answer => answer.status)");
    assert!(browser.errors().iter().any(|error| error.contains("missing.css")));
}
