//! Sections 2 and 5 to 9 of Image API 3, clause by clause.

use image::ImageFormat;
use serde_json::json;

use super::{
    fixtures::*,
    site::{LARGE, REFERENCE, SMALL, Site, is_near},
};

const CONTEXT: &str = "http://iiif.io/api/image/3/context.json";

#[test]
fn clause_2_the_base_address_leads_to_the_information() {
    let (site, service) = (Site::shared(), Site::service(SMALL));
    for address in [format!("/archive{service}"), format!("{service}/")] {
        let reply = site.server.get(&address);
        assert_eq!(reply.status, 303);
        assert_eq!(
            reply.header("location"),
            format!("https://example.org/archive{service}/info.json")
        );
    }
}

#[test]
fn clause_5_1_the_information_is_json_ld_unless_only_json_is_accepted() {
    let (site, address) = (Site::shared(), format!("{}/info.json", Site::service(SMALL)));
    let json_ld = format!("application/ld+json;profile=\"{CONTEXT}\"");
    for (accepted, sent) in [
        ("*/*", json_ld.as_str()),
        ("application/ld+json", &json_ld),
        ("application/json", "application/json"),
    ] {
        let reply = site.server.call("GET", &address).header("accept", accepted).send();
        assert_eq!(reply.header("content-type"), sent);
        assert!(reply.headers.get_all("vary").iter().any(|names| names == "Accept"));
    }
}

#[test]
fn clauses_5_2_to_5_8_the_information_says_all_that_is_true_of_the_image() {
    let expected = json!({
        "@context": CONTEXT,
        "id": format!("https://example.org/archive{}", Site::service(LARGE)),
        "type": "ImageService3",
        "protocol": "http://iiif.io/api/image",
        "profile": "level2",
        "width": 1100,
        "height": 600,
        "maxArea": 1_500_000,
        "sizes": [
            {"width": 275, "height": 150}, {"width": 550, "height": 300}, {"width": 1100, "height": 600}
        ],
        "tiles": [{"width": 512, "height": 512, "scaleFactors": [1, 2, 4]}],
        "extraFormats": ["webp", "gif", "tif", "pdf", "jp2"],
        "extraQualities": ["color", "gray", "bitonal"],
        "extraFeatures": [
            "canonicalLinkHeader", "mirroring", "profileLinkHeader", "rotationArbitrary", "sizeUpscaling"
        ],
        "rights": "http://creativecommons.org/licenses/by/4.0/",
        "partOf": [{
            "id": "https://example.org/archive/iiif/manifest/PP/1",
            "type": "Manifest",
            "label": {"none": ["PP/1"]}
        }]
    });
    assert_eq!(Site::shared().get(LARGE, "info.json").json(), expected);
}

#[test]
fn clauses_5_3_and_5_4_each_size_and_tile_that_is_promised_shows_its_part() {
    let (site, source) = (Site::shared(), quadrants(1100, 600));
    for scale in [1, 2, 4] {
        let size = (1100 / scale, 600 / scale);
        site.assert_shows(
            LARGE,
            &format!("full/{},{}/0/default.jpg", size.0, size.1),
            size,
            UPRIGHT,
        );
        let starts = |side: u32| (0..side).step_by(512 * scale as usize);
        for (x, y) in starts(1100).flat_map(|x| starts(600).map(move |y| (x, y))) {
            let (width, height) = ((512 * scale).min(1100 - x), (512 * scale).min(600 - y));
            let path = format!(
                "{x},{y},{width},{height}/{},{}/0/default.jpg",
                width / scale,
                height / scale
            );
            let tile = site.picture(LARGE, &path);
            assert_eq!(tile.dimensions(), (width / scale, height / scale));
            assert!(is_near(tile[(0, 0)].0, source[(x, y)].0), "{path}");
            let last = tile[(tile.width() - 1, tile.height() - 1)].0;
            assert!(is_near(last, source[(x + width - 1, y + height - 1)].0), "{path}");
        }
    }
    site.assert_shows(LARGE, "301,101,500,400/123,/0/default.jpg", (123, 98), UPRIGHT);
}

