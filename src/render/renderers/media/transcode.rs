//! Makes the surrogate that every browser plays: H.264 and AAC in MP4, or MP3.

use std::path::Path;

use super::{probe::Probe, reading};
use crate::{
    model::{Failure, Size, SurrogateKind},
    render::{
        renderer::{Artifact, Job},
        renderers::program::FFMPEG,
    },
};

const SIDE: u32 = 1920;

pub fn run(job: &Job<'_>, input: &Path, probe: &Probe) -> Result<SurrogateKind, Failure> {
    let mut ffmpeg = reading(FFMPEG, job, &[], input)?;
    // Tags may hold a place or a person's name.
    ffmpeg.args(["-map_metadata", "-1", "-map_chapters", "-1"]);
    if let Some(sound) = probe.sound() {
        ffmpeg.args(["-map", &format!("0:{}", sound.index), "-ac", "2"]);
    }
    let Some(video) = probe.video() else {
        FFMPEG.run(ffmpeg.args(["-c:a", "libmp3lame", "-q:a", "4", Artifact::Sound.as_str()]))?;
        return Ok(SurrogateKind::Sound);
    };
    // H.264 halves the colour planes, so both sides must be even.
    let Size { width, height } = video.displayed().within(SIDE);
    let size = Size::new(width.next_multiple_of(2), height.next_multiple_of(2));
    ffmpeg.args(["-map", &format!("0:{}", video.index), "-vf", &video.filters(size)]);
    ffmpeg.args(["-c:v", "libx264", "-preset", "veryfast", "-crf", "23", "-pix_fmt", "yuv420p"]);
    // A wrapper's nominal rate can be thousands of frames a second, which must not be filled in.
    ffmpeg.args(["-vsync", "vfr", "-c:a", "aac", "-ar", "48000", "-b:a", "160k"]);
    ffmpeg.args(["-max_muxing_queue_size", "9999", "-movflags", "+faststart"]);
    FFMPEG.run(ffmpeg.arg(Artifact::Video.as_str()))?;
    Ok(SurrogateKind::Video)
}
