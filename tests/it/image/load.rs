//! The image server when more is asked of it than it can do or keep.

use std::thread;

use image::{ImageFormat, Rgb, RgbImage};

use super::{
    children::{kill, renderer_reading},
    fixtures::*,
    site::{REFERENCE, Site},
};

#[test]
fn a_full_queue_refuses_new_drawing_and_nothing_else() {
    let files =
        [("a.pdf", plain_pdf(&[QUADRANTS, &endless()])), ("b.pdf", plain_pdf(&[QUADRANTS]))];
    let site = Site::new("cores = 1\nlimits.image_queue = 1", &files);
    let other = |width: u32| site.get("b.pdf", &format!("full/{width},/0/default.jpg"));
    assert_eq!([site.get("a.pdf#2", "info.json").status, other(10).status], [200; 2]);

    thread::scope(|scope| {
        let endless = scope.spawn(|| site.get("a.pdf#2", "full/max/0/default.jpg"));
        let renderer = renderer_reading(site.server.process.id(), "a.pdf");
        let [refused, cached] = [11, 10].map(other);
        let thumbnail = site.get("b.pdf", "full/267,400/0/default.jpg");
        let manifest = site.server.get(&format!("/iiif/manifest/{REFERENCE}"));
        kill(renderer);

        assert_eq!((refused.status, refused.header("retry-after")), (503, "2"));
        assert_eq!([cached.status, thumbnail.status, manifest.status], [200; 3]);
        let failed = endless.join().unwrap();
        assert!(failed.status == 500 && failed.text().contains("killed"), "{}", failed.text());
    });
    assert_eq!(other(11).status, 200);
}

#[test]
fn identical_requests_share_one_place_in_the_queue() {
    let site = Site::new(
        "limits.image_queue = 1",
        &[("a.png", encoded(&quadrants(1100, 600), ImageFormat::Png))],
    );
    for path in ["full/1000,/10/default.jpg", "0,0,512,512/512,512/0/default.jpg"] {
        thread::scope(|scope| {
            let requests = [(); 8].map(|()| scope.spawn(|| site.get("a.png", path).status));
            assert_eq!(requests.map(|request| request.join().unwrap()), [200; 8], "{path}");
        });
    }
}

#[test]
fn the_cache_keeps_within_its_limit_and_can_be_deleted_at_any_time() {
    let noise =
        RgbImage::from_fn(200, 200, |x, y| Rgb([x * y, x * x + y, y * y + x].map(|n| n as u8)));
    let site =
        Site::new("limits.image_cache_mb = 1", &[("a.png", encoded(&noise, ImageFormat::Png))]);
    let cache = site.fonds.path("data/cache/images");
    let cached = || {
        let files = walkdir::WalkDir::new(&cache).into_iter().flatten();
        files
            .map(|file| file.metadata().unwrap())
            .filter(|found| found.is_file())
            .map(|found| found.len())
            .sum::<u64>()
    };
    let sent: usize = (0..20)
        .map(|x| site.get("a.png", &format!("{x},0,180,200/max/0/default.tif")).body.len())
        .sum();
    assert!(sent > 2 << 20 && (1 << 19..=1 << 20).contains(&cached()), "{sent} {}", cached());

    std::fs::remove_dir_all(site.fonds.path("data/cache")).unwrap();
    assert_eq!(site.picture("a.png", "7,9,1,1/max/0/default.png")[(0, 0)], noise[(7, 9)]);
}
