//! Disk and disc images, shown as the list of their files. Nothing is mounted.

use super::{listing, members_only::MembersOnly};
use crate::{
    model::{Derivative, Failure, Format, Recipe},
    render::{
        renderer::{RenderContext, RenderOutput, Renderer},
        unpack::{Unpacker, disks::DiskUnpacker},
    },
};

/// An image that needs a larger copy is left to `finish`, so that it delays no other preview.
const MAX_QUICK_BYTES: u64 = 500_000_000;

pub(super) struct DiskRenderer;

impl Renderer for DiskRenderer {
    fn recipe(&self) -> Recipe {
        Recipe("disk-4".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        DiskUnpacker.reads(format)
    }

    fn when_unpacked(&self) -> Option<&'static dyn Renderer> {
        Some(&MembersOnly(&DiskRenderer))
    }

    fn examine(&self, ctx: &RenderContext<'_>) -> Result<RenderOutput, Failure> {
        match DiskUnpacker::bytes_to_copy(ctx) {
            ..=MAX_QUICK_BYTES => listing::examine(ctx, &DiskUnpacker),
            _ => Ok(Derivative { pending: true, ..Derivative::default() }.into()),
        }
    }

    fn finish(
        &self,
        ctx: &RenderContext<'_>,
        _examined: Derivative,
    ) -> Result<RenderOutput, Failure> {
        listing::examine(ctx, &DiskUnpacker)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::model::Cause;

    #[test]
    fn a_large_copy_is_deferred_and_one_past_the_limit_is_never_made() {
        let size = 20_000_000_001;
        let mut input = tempfile::tempfile().unwrap();
        input.write_all(b"MSWIM\0\0\0").and_then(|()| input.set_len(size)).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let ctx = RenderContext {
            input: &input,
            size,
            format: &Format::unknown(),
            scratch: folder.path(),
            home: folder.path(),
            parts_dir: folder.path(),
            limits: &Default::default(),
        };
        let examined = DiskRenderer.examine(&ctx).unwrap().derivative;
        assert!(examined.pending);
        assert_eq!(DiskRenderer.finish(&ctx, examined).unwrap_err().cause, Cause::TooLarge);
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
