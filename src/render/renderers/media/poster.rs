//! Chooses the frame that stands for a video. Recordings tend to start on black or on a fade.

use std::path::Path;

use image::RgbImage;

use super::{probe::Probe, reading};
use crate::{
    model::{Cause, Failure, Still},
    render::{
        pixels,
        renderer::Job,
        renderers::{original::damaged, program::FFMPEG},
    },
};

/// Where to look, as parts of the duration. The start is last, for a file that cannot be sought in.
const MOMENTS: [f64; 6] = [0.1, 0.3, 0.5, 0.7, 0.9, 0.0];
/// The spread of brightness, out of 255, at which the search ends.
const LIVELY: f64 = 20.0;
const SIDE: u32 = 1920;

/// Looks within the first `seconds`.
pub fn draw(job: &Job<'_>, input: &Path, probe: &Probe, seconds: f64) -> Result<Still, Failure> {
    let video = probe.video().ok_or_else(|| damaged("it has no picture"))?;
    let size = video.displayed().within(SIDE);
    let mut best: Option<(f64, RgbImage)> = None;
    let mut failure = damaged("no frame can be decoded");
    for moment in MOMENTS {
        let at = format!("{:.3}", seconds * moment);
        let seek = if moment > 0.0 { &["-ss", &at][..] } else { &[] };
        let mut ffmpeg = reading(FFMPEG, job, seek, input)?;
        ffmpeg.args(["-map", &format!("0:{}", video.index), "-vf", &video.filters(size)]);
        ffmpeg.args(["-frames:v", "1", "-pix_fmt", "rgb24", "-f", "rawvideo", "-"]);
        let samples = FFMPEG.run(&mut ffmpeg).map_err(|refusal| failure = refusal);
        let frame = samples.ok().and_then(|it| RgbImage::from_raw(size.width, size.height, it));
        let Some(frame) = frame else { continue };
        let score = liveliness(&frame);
        if best.as_ref().is_none_or(|(best, _)| score > *best) {
            best = Some((score, frame));
        }
        if score >= LIVELY {
            break;
        }
    }
    match best.ok_or(failure)? {
        (score, _) if score < 1.0 => Err(Failure::new(Cause::Blank, "Its frames are black.")),
        (_, frame) => pixels::save_master(job.scratch, &frame.into()),
    }
}

/// The standard deviation of brightness. Any plain colour scores a little more than black does.
fn liveliness(frame: &RgbImage) -> f64 {
    let sampled = frame.as_raw().as_chunks::<3>().0.iter().step_by(37);
    let levels: Vec<f64> =
        sampled.map(|rgb| rgb.iter().copied().map(f64::from).sum::<f64>() / 3.0).collect();
    let mean = levels.iter().sum::<f64>() / levels.len() as f64;
    let squares: f64 = levels.iter().map(|level| (level - mean).powi(2)).sum();
    (squares / levels.len() as f64).sqrt() + mean / 24.0
}
