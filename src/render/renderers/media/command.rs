//! Builds ffmpeg and ffprobe commands that can read one input and nothing else.

use std::{path::Path, process::Command};

use crate::{dependencies::programs::Program, model::Failure, render::renderer::RenderContext};

/// The demuxers that read only one file. ffmpeg chooses by content, and would follow a playlist or
/// a concatenation script under any name.
const DEMUXERS: &str = "aa,aac,ac3,aiff,amr,amrnb,amrwb,ape,asf,au,av1,avi,bink,caf,dirac,dnxhd,\
    dsf,dss,dts,dtshd,dv,eac3,flac,flic,flv,gsm,gxf,h261,h263,h264,hevc,iff,ircam,ivf,libopenmpt,\
    m4v,matroska,mjpeg,mlp,mov,mp3,mpc,mpc8,mpeg,mpegts,mpegvideo,mxf,nistsphere,nsv,nut,nuv,obu,\
    ogg,oma,qcp,rm,shn,smk,tak,truehd,tta,vc1,vivo,voc,w64,wav,wtv,wv,xwma,yuv4mpegpipe";

/// `program` is ffmpeg or ffprobe. `input_options` go before its `-i`.
pub(super) fn command_for_input(
    program: Program,
    ctx: &RenderContext<'_>,
    input_options: &[&str],
    input: &Path,
) -> Result<Command, Failure> {
    let mut command = program.command(ctx)?;
    command.args(["-v", "error", "-protocol_whitelist", "file", "-format_whitelist", DEMUXERS]);
    command.args(input_options).arg("-i").arg(input);
    Ok(command)
}
