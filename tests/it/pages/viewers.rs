//! Manifests in Mirador and Universal Viewer, as we serve them, and in Clover from another origin.

use std::{fs::File, process::Command};

use super::site::{LETTER, REFERENCE, Site};
use crate::support::{
    Fonds,
    browser::{Browser, key, node_module},
    id_of, sample, write,
};

/// Mirador 4.0 ships with React's development warnings about its own code, whatever it shows.
const MIRADORS_OWN: [&str; 2] = ["Accessing element.ref was removed", "should have a unique"];

#[track_caller]
fn assert_no_errors(browser: &Browser) {
    let mut errors = browser.errors();
    errors.retain(|error| !MIRADORS_OWN.iter().any(|warning| error.contains(warning)));
    assert_eq!(errors, [""; 0]);
}

/// A JavaScript expression: whether an address that matches `pattern` has been fetched.
fn fetched(pattern: &str) -> String {
    format!("performance.getEntriesByType('resource').some(r => RegExp('{pattern}').test(r.name))")
}

/// Waits for a picture from the image service of `image`, beyond its thumbnail.
#[track_caller]
fn wait_for_image(browser: &Browser, image: &str) {
    browser.wait_until(&fetched(&format!("/image/{image}/info.json")));
    browser.wait_until(&fetched(&format!("/image/{image}/[0-9]+,.*default")));
}

fn in_miradors_index(browser: &Browser, labels: &[&str]) {
    for label in labels {
        browser.click(&format!("//*[@role='treeitem']/div[normalize-space() = '{label}']"));
    }
}

#[test]
fn the_example_tree_of_the_rfc_opens_in_mirador() {
    let fonds = Fonds::new();
    fonds.write("draft/one.pdf", sample::pdf("One")).write("draft/two.pdf", sample::pdf("Two"));
    fonds.write("final/novel.pdf", sample::pdf("Novel")).write("final/cover.png", sample::png(1));
    std::fs::create_dir(fonds.path("source/draft/inspiration")).unwrap();
    fonds.ingest("RFC", &["--publish"]);
    let (server, browser) = (fonds.serve(&[]), Browser::start());
    browser.open(&server.url("/browse/RFC"));
    browser.click("//a[. = 'Open in Mirador']");
    wait_for_image(&browser, "empty-folder");
    browser.find("//li[div = 'RFC']//li[div = 'draft']//li[div = 'inspiration']");
    in_miradors_index(&browser, &["final", "novel.pdf"]);
    wait_for_image(&browser, &id_of("RFC", "final/novel.pdf"));
    browser.find("//li[div = 'RFC']//li[div = 'final']//li[div = 'cover.png']");
    browser.find("//*[contains(text(), '5 of 5')]");
    assert_no_errors(&browser);
}

#[test]
fn mirador_browses_downloads_searches_plays_and_zooms() {
    let (site, browser) = (Site::shared(), Browser::start());
    browser.open(&site.at("view/mirador", ""));
    in_miradors_index(&browser, &["tapes"]);
    for (name, player) in [("reel.avi", "video"), ("tone.wav", "audio")] {
        in_miradors_index(&browser, &[name]);
        browser.find(player);
        browser.run(&format!("return document.querySelector('{player}').play()"));
        browser.wait_until(&format!("document.querySelector('{player}').currentTime > 0.2"));
    }
    in_miradors_index(&browser, &["letters", "unsent"]);
    wait_for_image(&browser, "empty-folder");
    in_miradors_index(&browser, &["1998", "letter.pdf"]);
    wait_for_image(&browser, &id_of(REFERENCE, LETTER));
    browser.click("[aria-label=Information]");
    let download = browser.property("//aside//a[. = 'letter.pdf']", "href");
    assert!(site.server.get(download.as_str().unwrap()).body.starts_with(b"%PDF"));

    browser.click("[aria-label=Search]");
    browser.fill("aside form input", &format!("bittern{}", key::ENTER));
    browser.find("//aside//li[contains(., '<img src=x onerror=alert(2)>')]//strong[. = 'bittern']");

    let map = (site.entry("view/mirador", "map.png"), id_of(REFERENCE, "map.png"));
    let page = (site.entry("view/mirador", LETTER) + "&page=2", id_of(REFERENCE, LETTER) + "-2");
    for (address, image) in [map, page] {
        browser.open(&address);
        wait_for_image(&browser, &image);
        for _ in 0..2 {
            browser.click("[aria-label='Zoom in']");
        }
        // A tile at the full resolution is as large as its region.
        browser.wait_until(&fetched(&format!("/image/{image}/[0-9]+,[0-9]+,512,512/512,")));
    }
    assert_no_errors(&browser);
}

