//! Clients that stop reading large responses.

use std::io::Read;

use image::ImageFormat;

use super::{RawClient, metric, wait_for_metric};
use crate::{
    image::fixtures::{encoded, quadrants},
    support::{Fonds, id_of},
};

const DOWNLOADS: &str = "fonds_queue_running{queue=\"downloads\"}";
const DOCUMENT_MEMORY: &str = "fonds_response_memory_bytes{kind=\"documents\"}";
const IMAGE_MEMORY: &str = "fonds_response_memory_bytes{kind=\"images\"}";

/// 9 MB, which is more than a socket's buffers take.
fn large_tiff(degrees: u32) -> String {
    format!("/iiif/image/{}/full/%5E2000,1500/{degrees}/default.tif", id_of("R", "a.png"))
}

fn with_picture(settings: &str) -> Fonds {
    let mut fonds = Fonds::new();
    fonds.configure(settings);
    fonds.write("a.png", encoded(&quadrants(400, 300), ImageFormat::Png));
    fonds.write("large.bin", vec![0xFE; 20 << 20]).ingest("R", &["--publish"]);
    fonds
}

#[test]
fn readers_of_a_large_manifest_share_one_compressed_copy_until_a_file_is_closed() {
    let fonds = Fonds::new();
    let folder = format!("{}/", "long name ".repeat(24)).repeat(14);
    for number in 0..1600 {
        fonds.write(format!("{folder}letter-{number}-.txt"), "");
    }
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);

    let readers = [(); 20].map(|()| RawClient::stalled_on(&server, "/iiif/manifest/R"));
    let gzipped = server.call("GET", "/iiif/manifest/R").header("accept-encoding", "gzip").send();
    assert_eq!(metric(&server, DOCUMENT_MEMORY), gzipped.body.len() as f64);
    assert_eq!(metric(&server, "fonds_cache_misses_total{cache=\"documents\"}"), 1.0);

    let plain = server.get("/iiif/manifest/R");
    let mut inflated = Vec::new();
    flate2::read::GzDecoder::new(&*gzipped.body).read_to_end(&mut inflated).unwrap();
    assert!(plain.body == inflated && inflated.len() > 8 << 20);
    assert_eq!(plain.json()["items"].as_array().unwrap().len(), 1600);

    fonds.ok(&["access", "R", &format!("{folder}letter-7-.txt"), "closed"]);
    assert!(!server.get("/iiif/manifest/R").text().contains("letter-7-"));
    drop(readers);
    wait_for_metric(&server, DOCUMENT_MEMORY, 0.0);
}

#[test]
fn a_large_image_is_drawn_once_and_sent_from_disk() {
    let fonds = with_picture("");
    let server = fonds.serve(&[]);
    let _readers = [(); 20].map(|()| RawClient::stalled_on(&server, &large_tiff(0)));
    assert_eq!([DOWNLOADS, IMAGE_MEMORY].map(|series| metric(&server, series)), [20.0, 0.0]);

    let whole = server.get(&large_tiff(0));
    assert_eq!(image::load_from_memory(&whole.body).unwrap().width(), 2000);
    assert!(metric(&server, "fonds_image_cache_bytes") >= whole.body.len() as f64);
    let head = server.call("HEAD", &large_tiff(0)).send();
    assert_eq!(head.header("content-length"), whole.body.len().to_string());
}

#[test]
fn past_the_memory_of_one_kind_only_its_large_responses_are_refused() {
    let fonds = with_picture("limits.image_cache_mb = 1\nserving.response_memory_mb = 10");
    let server = fonds.serve(&[]);
    let readers = [0, 180].map(|degrees| RawClient::stalled_on(&server, &large_tiff(degrees)));

    let refused = server.get(&large_tiff(90));
    assert_eq!((refused.status, refused.header("retry-after")), (503, "2"));
    assert_eq!(refused.header("access-control-allow-origin"), "*");
    let small = format!("/iiif/image/{}/full/100,/0/default.jpg", id_of("R", "a.png"));
    let original = format!("/files/{}/original/x", id_of("R", "large.bin"));
    assert_eq!([small, original].map(|path| server.get(&path).status), [200; 2]);

    drop(readers);
    wait_for_metric(&server, IMAGE_MEMORY, 0.0);
    assert_eq!(server.get(&large_tiff(90)).status, 200);
}

#[test]
fn past_the_limit_of_downloads_a_large_file_is_refused_and_a_range_of_it_is_not() {
    let fonds = with_picture("serving.downloads = 2");
    let server = fonds.serve(&[]);
    let original = format!("/files/{}/original/x", id_of("R", "large.bin"));
    let _readers = [(); 2].map(|()| RawClient::stalled_on(&server, &original));
    assert_eq!(server.get(&original).status, 503);
    assert_eq!(server.call("GET", &original).header("range", "bytes=0-99").send().status, 206);
}

#[test]
fn a_client_that_stops_reading_is_disconnected() {
    let fonds = with_picture("serving.stall_seconds = 1");
    let server = fonds.serve(&[]);
    let original = format!("/files/{}/original/x", id_of("R", "large.bin"));
    let mut reader = RawClient::stalled_on(&server, &original);
    wait_for_metric(&server, DOWNLOADS, 0.0);
    let mut received = Vec::new();
    assert!(reader.0.read_to_end(&mut received).is_err() && received.len() < 20 << 20);
}

#[test]
fn readers_of_a_long_text_share_one_copy() {
    let fonds = Fonds::new();
    let latin1 = b"Un caf\xe9 au lait, et la journ\xe9e commence.\n".repeat(170_000);
    fonds.write("long.txt", &latin1).ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let text = format!("/files/{}/text/x", id_of("R", "long.txt"));
    let _readers = [(); 20].map(|()| RawClient::stalled_on(&server, &text));
    let whole = server.get(&text);
    assert!(whole.text().starts_with("Un café au lait"));
    let memory = metric(&server, "fonds_response_memory_bytes{kind=\"files\"}");
    assert_eq!(memory, whole.body.len() as f64);

    fonds.ok(&["access", "R", "long.txt", "closed"]);
    assert_eq!(server.get(&text).status, 404);
}
