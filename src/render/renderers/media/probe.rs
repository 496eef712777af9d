//! What ffprobe says of a recording, and what follows from it.

use std::{collections::BTreeMap, path::Path};

use serde::Deserialize;

use super::reading;
use crate::{
    model::{Cause, Failure, Size},
    render::{
        renderer::Job,
        renderers::{
            original::damaged,
            program::{FFMPEG, FFPROBE},
        },
    },
};

/// Bare streams record no duration: ffprobe's would be a guess from the bit rate.
const UNTIMED: [&str; 7] = ["mpegvideo", "h261", "h263", "h264", "hevc", "m4v", "mjpeg"];

#[derive(Debug, Deserialize)]
pub struct Probe {
    streams: Vec<Stream>,
    format: Wrapper,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Wrapper {
    format_name: String,
    duration: String,
    tags: BTreeMap<String, String>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Stream {
    pub index: u32,
    pub codec_name: String,
    codec_type: String,
    codec_tag_string: String,
    pix_fmt: String,
    field_order: String,
    width: u32,
    height: u32,
    channels: u32,
    sample_aspect_ratio: String,
    disposition: BTreeMap<String, u8>,
    side_data_list: Vec<SideData>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct SideData {
    rotation: f64,
}

impl Probe {
    pub fn of(job: &Job<'_>, input: &Path) -> Result<Self, Failure> {
        let mut ffprobe = reading(FFPROBE, job, &[], input)?;
        let json = FFPROBE.run(ffprobe.args(["-of", "json", "-show_format", "-show_streams"]))?;
        let probe: Self = serde_json::from_str(&String::from_utf8_lossy(&json)).map_err(damaged)?;
        let is_locked = |it: &Stream| matches!(&*it.codec_tag_string, "drms" | "drmi" | "aavd");
        if probe.streams.iter().any(is_locked) {
            return Err(Failure::new(Cause::Encrypted, "It is locked by rights management."));
        }
        match probe.video().or(probe.sound()) {
            Some(_) => Ok(probe),
            None => Err(damaged("it holds no sound or picture that ffmpeg knows")),
        }
    }

    /// The largest moving picture. The cover of an album is none.
    pub fn video(&self) -> Option<&Stream> {
        let moving = self.of_type("video").filter(|it| !it.is("attached_pic"));
        let sized = moving.filter(|it| it.width > 0 && it.height > 0);
        sized.rev().max_by_key(|it| Size::new(it.width, it.height).area())
    }

    pub fn sound(&self) -> Option<&Stream> {
        let heard = self.of_type("audio").filter(|it| it.channels > 0);
        heard.rev().max_by_key(|it| it.is("default"))
    }

    fn of_type(&self, kind: &str) -> impl DoubleEndedIterator<Item = &Stream> {
        self.streams.iter().filter(move |it| it.codec_type == kind && !it.codec_name.is_empty())
    }

    pub fn seconds(&self) -> Option<f64> {
        let seconds = self.format.duration.parse().ok().filter(|&s: &f64| s > 0.0 && s.is_finite());
        seconds.filter(|_| !UNTIMED.contains(&self.format.format_name.as_str()))
    }

    pub fn is_located(&self) -> bool {
        self.format.tags.keys().any(|key| key.starts_with("location") || key.ends_with("ISO6709"))
    }

    /// The media type under which Chromium, Firefox and Safari all play it.
    pub fn plays_as(&self, mime: &str) -> Option<&'static str> {
        let wrapper = self.format.format_name.split(',').next()?;
        let brand = self.format.tags.get("major_brand");
        let is_mp4 = wrapper == "mov" && brand.is_some_and(|brand| !brand.starts_with("qt"));
        let sound = self.sound().map(|sound| sound.codec_name.as_str());
        let Some(video) = self.video() else {
            return match (wrapper, sound?) {
                ("mp3", "mp3") => Some("audio/mpeg"),
                ("wav", "pcm_u8" | "pcm_s16le" | "pcm_s24le") if mime.contains("wav") => {
                    Some("audio/wav")
                }
                ("flac", "flac") => Some("audio/flac"),
                ("mov", "aac") if is_mp4 => Some("audio/mp4"),
                _ => None,
            };
        };
        match (video.codec_name.as_str(), sound) {
            (_, None | Some("aac" | "mp3")) if is_mp4 && video.is_web_h264() => Some("video/mp4"),
            ("vp8" | "vp9", None | Some("vorbis" | "opus")) if mime == "video/webm" => {
                Some("video/webm")
            }
            _ => None,
        }
    }
}

impl Stream {
    fn is(&self, disposition: &str) -> bool {
        self.disposition.get(disposition) == Some(&1)
    }

    pub fn is_web_h264(&self) -> bool {
        self.codec_name == "h264" && matches!(self.pix_fmt.as_str(), "yuv420p" | "yuvj420p")
    }

    /// In square pixels, after rotation.
    pub fn displayed(&self) -> Size {
        let terms = self.sample_aspect_ratio.split_once(':');
        let ratio = terms.and_then(|(x, y)| Some(x.parse::<f64>().ok()? / y.parse::<f64>().ok()?));
        let ratio = ratio.filter(|ratio| (0.1..=10.0).contains(ratio)).unwrap_or(1.0);
        let width = (f64::from(self.width) * ratio).round().max(1.0) as u32;
        match self.side_data_list.iter().any(|it| (it.rotation.abs() % 180.0 - 90.0).abs() < 1.0) {
            true => Size::new(self.height, width),
            false => Size::new(width, self.height),
        }
    }

    /// The ffmpeg filters that make whole frames of that size.
    pub fn filters(&self, size: Size) -> String {
        let is_woven = matches!(self.field_order.as_str(), "tt" | "bb" | "tb" | "bt");
        let comb = if is_woven || self.codec_name == "dvvideo" { "yadif," } else { "" };
        format!("{comb}scale={}:{},setsar=1", size.width, size.height)
    }
}

/// The duration of a recording that states none, by passing over all its packets.
pub fn count_seconds(job: &Job<'_>, input: &Path) -> Result<f64, Failure> {
    let mut ffmpeg = reading(FFMPEG, job, &[], input)?;
    let report = FFMPEG.run(ffmpeg.args(["-c", "copy", "-progress", "-", "-f", "null", "-"]))?;
    let report = String::from_utf8_lossy(&report);
    let last = report.lines().rev().find_map(|line| line.strip_prefix("out_time_us="));
    let seconds = last.and_then(|micros| micros.parse::<f64>().ok()).map(|micros| micros / 1e6);
    seconds.filter(|&seconds| seconds > 0.0).ok_or_else(|| damaged("it has no duration"))
}
