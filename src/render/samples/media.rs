//! Samples of pictures, sound and video, all uncompressed. Browsers play neither recording, so both
//! are transcoded.

use std::io;

const SIDE: u32 = 16;
const SAMPLE_RATE: u32 = 8000;

/// Pixels of `depth` bytes: black in one half of the picture, and light in the other.
fn pixels(depth: u32) -> Vec<u8> {
    let length = SIDE * SIDE * depth;
    (0..length).map(|offset| if offset < length / 2 { 0 } else { 128 }).collect()
}

/// A quarter of a second of a square wave, in 8 bits.
fn tone() -> Vec<u8> {
    (0..SAMPLE_RATE / 4).map(|time| if time % 20 < 10 { 64 } else { 192 }).collect()
}

pub(super) fn radiance() -> io::Result<Vec<u8>> {
    let header = format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {SIDE} +X {SIDE}\n");
    Ok([header.into_bytes(), pixels(4)].concat())
}

pub(super) fn sun_raster() -> io::Result<Vec<u8>> {
    let header = [0x59a6_6a95, SIDE, SIDE, 24, SIDE * SIDE * 3, 1, 0, 0].map(u32::to_be_bytes);
    Ok([header.concat(), pixels(3)].concat())
}

pub(super) fn sun_audio() -> io::Result<Vec<u8>> {
    // The offset and length of the data, the code of 8-bit samples, the rate, and one channel.
    let header = [32, SAMPLE_RATE / 4, 2, SAMPLE_RATE, 1, 0, 0].map(u32::to_be_bytes);
    Ok([b".snd".to_vec(), header.concat(), tone()].concat())
}

/// Four frames, with sound.
pub(super) fn avi() -> io::Result<Vec<u8>> {
    const FRAMES: u32 = 4;
    let words = |words: &[u32]| words.iter().flat_map(|it| it.to_le_bytes()).collect::<Vec<_>>();
    let chunk =
        |id: &str, data: &[u8]| [id.as_bytes(), &words(&[data.len() as u32]), data].concat();
    let list =
        |id, kind: &str, parts: &[Vec<u8>]| chunk(id, &[kind.as_bytes(), &parts.concat()].concat());
    // A stream of one second, whose units are `unit_bytes` long unless they are frames.
    let stream = |kind: &str, rate, unit_bytes, format: &[u32]| {
        let header = words(&[0, 0, 0, 0, 1, rate, 0, rate, 0, 0, unit_bytes, 0, 0]);
        let header = chunk("strh", &[kind.as_bytes(), &header].concat());
        list("LIST", "strl", &[header, chunk("strf", &words(format))])
    };
    let headers = [
        chunk(
            "avih",
            &words(&[1_000_000 / FRAMES, 0, 0, 0, FRAMES, 0, 2, 0, SIDE, SIDE, 0, 0, 0, 0]),
        ),
        stream("vids", FRAMES, 0, &[40, SIDE, SIDE, 24 << 16 | 1, 0, 0, 0, 0, 0, 0]),
        stream("auds", SAMPLE_RATE, 1, &[1 << 16 | 1, SAMPLE_RATE, SAMPLE_RATE, 8 << 16 | 1]),
    ];
    let frames =
        [chunk("00db", &pixels(3)), chunk("01wb", &tone())].concat().repeat(FRAMES as usize);
    Ok(list("RIFF", "AVI ", &[list("LIST", "hdrl", &headers), list("LIST", "movi", &[frames])]))
}
