//! Section 4 of Image API 3, clause by clause.

use std::process::Command;

use image::{GenericImageView, imageops::crop_imm};

use super::{
    fixtures::*,
    site::{LARGE, SMALL, Site, assert_picture, is_near},
};
use crate::support::write;

#[test]
fn clause_4_1_a_region_is_the_whole_a_centred_square_pixels_or_percentages() {
    let (site, source) = (Site::shared(), quadrants(300, 200));
    for (region, [x, y, width, height]) in [
        ("full", [0, 0, 300, 200]),
        ("square", [50, 0, 200, 200]),
        ("125,15,120,140", [125, 15, 120, 140]),
        ("pct:41.6,7.5,40,70", [125, 15, 120, 140]),
        ("149,99,1,1", [149, 99, 1, 1]),
    ] {
        let found = site.picture(SMALL, &format!("{region}/max/0/default.png"));
        assert!(found == crop_imm(&source, x, y, width, height).to_image(), "{region}");
    }
}

#[test]
fn clause_4_1_a_region_past_the_edge_is_cropped_and_not_padded() {
    let site = Site::shared();
    for region in ["125,15,200,200", "pct:41.6,7.5,66.6,100"] {
        site.assert_shows(SMALL, &format!("{region}/max/0/default.jpg"), (175, 185), UPRIGHT);
    }
}

#[test]
fn clause_4_1_a_region_that_is_empty_outside_or_misspelled_is_refused() {
    let site = Site::shared();
    for region in [
        "0,0,0,9",
        "300,0,9,9",
        "pct:100,0,9,9",
        "pct:0,0,9,0",
        "-1,0,9,9",
        "0,0,9",
        "1.5,0,9,9",
        "all",
    ] {
        site.assert_refuses(&format!("{region}/max/0/default.jpg"), "region");
    }
}

#[test]
fn clause_4_2_each_form_of_size_scales_the_region() {
    let site = Site::shared();
    for (size, pixels) in [
        ("max", (300, 200)),
        ("150,", (150, 100)),
        (",150", (225, 150)),
        ("pct:50", (150, 100)),
        ("225,100", (225, 100)),
        ("!225,100", (150, 100)),
        ("!600,600", (300, 200)),
    ] {
        site.assert_shows(SMALL, &format!("full/{size}/0/default.jpg"), pixels, UPRIGHT);
    }
}

#[test]
fn clause_4_2_a_caret_allows_enlarging_up_to_the_limits() {
    let site = Site::shared();
    for (size, pixels) in [
        ("^max", (1500, 1000)),
        ("^360,", (360, 240)),
        ("%5E,240", (360, 240)),
        ("^pct:120", (360, 240)),
        ("^360,360", (360, 360)),
        ("^!360,360", (360, 240)),
        ("^150,", (150, 100)),
    ] {
        site.assert_shows(SMALL, &format!("full/{size}/0/default.jpg"), pixels, UPRIGHT);
    }
}

#[test]
fn clause_4_2_a_size_that_enlarges_unasked_vanishes_or_passes_the_limits_is_refused() {
    let site = Site::shared();
    let enlarging = ["301,", ",201", "pct:100.1", "300,201"];
    for size in enlarging.into_iter().chain([
        "0,",
        "pct:0.01",
        "^1501,",
        "^99999,99999",
        "full",
        "!9,",
        ",",
    ]) {
        site.assert_refuses(&format!("full/{size}/0/default.jpg"), "size");
    }
}

#[test]
fn clause_4_3_rotation_is_clockwise_and_follows_mirroring() {
    let site = Site::shared();
    for (rotation, size, corners) in [
        ("90", (200, 300), [BLUE, RED, YELLOW, GREEN]),
        ("180", (300, 200), [YELLOW, BLUE, GREEN, RED]),
        ("270.0", (200, 300), [GREEN, YELLOW, RED, BLUE]),
        ("360", (300, 200), UPRIGHT),
        ("!0", (300, 200), [GREEN, RED, YELLOW, BLUE]),
        ("!90", (200, 300), [YELLOW, GREEN, BLUE, RED]),
    ] {
        site.assert_shows(SMALL, &format!("full/max/{rotation}/default.jpg"), size, corners);
    }
    for rotation in ["-90", "360.1", "1e2", "NaN", "!", "!!0"] {
        site.assert_refuses(&format!("full/max/{rotation}/default.jpg"), "rotation");
    }
}

