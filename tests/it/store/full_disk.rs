//! The private Postgres, the store and the cache on one small volume.

use std::io::Cursor;

use rustix::process::Signal;

use super::{assert_fails, original, volume::SmallVolume};
use crate::support::{Fonds, Server, id_of, sample};

const RESERVE_MB: u64 = 24;
const SIDE: u32 = 900;

/// A published picture that does not compress.
fn serve_on_small_volume(fonds: &mut Fonds) -> (Server, SmallVolume) {
    let volume = SmallVolume::mount(fonds, 150);
    fonds.configure(&format!("[disk]\nreserve_mb = {RESERVE_MB}"));
    let pixels = image::RgbImage::from_raw(SIDE, SIDE, sample::noise((3 * SIDE * SIDE) as usize));
    let mut png = Cursor::new(Vec::new());
    pixels.unwrap().write_to(&mut png, image::ImageFormat::Png).unwrap();
    fonds.write("a.png", png.into_inner()).write("b.txt", "text");
    let server = fonds.serve(&[]);
    fonds.ingest("R", &["--publish"]);
    (server, volume)
}

fn image(parameters: &str) -> String {
    format!("/iiif/image/{}/{parameters}", id_of("R", "a.png"))
}

#[track_caller]
fn assert_takedown_works(fonds: &Fonds, server: &Server) {
    fonds.ok(&["access", "R", "b.txt", "closed"]);
    assert_eq!(server.get(&original("b.txt")).status, 404);
    fonds.ok(&["withdraw", "R"]);
    assert_eq!(server.get("/iiif/manifest/R").status, 404);
}

#[test]
fn anonymous_image_requests_leave_the_reserve_free() {
    let mut fonds = Fonds::private();
    let (server, volume) = serve_on_small_volume(&mut fonds);
    volume.leave_free(RESERVE_MB + 8);
    let mut served = 0;
    for width in SIDE - 20..SIDE {
        let reply = server.get(&image(&format!("full/{width},/0/default.png")));
        assert_eq!(reply.status, 200, "{}", reply.text());
        served += reply.body.len() as u64;
        assert!(volume.free_mb() >= RESERVE_MB - 1, "{} MB are free", volume.free_mb());
    }
    assert!(served >> 20 > RESERVE_MB + 8, "{served} bytes would not have filled it");

    // Nothing is left to evict, so whole pictures are drawn without being kept, and tiles wait.
    volume.leave_free(RESERVE_MB / 4);
    assert_eq!(server.get(&image("full/500,/0/default.png")).status, 200);
    let tile = image("0,0,512,512/512,512/0/default.jpg");
    let refusal = server.get(&tile);
    assert!(refusal.status == 503 && refusal.text().contains("disk space"), "{}", refusal.status);
    assert!(fonds.run(&["doctor"]).stdout.contains("limited  Free space"));
    assert_takedown_works(&fonds, &server);

    volume.leave_free(RESERVE_MB + 8);
    fonds.ok(&["publish", "R"]);
    assert_eq!(server.get(&tile).status, 200);
}

#[test]
fn an_ingest_stops_at_the_reserve_and_prune_makes_room_for_it() {
    let mut fonds = Fonds::private();
    let (server, volume) = serve_on_small_volume(&mut fonds);
    let ingest = ["ingest", "source", "--ref", "R", "--copy"];
    volume.leave_free(RESERVE_MB + 28);
    for _ in 0..2 {
        fonds.write("large.bin", sample::noise(9 << 20)).ok(&ingest);
    }
    fonds.write("large.bin", sample::noise(9 << 20));
    assert_fails(fonds.run(&ingest), "fonds prune");
    assert!(volume.free_mb() >= RESERVE_MB - 1);
    assert_takedown_works(&fonds, &server);
    fonds.ok(&["prune"]);
    fonds.ok(&ingest);
    fonds.ok(&["verify", "R"]);
}

#[test]
fn a_renderer_whose_scratch_space_reaches_the_reserve_is_stopped_and_the_file_is_not_blamed() {
    let mut fonds = Fonds::private();
    let (server, volume) = serve_on_small_volume(&mut fonds);
    // It is copied to scratch space for ffmpeg. Its surrogate is a tenth of its size.
    let mut ffmpeg = std::process::Command::new("ffmpeg");
    ffmpeg.args(["-v", "error", "-f", "lavfi", "-i", "sine=d=40:r=96000", "-ac", "2"]);
    assert!(ffmpeg.arg(fonds.path("source/long.aiff")).status().unwrap().success());
    volume.leave_free(RESERVE_MB + 6);
    let run = fonds.run(&["ingest", "source", "--ref", "R"]);
    assert!(format!("{run:?}").contains("No space left"), "{run:#?}");
    assert_takedown_works(&fonds, &server);

    volume.leave_free(RESERVE_MB + 40);
    assert_eq!(fonds.ingest("R", &[])["problems"], serde_json::json!([]));
}

#[test]
fn an_export_leaves_the_reserve_free_and_removes_a_closed_file_even_there() {
    let mut fonds = Fonds::private();
    let (server, volume) = serve_on_small_volume(&mut fonds);
    fonds.write("large.bin", sample::noise(40 << 20)).ingest("R", &["--publish"]);
    let export = ["export", "R", "data/site", "--base-url", "http://127.0.0.1:8000"];
    let is_exported = |path| volume.path.join("site/files").join(id_of("R", path)).exists();
    volume.leave_free(RESERVE_MB + 20);
    let run = fonds.run(&export);
    let output = format!("{run:?}");
    assert!(output.contains("large.bin: No space left") && output.contains("reserve"), "{run:#?}");
    assert!(volume.free_mb() >= RESERVE_MB, "{} MB are free", volume.free_mb());
    assert!(is_exported("b.txt"));

    volume.leave_free(RESERVE_MB / 4);
    fonds.ok(&["access", "R", "b.txt", "closed"]);
    assert_eq!(server.get(&original("b.txt")).status, 404);
    assert_fails(fonds.run(&export), "No space left");
    assert!(is_exported("a.png") && !is_exported("b.txt"));

    volume.leave_free(RESERVE_MB + 50);
    fonds.ok(&export);
    assert!(is_exported("large.bin") && volume.path.join("site/iiif/manifest/R").exists());
}

#[test]
fn a_volume_that_another_program_filled_is_named_as_the_cause() {
    let mut fonds = Fonds::private();
    let (mut server, volume) = serve_on_small_volume(&mut fonds);
    server.process.signal(Signal::TERM);
    assert_eq!(server.process.wait(), Some(0));
    assert!(std::fs::write(volume.path.join("filler"), vec![1; 150 << 20]).is_err());
    assert_fails(fonds.run(&["withdraw", "R"]), "No space");
    std::fs::remove_file(volume.path.join("filler")).unwrap();
    fonds.ok(&["withdraw", "R"]);
}
