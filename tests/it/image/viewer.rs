//! Deep zoom in a real viewer.

use image::ImageFormat;

use super::{
    fixtures::*,
    site::{REFERENCE, Site},
};
use crate::support::{browser::Browser, eventually, id_of};

#[test]
fn mirador_zooms_into_a_large_picture_and_a_pdf_page_with_no_failed_request() {
    let a4 = ("/MediaBox [0 0 595 842]", QUADRANTS);
    let picture = encoded(&quadrants(2501, 3003), ImageFormat::Png);
    let site = Site::new("", &[("a.png", picture), ("b.pdf", pdf(&[a4, a4], "", &[]))]);
    let browser = Browser::start();
    browser.resize(800, 600);

    for (file, query, image) in [("a.png", "", "a.png"), ("b.pdf", "&page=2", "b.pdf#2")] {
        let entry = id_of(REFERENCE, file);
        browser.open(&site.server.url(&format!("/view/mirador/{REFERENCE}?entry={entry}{query}")));
        let has_full_size_tile = format!(
            "return performance.getEntriesByType('resource').some((tile) => tile.responseStatus == 200 \
             && tile.name.includes('{}/') && tile.name.includes(',512,512/512,512/'))",
            Site::service(image)
        );
        browser.find(".openseadragon-canvas canvas");
        eventually("a tile of the largest level has come", || {
            browser.click("button[aria-label='Zoom in']");
            (browser.run(&has_full_size_tile) == true).then_some(())
        });
        let mut errors = browser.errors();
        errors.retain(|error| !error.contains("element.ref was removed")); // Mirador's own.
        assert_eq!(errors, [""; 0], "{image}");
    }
}