#[test]
fn clause_4_3_any_angle_keeps_the_scale_and_leaves_transparent_corners() {
    let site = Site::shared();
    let turned = site.decoded(SMALL, "square/max/45/default.png");
    assert_eq!(turned.dimensions(), (283, 283));
    let tips = [(141, 5), (277, 141), (5, 141), (141, 277)].map(|(x, y)| turned.get_pixel(x, y).0);
    assert_eq!(tips, UPRIGHT.map(|[red, green, blue]| [red, green, blue, 255]));
    assert_eq!(turned.get_pixel(5, 5)[3], 0);
    site.assert_shows(SMALL, "square/max/45/default.jpg", (283, 283), [WHITE; 4]);
    assert_eq!(site.picture(SMALL, "full/max/22.5/default.png").dimensions(), (354, 300));
}

#[test]
fn clause_4_4_quality_is_colour_grey_or_black_and_white() {
    let site = Site::shared();
    let greys = [70, 152, 44, 208].map(|grey| [grey; 3]);
    site.assert_shows(SMALL, "full/max/0/color.jpg", (300, 200), UPRIGHT);
    for format in ["jpg", "png", "webp", "gif", "tif"] {
        site.assert_shows(SMALL, &format!("full/max/0/gray.{format}"), (300, 200), greys);
        let turned = site.picture(SMALL, &format!("square/max/45/bitonal.{format}"));
        assert!(is_near(turned[(141, 30)].0, BLACK) && is_near(turned[(250, 141)].0, WHITE));
    }
    let bitonal = site.picture(SMALL, "full/77,/0/bitonal.png");
    assert_picture(&bitonal, (77, 51), [BLACK, WHITE, BLACK, WHITE], "bitonal");
    assert!(bitonal.iter().all(|sample| matches!(sample, 0 | 255)));
    site.assert_refuses("full/max/0/grey.jpg", "quality");
}

#[test]
fn clause_4_5_each_format_is_what_its_media_type_says() {
    let site = Site::shared();
    for format in ["jpg", "png", "webp", "gif", "tif"] {
        site.assert_shows(SMALL, &format!("full/max/0/default.{format}"), (300, 200), UPRIGHT);
    }
    // Read back by OpenJPEG and Poppler, through vips.
    for (format, media_type) in [("jp2", "image/jp2"), ("pdf", "application/pdf")] {
        for (size, pixels, corners) in
            [("full/max", (300, 200), UPRIGHT), ("0,0,1,1/max", (1, 1), [RED; 4])]
        {
            let reply = site.get(SMALL, &format!("{size}/0/default.{format}"));
            assert_eq!(reply.header("content-type"), media_type, "{}", reply.text());
            let [sent, read] = [format, "png"].map(|end| site.fonds.path(format!("sent.{end}")));
            write(&sent, reply.body);
            assert!(
                Command::new("vips").arg("copy").args([&sent, &read]).status().unwrap().success()
            );
            assert_picture(&image::open(read).unwrap().into_rgb8(), pixels, corners, format);
        }
    }
    for name in ["default.bmp", "default.JPG", "default"] {
        site.assert_refuses(&format!("full/max/0/{name}"), "format");
    }
}

#[test]
fn clause_4_6_region_comes_first_then_size_then_rotation_then_quality() {
    let site = Site::shared();
    let corners = [WHITE, WHITE, BLACK, BLACK];
    site.assert_shows(LARGE, "500,0,100,300/80,40/!90/bitonal.png", (40, 80), corners);
}

#[test]
fn clause_4_7_a_percentage_or_an_angle_may_have_a_fraction_but_no_exponent() {
    let site = Site::shared();
    site.assert_shows(
        SMALL,
        "pct:0.5,0.5,99.0,99.0/pct:50.50/0.0/default.jpg",
        (150, 100),
        UPRIGHT,
    );
    site.assert_refuses("full/pct:5e1/0/default.jpg", "size");
}

#[test]
fn clause_4_8_requests_that_mean_the_same_share_a_canonical_address_and_a_tag() {
    let site = Site::shared();
    let service = format!("https://example.org/archive{}", Site::service(SMALL));
    for (asked, canonical) in [
        ("0,0,999,999/pct:100/360/color.jpg", "full/max/0/default.jpg"),
        ("square/!50,60/!22.50/gray.png", "50,0,200,200/50,50/!22.5/gray.png"),
        ("full/^pct:200/0/default.jpg", "full/%5E600,400/0/default.jpg"),
    ] {
        let [asked_reply, canonical_reply] = [asked, canonical].map(|path| site.get(SMALL, path));
        let link = format!("<{service}/{canonical}>;rel=\"canonical\"");
        assert!(asked_reply.header("link").contains(&link), "{}", asked_reply.header("link"));
        assert_eq!(asked_reply.header("etag"), canonical_reply.header("etag"));
        assert!(asked_reply.body == canonical_reply.body);
    }
}
