//! Archives and compressed files, shown as the list of their members. No member is unpacked.

mod lsar;
mod rar;
mod seven_zip;
mod tar;
mod zip;

use std::io::{BufRead, BufReader, Read};

use ruzstd::decoding::StreamingDecoder;

use super::members_only::MembersOnly;
use crate::{
    model::{Cause, Failure, Format, Recipe},
    render::{
        format_matcher::FormatMatcher,
        original,
        preview::{listing_preview::MemberList, text_preview},
        renderer::{RenderContext, RenderOutput, Renderer, fall_back},
    },
    tabular::encoding::decode,
};

const CONTAINERS: FormatMatcher = FormatMatcher {
    mimes: "application/zip|application/x-zip*|application/java-archive|*.package-archive|\
            application/x-tar|application/x-gtar|*/gzip|*/x-gzip|*/x-bzip2|*/x-xz|*/zstd|\
            application/x-7z-compressed|*.kmz|*rar|\
            application/vnd.ms-officetheme",
    names: "ZIP Format|Java Archive*|Tape Archive Format|GZIP Format|BZIP2*|XZ File*|7Zip*|\
            RAR Archive",
};

pub(super) struct ContainerRenderer;

impl Renderer for ContainerRenderer {
    fn recipe(&self) -> Recipe {
        Recipe("container-2".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        [CONTAINERS, lsar::ARCHIVES].iter().any(|matcher| matcher.matches(format))
    }

    fn when_unpacked(&self) -> Option<&'static dyn Renderer> {
        Some(&MembersOnly(&ContainerRenderer))
    }

    fn examine(&self, ctx: &RenderContext<'_>) -> Result<RenderOutput, Failure> {
        let start = original::read_head(ctx, 512)?;
        let mut file = original::reader(ctx)?;
        let mut listing = MemberList::new(ctx.limits.members);
        let result = match start.as_slice() {
            [0x1f, 0x8b, ..] => {
                return examine_gzip(ctx, file);
            }
            [b'B', b'Z', b'h', ..] => {
                return examine_stream(ctx, bzip2::bufread::MultiBzDecoder::new(file));
            }
            [0xfd, b'7', b'z', ..] => {
                return examine_stream(ctx, lzma_rust2::XzReader::new(file, true));
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] => {
                let frame = StreamingDecoder::new(&mut file).map_err(original::damaged)?;
                let mut output = examine_stream(ctx, frame)?;
                if output.inspection.reading.unread.is_empty()
                    && !file.fill_buf().is_ok_and(<[u8]>::is_empty)
                {
                    output.inspection.mark_unread("what follows its first frame");
                }
                return Ok(output);
            }
            _ if lsar::ARCHIVES.matches(ctx.format) => lsar::list(ctx, &mut listing),
            [b'R', b'a', b'r', b'!', ..] => rar::list(ctx.input, ctx.size, &mut listing),
            [b'7', b'z', 0xbc, ..] => seven_zip::list(file, &mut listing),
            start if tar::has_signature(start) => tar::list_file(file, ctx.size, &mut listing),
            _ => zip::list(file, &mut listing),
        };
        listing.into_output(ctx, result)
    }
}

fn examine_gzip(ctx: &RenderContext<'_>, file: impl BufRead) -> Result<RenderOutput, Failure> {
    let decoder = flate2::bufread::MultiGzDecoder::new(file);
    let header = decoder.header().cloned().unwrap_or_default();
    let mut output = examine_stream(ctx, decoder)?;
    for (name, value) in [("Name", header.filename()), ("Comment", header.comment())] {
        output.inspection.add_property(name, &decode(value.unwrap_or_default()));
    }
    Ok(output)
}

/// A compressed stream holds a tar archive, or one file, which is shown if it is text.
fn examine_stream(
    ctx: &RenderContext<'_>,
    mut decompressed: impl Read,
) -> Result<RenderOutput, Failure> {
    let mut start = Vec::new();
    decompressed.by_ref().take(512).read_to_end(&mut start).map_err(original::unreadable)?;
    if tar::has_signature(&start) {
        let mut listing = MemberList::new(ctx.limits.members);
        let archive = BufReader::with_capacity(1 << 16, start.chain(decompressed));
        let result = tar::list_stream(archive, &mut listing);
        return listing.into_output(ctx, result);
    }
    let read_result = decompressed.take(ctx.limits.text_bytes as u64).read_to_end(&mut start);
    let text = text_preview::normalise(decode(&start));
    if text_preview::is_garbled(&text) {
        return Err(Failure::new(Cause::NoRenderer, "It holds one file, which is not text."));
    }
    let layout = text_preview::guess_layout(&text);
    let mut output = text_preview::from_text(ctx, layout, text, None);
    if let Ok(output) = &mut output
        && start.len() > ctx.limits.text_bytes
    {
        output.mark_text_cut(ctx.limits);
    }
    match read_result {
        Ok(_) => output,
        Err(error) => fall_back(original::unreadable(error), output),
    }
}
