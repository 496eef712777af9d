//! Disk and disc images, shown as the list of their files. Nothing is mounted or unpacked.

mod fat;
mod hfs;
mod iso;
mod seven_zip;

use super::members_only::MembersOnly;
use crate::{
    model::{Cause, Derivative, Failure, Format, Recipe, human_size},
    render::{
        format_matcher::FormatMatcher,
        original,
        preview::listing_preview::MemberList,
        renderer::{RenderContext, RenderOutput, Renderer},
    },
};

const DISKS: FormatMatcher = FormatMatcher {
    mimes: "application/x-iso9660-image|application/x-raw-disk-image|*/x-apple-diskimage|\
            */x-qemu-disk|application/x-virtualbox-v*|*/x-vhdx",
    names: "*ISO 9660*|FAT Disk Image|Hierarchical File System*|Apple Partition Map*|\
            Apple Disk Image|Virtual Disk Image|Windows Imaging Format",
};

/// An outside program works on a copy. A larger image is left to `finish`, so that copying it
/// delays no other file's preview.
const MAX_QUICK_BYTES: u64 = 500_000_000;
/// A larger copy could fill the disk that the catalogue is on.
const MAX_BYTES: u64 = 20_000_000_000;
/// Enough for a disc's volume descriptors.
const HEAD_BYTES: usize = 1 << 16;

pub(super) struct DiskRenderer;

impl Renderer for DiskRenderer {
    fn recipe(&self) -> Recipe {
        Recipe("disk-2".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        DISKS.matches(format)
    }

    fn when_unpacked(&self) -> Option<&'static dyn Renderer> {
        Some(&MembersOnly(&DiskRenderer))
    }

    fn examine(&self, ctx: &RenderContext<'_>) -> Result<RenderOutput, Failure> {
        let start = original::read_head(ctx, HEAD_BYTES)?;
        let mut listing = MemberList::new(ctx.limits.members);
        if iso::has_signature(&start) {
            let result = iso::list(ctx.input, ctx.size, &mut listing);
            // Windows writes a disc's files in UDF, and in ISO 9660 only a note that says so.
            if listing.members.len() > 1 || !iso::has_udf(&start) {
                return listing.into_output(ctx, result);
            }
        } else if fat::has_signature(&start) {
            let result = fat::list(original::reader(ctx)?, &mut listing);
            return listing.into_output(ctx, result);
        } else if start.starts_with(b"encrcdsa") {
            return Err(Failure::new(Cause::Encrypted, "The disk image needs a password."));
        }
        if ctx.size > MAX_BYTES {
            let message = format!("Such a disk image is listed up to {}.", human_size(MAX_BYTES));
            return Err(Failure::new(Cause::TooLarge, message));
        }
        match ctx.size {
            ..=MAX_QUICK_BYTES => self.finish(ctx, Derivative::default()),
            _ => Ok(Derivative { pending: true, ..Derivative::default() }.into()),
        }
    }

    fn finish(
        &self,
        ctx: &RenderContext<'_>,
        _examined: Derivative,
    ) -> Result<RenderOutput, Failure> {
        let mut listing = MemberList::new(ctx.limits.members);
        let result = match hfs::find_partition(ctx.input, &original::read_head(ctx, HEAD_BYTES)?) {
            Some(partition) => hfs::list(ctx, partition, &mut listing),
            None => seven_zip::list(ctx, &mut listing),
        };
        listing.into_output(ctx, result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_image_is_deferred_and_one_past_the_limit_is_rejected_before_it_is_copied() {
        let input = tempfile::tempfile().unwrap();
        let folder = tempfile::tempdir().unwrap();
        let format = Format::unknown();
        let limits = Default::default();
        let scratch = folder.path();
        let examine = |size| {
            input.set_len(size).unwrap();
            let input = &input;
            let format = &format;
            let limits = &limits;
            let home = scratch;
            let parts_dir = scratch;
            DiskRenderer.examine(&RenderContext {
                input,
                size,
                format,
                scratch,
                home,
                parts_dir,
                limits,
            })
        };
        assert!(examine(MAX_BYTES).unwrap().derivative.pending);
        assert_eq!(examine(MAX_BYTES + 1).unwrap_err().cause, Cause::TooLarge);
        assert_eq!(std::fs::read_dir(scratch).unwrap().count(), 0);
    }
}
