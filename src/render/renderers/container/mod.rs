//! Containers, shown as the list of their members. No member is unpacked.

mod lsar;
mod rar;
mod seven_zip;
mod tar;
mod zip;

use std::io::{BufReader, Read};

use ruzstd::decoding::StreamingDecoder;

use super::{family::Family, listing::Listing, original, text, written};
use crate::{
    model::{Cause, Failure, Format, Recipe},
    render::renderer::{Job, Made, Renderer},
    transfer::encoding::decode,
};

const CONTAINERS: Family = Family {
    mimes: "application/zip|application/x-zip*|application/java-archive|*.package-archive|\
            application/x-tar|application/x-gtar|*/gzip|*/x-gzip|*/x-bzip2|*/x-xz|*/zstd|\
            application/x-7z-compressed|*.kmz|*rar|\
            application/vnd.ms-officetheme",
    names: "ZIP Format|Java Archive*|Tape Archive Format|GZIP Format|BZIP2*|XZ File*|7Zip*|\
            RAR Archive",
};

pub struct Container;

impl Renderer for Container {
    fn recipe(&self) -> Recipe {
        Recipe("container-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        [CONTAINERS, lsar::ARCHIVES].iter().any(|family| family.has(format))
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let start = original::head(job, 512)?;
        let file = original::reader(job)?;
        let mut listing = Listing::new(job.limits.members);
        let listed = match start.as_slice() {
            [0x1f, 0x8b, ..] => return stream(job, flate2::bufread::MultiGzDecoder::new(file)),
            [b'B', b'Z', b'h', ..] => {
                return stream(job, bzip2::bufread::MultiBzDecoder::new(file));
            }
            [0xfd, b'7', b'z', ..] => return stream(job, lzma_rust2::XzReader::new(file, true)),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => {
                return stream(job, StreamingDecoder::new(file).map_err(original::damaged)?);
            }
            _ if lsar::ARCHIVES.has(job.format) => lsar::list(job, &mut listing),
            [b'R', b'a', b'r', b'!', ..] => rar::list(job.input, job.size, &mut listing),
            [b'7', b'z', 0xbc, ..] => seven_zip::list(file, &mut listing),
            start if tar::starts(start) => tar::list_file(file, job.size, &mut listing),
            _ => zip::list(file, &mut listing),
        };
        listing.into_made(job, listed)
    }
}

/// A compressed stream holds a tar archive, or one file that is shown if it is text.
fn stream(job: &Job<'_>, mut unpacked: impl Read) -> Result<Made, Failure> {
    let mut start = Vec::new();
    unpacked.by_ref().take(512).read_to_end(&mut start).map_err(original::unreadable)?;
    if tar::starts(&start) {
        let mut listing = Listing::new(job.limits.members);
        let archive = BufReader::with_capacity(1 << 16, start.chain(unpacked));
        let listed = tar::list_stream(archive, &mut listing);
        return listing.into_made(job, listed);
    }
    let rest = unpacked.take(job.limits.text_bytes as u64).read_to_end(&mut start);
    let text = written::tidy(decode(&start));
    if written::is_garbled(&text) {
        return Err(Failure::new(Cause::NoRenderer, "It holds one file, which is not text."));
    }
    let is_whole = rest.is_ok() && start.len() <= job.limits.text_bytes;
    let made = written::typeset(job, text::layout_of(&text), text, is_whole);
    match rest {
        Ok(_) => made,
        Err(error) => written::despite(original::unreadable(error), made),
    }
}