#[test]
fn clause_6_answers_link_to_their_compliance_level() {
    let site = Site::shared();
    for path in ["info.json", "full/max/0/default.jpg"] {
        let link = "<http://iiif.io/api/image/3/level2.json>;rel=\"profile\"";
        assert!(site.get(SMALL, path).header("link").contains(link));
    }
}

#[test]
fn clause_7_1_any_origin_may_read_an_answer_or_an_error() {
    let site = Site::shared();
    for path in ["info.json", "full/max/0/default.jpg", "full/full/0/default.jpg"] {
        assert_eq!(site.get(SMALL, path).header("access-control-allow-origin"), "*");
    }
    let preflight =
        site.server.call("OPTIONS", &format!("{}/info.json", Site::service(SMALL))).send();
    assert!(preflight.header("access-control-allow-headers").contains("Authorization"));
}

#[test]
fn clause_7_2_answers_can_be_cached_revalidated_and_asked_for_without_their_body() {
    let site = Site::shared();
    for path in ["info.json", "full/90,/0/default.jpg"] {
        let (whole, address) = (site.get(SMALL, path), format!("{}/{path}", Site::service(SMALL)));
        assert!(whole.header("cache-control").starts_with("public"));
        let again =
            site.server.call("GET", &address).header("if-none-match", whole.header("etag")).send();
        assert_eq!((again.status, again.body.len()), (304, 0));
        let head = site.server.call("HEAD", &address).send();
        assert_eq!(head.header("content-length"), whole.body.len().to_string());
        assert_eq!((head.header("etag"), head.body.len()), (whole.header("etag"), 0));
    }
}

#[test]
fn clause_7_3_what_is_malformed_unknown_or_impossible_has_its_own_status() {
    let site = Site::shared();
    assert_eq!(site.get(SMALL, "full/max/default.jpg").status, 400);
    let unknown = ["no such file", "small.png#1", ""].map(Site::service);
    for service in
        unknown.iter().map(String::as_str).chain(["/iiif/image/a%2Fb", "/iiif/image/[x]"])
    {
        for path in ["", "/info.json", "/full/max/0/default.jpg"] {
            assert_eq!(site.server.get(&format!("{service}{path}")).status, 404, "{service}{path}");
        }
    }
    let too_wide = site.get(SMALL, "full/^16384,1/0/default.webp");
    assert_eq!(too_wide.status, 501);
    assert!(too_wide.text().contains("format webp"));
}

#[test]
fn clause_8_a_withheld_image_says_how_to_ask_and_no_cache_gives_it_away() {
    let site = Site::new("", &[(SMALL, encoded(&quadrants(300, 200), ImageFormat::Png))]);
    let paths = ["full/300,200/0/default.jpg", "square/max/0/default.png"];
    let tags = paths.map(|path| site.get(SMALL, path).header("etag").to_owned());
    let statuses = || {
        [0, 1].map(|n| {
            let call = site.server.call("GET", &format!("{}/{}", Site::service(SMALL), paths[n]));
            [call.header("if-none-match", &tags[n]).send().status, site.get(SMALL, paths[n]).status]
        })
    };
    assert_eq!(statuses(), [[304, 200]; 2]);

    site.fonds.ok(&["access", REFERENCE, SMALL, "restricted"]);
    assert_eq!(statuses(), [[401; 2]; 2]);
    let info = site.get(SMALL, "info.json").json();
    assert_eq!(info["@context"], json!(["http://iiif.io/api/auth/2/context.json", CONTEXT]));
    assert_eq!(info["service"][0]["type"], "AuthProbeService2");
    let card = site.server.json("/iiif/image/restricted/info.json");
    for key in ["width", "height", "sizes", "tiles"] {
        assert_eq!(info[key], card[key], "a withheld picture's {key} must be the notice's");
    }

    site.fonds.ok(&["access", REFERENCE, SMALL, "closed"]);
    assert_eq!(statuses(), [[404; 2]; 2]);
    assert_eq!([site.get(SMALL, "info.json").status, site.get(SMALL, "").status], [404; 2]);
}

#[test]
fn clause_9_any_character_may_be_percent_encoded() {
    let path = "pct%3A0%2C0%2C50%2C50/%5E%21300%2C300/%210/default%2Ejpg";
    Site::shared().assert_shows(SMALL, path, (300, 200), [RED; 4]);
}
