//! The preview of an unpacked container that has no content but its members.

use crate::{
    model::{Cause, Derivative, Failure, Format, MembersShown, Recipe},
    render::renderer::{RenderContext, RenderOutput, Renderer},
};

/// Shows what the inner renderer does. What could not be read is for the unpacker to report.
pub(super) struct MembersOnly(pub(super) &'static dyn Renderer);

impl Renderer for MembersOnly {
    fn recipe(&self) -> Recipe {
        Recipe(format!("unpacked-{}", self.0.recipe()))
    }

    fn reads(&self, _: &Format) -> bool {
        false
    }

    fn examine(&self, ctx: &RenderContext<'_>) -> Result<RenderOutput, Failure> {
        Ok(leave_to_members(self.0.examine(ctx)))
    }

    fn finish(
        &self,
        ctx: &RenderContext<'_>,
        examined: Derivative,
    ) -> Result<RenderOutput, Failure> {
        Ok(leave_to_members(self.0.finish(ctx, examined)))
    }
}

/// Keeps the hidden text, which is the container's own, and a failure that staff must know of.
pub(super) fn leave_to_members(result: Result<RenderOutput, Failure>) -> RenderOutput {
    let mut output = result.unwrap_or_else(|failure| Derivative::failed(failure).into());
    let is_only_about_preview =
        |it: &mut Failure| matches!(it.cause, Cause::TooLarge | Cause::NoRenderer);
    output.derivative.failure.take_if(is_only_about_preview);
    let reading = &mut output.inspection.reading;
    reading.has_content = true;
    reading.unread.clear();
    reading.members = Some(MembersShown::Only);
    output
}
