//! Draws the loudness of a sound over time. Decoding all of it also measures it.

use std::{fs::File, io::Read, path::Path, process::Output};

use image::{Rgb, RgbImage};

use super::{probe::Probe, reading};
use crate::{
    model::{Failure, Still},
    render::{
        pixels,
        renderer::Job,
        renderers::{
            original::{damaged, unreadable, unwritable},
            program::FFMPEG,
        },
    },
};

const RATE: usize = 8000;
/// Samples in one measurement: a hundredth of a second.
const WINDOW: usize = RATE / 100;
const WIDTH: u32 = 1200;
const HEIGHT: u32 = 675;
const BAR: u32 = 6;
const GROUND: Rgb<u8> = Rgb([241, 239, 234]);
const PEAK: Rgb<u8> = Rgb([132, 164, 196]);
const BODY: Rgb<u8> = Rgb([43, 87, 128]);

/// The picture, and the duration in seconds.
pub fn draw(job: &Job<'_>, input: &Path, probe: &Probe) -> Result<(Still, f64), Failure> {
    let sound = probe.sound().ok_or_else(|| damaged("it has no sound"))?;
    let mut ffmpeg = reading(FFMPEG, job, &[], input)?;
    ffmpeg.args(["-map", &format!("0:{}", sound.index), "-ac", "1", "-ar", &RATE.to_string()]);
    // Complaints go to a file: a pipe that nobody reads would fill and stop the decoder.
    let log = job.scratch.join("ffmpeg.log");
    let complaints = File::create(&log).map_err(unwritable)?.into();
    ffmpeg.args(["-f", "s16le", "-"]);
    let ((peaks, samples), status) =
        FFMPEG.stream(&mut ffmpeg, complaints, |sound| peaks(sound).map_err(unreadable))?;
    if samples == 0 {
        let stderr = std::fs::read(log).unwrap_or_default();
        FFMPEG.judge(Output { status, stdout: Vec::new(), stderr })?;
        return Err(damaged("it has no sound"));
    }
    let still = pixels::save_master(job.scratch, &picture(&peaks).into())?;
    Ok((still, samples as f64 / RATE as f64))
}

/// The peak of each window, and the number of samples.
fn peaks(mut samples: impl Read) -> std::io::Result<(Vec<u16>, usize)> {
    let (mut peaks, mut count, mut window) = (Vec::new(), 0, Vec::new());
    while samples.by_ref().take(2 * WINDOW as u64).read_to_end(&mut window)? > 0 {
        let levels = window.as_chunks().0.iter().map(|&it| i16::from_le_bytes(it).unsigned_abs());
        count += levels.len();
        peaks.push(levels.max().unwrap_or(0));
        window.clear();
    }
    Ok((peaks, count))
}

/// Each bar shows its loudest moment, and its mean in a darker shade.
fn picture(peaks: &[u16]) -> RgbImage {
    // Quiet recordings are enlarged, but not so far that hiss looks like speech.
    let loudest = u64::from(peaks.iter().copied().max().unwrap_or(0).max(1000));
    let bars = (WIDTH / BAR) as usize - 12;
    let mut picture = RgbImage::from_pixel(WIDTH, HEIGHT, GROUND);
    for bar in 0..bars {
        let start = bar * peaks.len() / bars;
        let span = &peaks[start..((bar + 1) * peaks.len() / bars).max(start + 1)];
        let levels = || span.iter().copied().map(u64::from);
        let mean = levels().sum::<u64>() / span.len() as u64;
        for (level, colour) in [(levels().max().unwrap_or(0), PEAK), (mean, BODY)] {
            let reach = (level * u64::from(HEIGHT * 2 / 5) / loudest).max(2) as u32;
            let left = (bar as u32 + 6) * BAR;
            for y in HEIGHT / 2 - reach..HEIGHT / 2 + reach {
                (left..left + BAR - 2).for_each(|x| picture.put_pixel(x, y, colour));
            }
        }
    }
    picture
}
