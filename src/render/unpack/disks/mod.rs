//! Disk and disc images. An image is one container, whatever its layers: a wrapper such as E01, a
//! partition table, and file systems.
//!
//! They are read in place. An outside program would need a copy, since the sandbox does not let it
//! open the original, and an image can be larger than the scratch disk.

mod codecs;
mod error;
mod fields;
mod file_systems;
mod mapped;
mod output;
mod partitions;
mod region;
mod seven_zip;
#[cfg(test)]
mod tests;
mod volumes;
mod wrappers;

use std::io;

use self::{
    file_systems::Reader,
    output::Output,
    region::Region,
    volumes::{Contents, Volume},
};
use super::{Unpacker, member::MemberSink};
use crate::{
    model::{Failure, Format, Recipe},
    render::{format_matcher::FormatMatcher, renderer::RenderContext},
};

pub(super) const UNPACKERS: &[&dyn Unpacker] = &[&DiskUnpacker];

const DISKS: FormatMatcher = FormatMatcher {
    mimes: "application/x-iso9660-image|application/x-raw-disk-image|*/x-apple-diskimage|\
            */x-qemu-disk|application/x-virtualbox-v*|*/x-vhdx|application/encase|*/x-ms-wim",
    names: "*ISO 9660*|FAT Disk Image|Hierarchical File System*|Apple Partition Map*|\
            Apple Disk Image|Virtual Disk Image|Windows Imaging Format",
};

pub(crate) struct DiskUnpacker;

impl DiskUnpacker {
    /// How many bytes must be copied for an outside program, even to list the image.
    pub(crate) fn bytes_to_copy(ctx: &RenderContext<'_>) -> u64 {
        let volumes = open(ctx).map(|contents| contents.volumes).unwrap_or_default();
        let copied = volumes.iter().filter(|it| matches!(it.kind.reader, Reader::SevenZip(_)));
        copied.fold(0, |sum, volume| sum.saturating_add(volume.region.size()))
    }
}

impl Unpacker for DiskUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("disk-image-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        DISKS.matches(format)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        let mut out = Output::new(sink);
        let result = open(ctx).and_then(|contents| read_contents(ctx, contents, &mut out));
        out.finish(result)
    }
}

fn open(ctx: &RenderContext<'_>) -> io::Result<Contents> {
    volumes::find(&Region::of_file(ctx.input, ctx.size)?)
}

fn read_contents(ctx: &RenderContext<'_>, contents: Contents, out: &mut Output) -> io::Result<()> {
    for what in contents.unread {
        out.mark_unread(what)?;
    }
    if let Some(error) = contents.error {
        out.record(&error);
    }
    let has_several = contents.volumes.len() > 1;
    for Volume { name, kind, region } in contents.volumes {
        out.volume(has_several.then_some(&name), |out| match kind.reader {
            Reader::BuiltIn(read) => read(&region, out),
            Reader::SevenZip(switches) => seven_zip::read(ctx, &region, switches, out),
            Reader::Encrypted => Err(error::encrypted(kind.name)),
            Reader::None => Err(error::unsupported(kind.name)),
        })?;
    }
    Ok(())
}
