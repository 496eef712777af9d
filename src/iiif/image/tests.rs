//! Worked examples of the size arithmetic, and property tests on random requests and images.

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::*;
use crate::{
    config::Limits,
    model::{ImagePlan, Rect, Size, TileGrid},
};

const LIMITS: SizeLimits = SizeLimits { area: 4_000_000, side: 5000 };

fn plan(path: &str, image: Size) -> Result<ImagePlan, ImageRequestError> {
    let segments: Vec<&str> = path.split('/').collect();
    ImageRequest::parse(segments.try_into().unwrap())?.plan(image, LIMITS)
}

fn size(size: &str, width: u32, height: u32) -> Option<(u32, u32)> {
    let plan = plan(&format!("full/{size}/0/default.png"), Size::new(width, height));
    plan.ok().map(|plan| (plan.size.width, plan.size.height))
}

#[test]
fn the_examples_of_the_specification_come_out_as_it_shows() {
    for (parameter, expected) in [
        ("max", (300, 200)),
        ("150,", (150, 100)),
        ("^360,", (360, 240)),
        (",150", (225, 150)),
        ("^,240", (360, 240)),
        ("pct:50", (150, 100)),
        ("^pct:120", (360, 240)),
        ("225,100", (225, 100)),
        ("^360,360", (360, 360)),
        ("!225,100", (150, 100)),
        ("^!360,360", (360, 240)),
    ] {
        assert_eq!(size(parameter, 300, 200), Some(expected), "{parameter}");
    }
    let region =
        |text| plan(&format!("{text}/max/0/default.jpg"), Size::new(300, 200)).unwrap().region;
    assert_eq!(region("square"), Rect { x: 50, y: 0, width: 200, height: 200 });
    assert_eq!(region("125,15,200,200"), Rect { x: 125, y: 15, width: 175, height: 185 });
    assert_eq!(region("pct:41.6,7.5,40,70"), Rect { x: 125, y: 15, width: 120, height: 140 });
}

#[test]
fn a_thin_or_tiny_image_keeps_a_pixel_on_each_side() {
    assert_eq!(size("400,", 30_000, 20), Some((400, 1)));
    assert_eq!(size("!400,400", 20, 30_000), Some((1, 400)));
    assert_eq!(size("pct:1", 30_000, 20), Some((300, 1)));
    assert_eq!(size("max", 30_000, 2), Some((5000, 1)));
    assert_eq!(size("pct:60", 1, 1), Some((1, 1)));
    assert_eq!(size("pct:10", 1, 1), None);
    assert!(plan("pct:90,90,5,5/max/0/default.jpg", Size::new(1, 1)).is_ok());
}

#[test]
fn max_and_confined_sizes_stop_at_the_limits_and_others_are_refused() {
    assert_eq!(size("max", 4000, 4000), Some((2000, 2000)));
    assert_eq!(size("^max", 10, 10), Some((2000, 2000)));
    assert_eq!(size("!3000,3000", 4000, 4000), Some((2000, 2000)));
    assert_eq!(size("!600,600", 300, 200), Some((300, 200)));
    assert_eq!(size("!600,100", 300, 200), Some((150, 100)));
    assert_eq!(size("!9000,9000", 4000, 4000), Some((2000, 2000)));
    assert_eq!(size("2001,", 4000, 4000), None);
    assert_eq!(size("^99999999999,99999999999", 1, 1), None);
    assert!(plan("full/max/45/default.png", Size::new(5000, 10)).is_err());
}

fn image() -> impl Strategy<Value = Size> {
    let side = || prop_oneof![1..4_u32, 510..515_u32, 1023..1027_u32, 1..9000_u32];
    (side(), side()).prop_map(|(width, height)| Size::new(width, height))
}

const WELL_FORMED: &str = "(full|square|N,N,N,N|pct:D,D,D,D)/\\^?(max|N,|,N|pct:D|!?N,N)/!?(0|90|D)/(default|color|gray|bitonal)\\.(jpg|png|webp|gif|tif|pdf|jp2)";

fn request() -> impl Strategy<Value = String> {
    let pattern = WELL_FORMED
        .replace('N', "([0-9]{1,3}|[0-9]{1,4}|[0-9]|[0-9]{1,12})")
        .replace('D', "[0-9]{1,2}(\\.[0-9]{1,8})?");
    proptest::string::string_regex(&pattern).unwrap()
}

proptest! {
    #![proptest_config(Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn no_text_makes_the_parser_panic(
        segments in proptest::array::uniform4("(pct:|\\^|!|full|max|default|jpg|[0-9,.e+-]|\\PC){0,9}"),
        image in image(),
    ) {
        let request = ImageRequest::parse(segments.each_ref().map(String::as_str));
        if let Err(error) = request.and_then(|request| request.plan(image, LIMITS)) {
            prop_assert!(error.to_string().starts_with("The "));
        }
    }

    #[test]
    fn a_plan_keeps_within_image_and_limits_and_round_trips_through_its_canonical_path(
        path in request(),
        image in image(),
    ) {
        let segments: Vec<&str> = path.split('/').collect();
        let request = ImageRequest::parse(segments.try_into().unwrap()).unwrap();
        if let Ok(resolved @ ImagePlan { region, size, .. }) = request.plan(image, LIMITS) {
            prop_assert!(region.size().area() > 0 && size.area() > 0 && LIMITS.allows(size));
            prop_assert!(region.x + region.width <= image.width);
            prop_assert!(region.y + region.height <= image.height);
            prop_assert!(path.contains('^') || (size.width <= region.width && size.height <= region.height));
            let canonical = canonical_path(&resolved, image, LIMITS).replace("%5E", "^");
            prop_assert_eq!(plan(&canonical, image), Ok(resolved));
        }
    }

    #[test]
    fn a_confined_size_fits_its_box_and_touches_it(image in image(), to in image()) {
        let path = format!("full/^!{},{}/0/default.png", to.width, to.height);
        let Size { width, height } = plan(&path, image).unwrap().size;
        prop_assert!(width <= to.width && height <= to.height);
        prop_assert!(width == to.width || height == to.height || !LIMITS.allows(to));
    }

    #[test]
    fn tiles_cover_each_level_and_each_is_recognised_from_its_plan(image in image()) {
        let grid = TileGrid(image);
        let mut covered = vec![(0, 0); grid.levels() as usize];
        for (number, tile) in grid.tiles().enumerate() {
            let tile_plan = grid.tile_plan(tile);
            prop_assert_eq!(grid.tile_index(tile), number as u64);
            prop_assert_eq!(grid.matching_tile(&tile_plan).map(|tile| grid.tile_plan(tile)), Some(tile_plan));
            covered[tile.level as usize].0 += tile_plan.region.size().area();
            covered[tile.level as usize].1 += tile_plan.size.area();
        }
        let levels = (0..grid.levels()).map(|level| (image.area(), grid.level_size(level).area()));
        prop_assert_eq!(covered, levels.collect::<Vec<_>>());
        prop_assert_eq!(grid.tile_counts(grid.levels() - 1), Size::new(1, 1));
    }

    #[test]
    fn each_file_of_a_static_service_is_what_a_server_would_answer(image in image()) {
        let limits = SizeLimits::new(&Limits::default());
        for (path, file_plan) in level0_files(image, limits) {
            let segments: Vec<&str> = path.split('/').collect();
            let request = ImageRequest::parse(segments.try_into().unwrap()).unwrap();
            prop_assert_eq!(request.plan(image, limits), Ok(file_plan));
        }
    }
}
