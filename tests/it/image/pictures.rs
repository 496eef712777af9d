//! Raster originals, cards and text pages, from the source folder to the viewer.

use std::fs;

use image::{ImageFormat, RgbImage, imageops};

use super::{
    fixtures::*,
    site::{REFERENCE, Site},
};

#[test]
fn a_photograph_is_upright_at_every_scale_and_tells_nothing_of_its_camera() {
    let exif = b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let plain = encoded(&imageops::rotate270(&quadrants(600, 900)), ImageFormat::Jpeg);
    let photo = [&plain[..2], &[0xFF, 0xE1, 0, exif.len() as u8 + 2], exif, &plain[2..]].concat();
    let cut_short = plain[..plain.len() * 3 / 4].to_vec();
    let site = Site::new("", &[("photo.jpg", photo), ("cut.jpg", cut_short), ("none.jpg", vec![])]);

    for (path, size) in [
        ("full/267,400", (267, 400)),
        ("full/max", (600, 900)),
        ("200,350,200,200/max", (200, 200)),
    ] {
        let path = format!("{path}/0/default.jpg");
        site.assert_shows("photo.jpg", &path, size, UPRIGHT);
        assert!(!site.get("photo.jpg", &path).body.windows(4).any(|bytes| bytes == b"Exif"));
    }
    assert!(site.problem("cut.jpg").starts_with("truncated"));
    site.assert_shows(
        "cut.jpg",
        "0,0,900,100/max/0/default.jpg",
        (900, 100),
        [GREEN, YELLOW, GREEN, YELLOW],
    );
    assert!(site.problem("none.jpg").starts_with("empty"));
}

#[test]
fn cards_text_pages_and_notices_are_images_like_any_other() {
    let blob = vec![0xF7, 0, 1, 0x9C, 0, 0, 3];
    let site =
        Site::new("", &[("a.bin", blob.clone()), ("b.bin", blob), ("c.txt", b"Dear Zoe".to_vec())]);
    let notice = site.server.get("/iiif/image/empty-folder/full/283,400/0/default.jpg").body;
    let mut seen = vec![image::load_from_memory(&notice).unwrap().into_rgb8()];
    for name in ["a.bin", "b.bin", "c.txt"] {
        let thumbnail = site.picture(name, "full/283,400/0/default.jpg");
        assert!(
            !seen.contains(&thumbnail) && thumbnail.iter().any(|&sample| sample < 100),
            "{name}"
        );
        seen.push(thumbnail);
        let whole = site.picture(name, "full/max/0/default.png");
        let tile = site.picture(name, "0,0,512,512/512,512/0/default.png");
        assert!(tile == imageops::crop_imm(&whole, 0, 0, 512, 512).to_image(), "{name}");
    }
}

#[test]
fn a_picture_in_one_strip_larger_than_the_memory_limit_gets_a_thumbnail_and_tiles() {
    let mut tall = RgbImage::new(1024, 16_384);
    tall.as_chunks_mut::<{ 1024 * 3 }>().0[8192..].fill([255; 1024 * 3]);
    let site = Site::new("limits.render_memory_mb = 32", &[("tall.tif", tiff(&[tall]))]);
    assert_eq!(site.problem("tall.tif"), "");
    let corners = [BLACK, BLACK, WHITE, WHITE];
    site.assert_shows("tall.tif", "full/25,400/0/default.jpg", (25, 400), corners);
    site.assert_shows("tall.tif", "100,8000,400,400/max/0/default.jpg", (400, 400), corners);

    // From here on the original is not needed: its pyramid was made once.
    fs::remove_file(site.fonds.path("source/tall.tif")).unwrap();
    site.assert_shows(
        "tall.tif",
        "512,15872,512,512/512,512/0/default.jpg",
        (512, 512),
        [WHITE; 4],
    );
}

#[test]
fn a_picture_too_wide_for_any_answer_says_so_and_is_reduced() {
    let site = Site::new("", &[("a.png", encoded(&quadrants(70_000, 2), ImageFormat::Png))]);
    assert_eq!(site.get("a.png", "info.json").json()["maxWidth"], 65_500);
    assert_eq!(site.picture("a.png", "full/max/0/default.png").dimensions(), (65_500, 1));
}

#[test]
fn changed_bytes_are_not_shown_until_published_and_then_the_old_ones_are_not() {
    let old = quadrants(600, 600);
    let site = Site::new("", &[("a.png", encoded(&old, ImageFormat::Png))]);
    let paths = [
        "full/400,400/0/default.jpg",
        "full/max/0/default.jpg",
        "100,100,400,400/max/0/default.jpg",
    ];
    let tags = paths.map(|path| site.get("a.png", path).header("etag").to_owned());

    site.fonds.write("a.png", encoded(&imageops::rotate180(&old), ImageFormat::Png));
    assert_eq!(site.get("a.png", "full/99,/0/default.jpg").status, 409);
    site.fonds.ingest(REFERENCE, &["--publish"]);
    for ((path, tag), side) in paths.into_iter().zip(tags).zip([400, 600, 400]) {
        site.assert_shows("a.png", path, (side, side), [YELLOW, BLUE, GREEN, RED]);
        assert_ne!(site.get("a.png", path).header("etag"), tag);
    }
}
