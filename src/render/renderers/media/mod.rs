//! Sound and video, through ffmpeg: measured, given a still, and transcoded where browsers cannot
//! play the original.

mod poster;
mod probe;
mod transcode;
mod waveform;

use std::{path::Path, process::Command};

use self::probe::Probe;
use super::{family::Family, original, program::Program};
use crate::{
    model::{Derivative, Failure, Format, Media, Recipe, Still},
    render::renderer::{Job, Made, Renderer},
};

const RECORDINGS: Family = Family {
    mimes: "audio/*|video/*|application/ogg|application/mp4|application/mxf|*ms-asf|*realmedia*",
    names: "MPEG-*|M2TS|Matroska|Ogg *|Advanced Systems Format|Material Exchange Format|\
            RealMedia|RealVideo*|Video Object File*|Windows Media Video*|Apple ProRes|\
            Apple Core Audio*|Apple Lossless*|Audio Interchange*|RF64*|*WAVE 64|Monkey's Audio*|\
            Creative Voice*|NeXt Sound|*8-bit Sampled Voice|Digital Speech*|DSS Pro|*FLIC*|\
            *Tracker Module|MOD Audio*|NUT Open*|Nullsoft Streaming*",
};

/// Scores and lists of addresses, which have media types of sound and hold none.
const NOT_RECORDINGS: Family = Family {
    mimes: "*midi|*mpegurl|audio/x-scpls|audio/dls|*xmf|*.sid|*ms-asx|*ms-wax|*ms-wvx",
    names: "*Metafile|*Playlist*|MPEG 1/2 Audio Layer 3 Streaming",
};

/// The demuxers that read one file and no other. ffmpeg chooses by content, and would follow a
/// playlist or a concatenation script under any name.
const DEMUXERS: &str = "aa,aac,ac3,aiff,amr,amrnb,amrwb,ape,asf,au,av1,avi,bink,caf,dirac,dnxhd,\
    dsf,dss,dts,dtshd,dv,eac3,flac,flic,flv,gsm,gxf,h261,h263,h264,hevc,iff,ircam,ivf,libopenmpt,\
    m4v,matroska,mjpeg,mlp,mov,mp3,mpc,mpc8,mpeg,mpegts,mpegvideo,mxf,nistsphere,nsv,nut,nuv,obu,\
    ogg,oma,qcp,rm,shn,smk,tak,truehd,tta,vc1,vivo,voc,w64,wav,wtv,wv,xwma,yuv4mpegpipe";

/// Of a file more than twice this long, only the two ends are copied to examine it.
const END_BYTES: u64 = 64_000_000;

pub struct Recording;

impl Renderer for Recording {
    fn recipe(&self) -> Recipe {
        Recipe("media-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        RECORDINGS.has(format) && !NOT_RECORDINGS.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        super::program::FFMPEG.locate()?;
        if job.size > 2 * END_BYTES {
            let from_ends = examine_ends(job).unwrap_or_default();
            let pending = from_ends.pending || from_ends.still == Still::Card;
            return Ok(Derivative { pending, ..from_ends }.into());
        }
        let copy = original::copy(job, "recording")?;
        Ok(examine_whole(job, &copy, &Probe::of(job, &copy)?)?.into())
    }

    fn finish(&self, job: &Job<'_>, examined: Derivative) -> Result<Made, Failure> {
        let copy = original::copy(job, "recording")?;
        let probe = Probe::of(job, &copy)?;
        let mut derivative = match examined.still {
            Still::Card => examine_whole(job, &copy, &probe)?,
            _ => examined,
        };
        if derivative.pending {
            derivative.surrogates.push(transcode::run(job, &copy, &probe)?);
        }
        Ok(Derivative { pending: false, ..derivative }.into())
    }
}

fn examine_whole(job: &Job<'_>, copy: &Path, probe: &Probe) -> Result<Derivative, Failure> {
    if probe.video().is_none() {
        let (still, seconds) = waveform::draw(job, copy, probe)?;
        return Ok(describe(job, probe, seconds, Ok(still)));
    }
    let seconds = probe.seconds().map_or_else(|| probe::count_seconds(job, copy), Ok)?;
    Ok(describe(job, probe, seconds, poster::draw(job, copy, probe, seconds)))
}

/// `None` where the middle is needed: for a waveform, or to add up the fragments of an MP4.
fn examine_ends(job: &Job<'_>) -> Option<Derivative> {
    let is_fragmented =
        memchr::memmem::find(&original::head(job, 1 << 16).ok()?, b"mvex").is_some();
    let copy = original::copy_ends(job, "recording", END_BYTES).ok()?;
    let probe = Probe::of(job, &copy).ok().filter(|_| !is_fragmented)?;
    let seconds = probe.video().and(probe.seconds())?;
    let copied = seconds * END_BYTES as f64 / job.size as f64;
    let still = poster::draw(job, &copy, &probe, copied).ok()?;
    Some(describe(job, &probe, seconds, Ok(still)))
}

fn describe(
    job: &Job<'_>,
    probe: &Probe,
    seconds: f64,
    still: Result<Still, Failure>,
) -> Derivative {
    let plays_as = probe.plays_as(&job.format.mime).map(str::to_owned);
    Derivative {
        pending: plays_as.is_none(),
        media: Some(Media {
            seconds,
            size: probe.video().map(|video| video.displayed()),
            plays_as,
        }),
        located: probe.is_located(),
        failure: still.as_ref().err().cloned(),
        still: still.unwrap_or_default(),
        ..Derivative::default()
    }
}

/// ffmpeg or ffprobe, told to read `input` and nothing else. `before` are options for that input.
fn reading(
    program: Program,
    job: &Job<'_>,
    before: &[&str],
    input: &Path,
) -> Result<Command, Failure> {
    let mut command = program.command(job)?;
    command.args(["-v", "error", "-protocol_whitelist", "file", "-format_whitelist", DEMUXERS]);
    command.args(before).arg("-i").arg(input);
    Ok(command)
}
