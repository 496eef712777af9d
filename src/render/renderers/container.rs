//! Archives and compressed files, shown as the list of their members.

use std::io::Read;

use super::{listing, members_only::MembersOnly};
use crate::{
    model::{Cause, Derivative, Failure, Format, Recipe},
    render::{
        inspection::Inspection,
        original,
        preview::text_preview,
        renderer::{RenderContext, RenderOutput, Renderer, fall_back},
        unpack::{
            Unpacker, archives,
            archives::{compressed::Decompressed, zip, zip::ZipUnpacker},
        },
    },
    tabular::encoding::decode,
};

pub(super) struct ContainerRenderer;

impl Renderer for ContainerRenderer {
    fn recipe(&self) -> Recipe {
        Recipe("container-3".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        archives::for_format(format).is_some()
    }

    fn when_unpacked(&self) -> Option<&'static dyn Renderer> {
        Some(&MembersOnly(&ContainerRenderer))
    }

    /// A file of any other format is read as a ZIP file.
    fn examine(&self, ctx: &RenderContext<'_>) -> Result<RenderOutput, Failure> {
        let unpacker = archives::for_format(ctx.format).unwrap_or(&ZipUnpacker);
        let mut found = Inspection::default();
        let stream = Decompressed::open(ctx)?;
        if let Some(stream) = &stream {
            found.add_property("Name", &stream.name);
            found.add_property("Comment", &stream.comment);
        } else if unpacker.recipe() == ZipUnpacker.recipe() {
            zip::read_comments(ctx, &mut found);
        }
        let result = match stream.filter(|stream| !stream.is_tar) {
            Some(file) => examine_file(ctx, file.bytes),
            None => listing::examine(ctx, unpacker),
        };
        let mut output = match result {
            // Its comments are screened even if it has no preview.
            Err(failure) if !found.hidden.is_empty() => Derivative::failed(failure).into(),
            result => result?,
        };
        output.inspection.merge(found);
        Ok(output)
    }
}

/// One compressed file is shown if it is text.
fn examine_file(ctx: &RenderContext<'_>, file: impl Read) -> Result<RenderOutput, Failure> {
    let mut start = Vec::new();
    let read_result = file.take(ctx.limits.text_bytes as u64 + 512).read_to_end(&mut start);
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