#[test]
fn universal_viewer_browses_downloads_searches_and_plays() {
    let (site, browser) = (Site::shared(), Browser::start());
    browser.open(&site.at("view/uv", ""));
    let node = |label| format!("//*[@class='treeView']//a[@title='{label}']");
    let unfold = |label| browser.click(&format!("{}/preceding-sibling::div", node(label)));
    unfold("letters");
    browser.click(&node("unsent"));
    wait_for_image(&browser, "empty-folder");
    unfold("1998");
    browser.click(&node("letter.pdf"));
    wait_for_image(&browser, &id_of(REFERENCE, LETTER));

    browser.click(".searchTextContainer .searchText");
    browser.press("heron");
    browser.click(".searchTextContainer .searchButton");
    browser.find("//*[@class='searchResultsInfo']//*[@class='number'][. = '3']");
    browser.click("button.download");
    browser.find("//*[@class='overlay download']//button[starts-with(., 'letter.pdf')]");

    browser.open(&site.entry("view/uv", "tapes/reel.avi"));
    browser.click(".mejs__overlay-button");
    browser.wait_until("document.querySelector('video').currentTime > 0.2");
    assert_eq!(browser.errors(), [""; 0]);
}

/// Clover's ready-made web component throws on every search, so this bundles its React component.
#[test]
fn clover_browses_downloads_and_searches() {
    let (site, dir) = (Site::shared(), tempfile::tempdir().unwrap());
    let program = format!(
        "import Viewer from '@samvera/clover-iiif/viewer';
        import {{ createElement }} from 'react';
        import {{ createRoot }} from 'react-dom/client';
        createRoot(document.querySelector('main')).render(createElement(Viewer, {{ iiifContent: '{}' }}));",
        site.at("iiif/manifest", "")
    );
    let [source, bundle, page] =
        ["source.js", "bundle.js", "page.html"].map(|name| dir.path().join(name));
    write(&source, program);
    let mut esbuild = Command::new(node_module(".bin/esbuild"));
    esbuild.args(["--bundle", "--minify"]).current_dir(node_module(""));
    esbuild.stdin(File::open(source).unwrap()).stdout(File::create(bundle).unwrap());
    assert!(esbuild.status().unwrap().success());
    write(&page, "<!doctype html><meta charset=utf-8><main></main><script src=bundle.js></script>");

    let browser = Browser::start();
    browser.open(&format!("file://{}", page.display()));
    for (label, image) in
        [("unsent", "empty-folder".into()), ("letter.pdf", id_of(REFERENCE, LETTER))]
    {
        browser.click(&format!("//button[. = '{label}']"));
        wait_for_image(&browser, &image);
    }
    browser.click("[data-testid=download-button]");
    browser.find("//*[@role='dialog']//button[starts-with(., 'letter.pdf')]");
    browser.press(key::ESCAPE);
    browser.click("//button[@role='tab'][. = 'Search']");
    browser.fill("[role=tabpanel] input", &format!("bittern{}", key::ENTER));
    browser.find("//*[@role='tabpanel']//*[. = '<img src=x onerror=alert(2)> bittern']");
    assert_eq!(browser.errors(), [""; 0]);
}
