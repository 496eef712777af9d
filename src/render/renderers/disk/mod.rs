//! Images of disks and discs, shown as the list of their files. Nothing is mounted or unpacked.

mod fat;
mod hfs;
mod iso;
mod other;

use super::{family::Family, listing::Listing, original};
use crate::{
    model::{Cause, Derivative, Failure, Format, Recipe, human_size},
    render::renderer::{Job, Made, Renderer},
};

const DISKS: Family = Family {
    mimes: "application/x-iso9660-image|application/x-raw-disk-image|*/x-apple-diskimage|\
            */x-qemu-disk|application/x-virtualbox-v*|*/x-vhdx",
    names: "*ISO 9660*|FAT Disk Image|Hierarchical File System*|Apple Partition Map*|\
            Apple Disk Image|Virtual Disk Image|Windows Imaging Format",
};

/// An outside program works on a copy. A larger one is made after the other files' previews.
const QUICK_BYTES: u64 = 500_000_000;
/// A larger copy could fill the disk that the catalogue is on.
const MOST_BYTES: u64 = 20_000_000_000;
/// Holds the descriptors of a disc.
const START: usize = 1 << 16;

pub struct Disk;

impl Renderer for Disk {
    fn recipe(&self) -> Recipe {
        Recipe("disk-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        DISKS.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let start = original::head(job, START)?;
        let mut listing = Listing::new(job.limits.members);
        if iso::starts(&start) {
            let listed = iso::list(job.input, job.size, &mut listing);
            // Windows writes a disc's files in UDF, and in ISO 9660 only a note that says so.
            if listing.members.len() > 1 || !iso::has_udf(&start) {
                return listing.into_made(job, listed);
            }
        } else if fat::starts(&start) {
            let listed = fat::list(original::reader(job)?, &mut listing);
            return listing.into_made(job, listed);
        } else if start.starts_with(b"encrcdsa") {
            return Err(Failure::new(Cause::Encrypted, "The disk image needs a password."));
        }
        if job.size > MOST_BYTES {
            let message = format!("Such a disk image is listed up to {}.", human_size(MOST_BYTES));
            return Err(Failure::new(Cause::TooLarge, message));
        }
        match job.size {
            ..=QUICK_BYTES => self.finish(job, Derivative::default()),
            _ => Ok(Derivative { pending: true, ..Derivative::default() }.into()),
        }
    }

    fn finish(&self, job: &Job<'_>, _examined: Derivative) -> Result<Made, Failure> {
        let mut listing = Listing::new(job.limits.members);
        let listed = match hfs::partition(job.input, &original::head(job, START)?) {
            Some(partition) => hfs::list(job, partition, &mut listing),
            None => other::list(job, &mut listing),
        };
        listing.into_made(job, listed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_image_waits_and_one_past_the_limit_is_refused_before_it_is_copied() {
        let (input, folder) = (tempfile::tempfile().unwrap(), tempfile::tempdir().unwrap());
        let (format, limits, scratch) = (Format::unknown(), Default::default(), folder.path());
        let examine = |size| {
            input.set_len(size).unwrap();
            let (input, format, limits) = (&input, &format, &limits);
            let (home, parts_dir) = (scratch, scratch);
            Disk.examine(&Job { input, size, format, scratch, home, parts_dir, limits })
        };
        assert!(examine(MOST_BYTES).unwrap().derivative.pending);
        assert_eq!(examine(MOST_BYTES + 1).unwrap_err().cause, Cause::TooLarge);
        assert_eq!(std::fs::read_dir(scratch).unwrap().count(), 0);
    }
}
