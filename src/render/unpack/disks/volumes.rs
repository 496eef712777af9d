//! Finds the file systems of an image, under its wrapper and its partition table, and names them.

use std::io::{Error, Result};

use super::{
    error::in_another_file,
    file_systems::{self, Kind},
    partitions::{self, Partition},
    region::Region,
    wrappers::{self, Unwrapped},
};

pub(super) struct Volume {
    /// Of its folder, if the image has several volumes.
    pub name: String,
    pub kind: &'static Kind,
    pub region: Region,
}

#[derive(Default)]
pub(super) struct Contents {
    pub volumes: Vec<Volume>,
    pub unread: Vec<&'static str>,
    /// Why there may be more than these volumes hold.
    pub error: Option<Error>,
}

pub(super) fn find(file: &Region) -> Result<Contents> {
    let whole = |kind: &'static Kind, region: &Region| Volume {
        name: kind.name.to_owned(),
        kind,
        region: region.clone(),
    };
    let disk = match wrappers::unwrap(file)? {
        Unwrapped::Disk(disk) => disk,
        Unwrapped::Other(kind) => {
            return Ok(Contents { volumes: vec![whole(kind, file)], ..Contents::default() });
        }
    };
    let mut unread = disk.unread;
    let mut error = disk.is_partial.then(in_another_file);
    let disk = disk.region;

    let mut table = Vec::new();
    let table_error = partitions::read(&disk, &mut table).err();
    let mut partitions: Vec<_> = table.iter().map(|it| volume_in(&disk, it)).collect();
    let disc = file_systems::detect_disc(&disk);
    let unpartitioned = file_systems::detect(&disk);
    if disc.is_some() {
        // The table of a bootable disc also points at the disc itself, and at boot loaders.
        partitions.retain(|volume| !volume.kind.is_unknown() && !volume.kind.is_disc());
        if let [only] = &mut partitions[..]
            && only.kind.is_macintosh()
        {
            only.name = only.kind.name.to_owned();
        }
    }
    // The code in a boot sector can pass for a table, and a table can outlive a file system.
    let has_table = partitions.iter().any(|volume| !volume.kind.is_unknown())
        || (unpartitioned.is_none() && disc.is_none());

    unread.extend((!table.is_empty()).then_some("the space outside its file systems"));
    let mut volumes = Vec::from_iter(disc.map(|kind| whole(kind, &disk)));
    if has_table {
        error = error.or(table_error);
        volumes.extend(partitions);
    } else {
        volumes.extend(unpartitioned.map(|kind| whole(kind, &disk)));
    }
    if volumes.is_empty() {
        // A wrapper that cannot give the first sector is the better reason.
        error = error.or(disk.bytes(0, 512).err());
        volumes.push(whole(&file_systems::UNKNOWN, &disk));
    }
    Ok(Contents { volumes, unread, error })
}

fn volume_in(disk: &Region, partition: &Partition) -> Volume {
    let region = disk.clipped(partition.start, partition.size);
    let kind = file_systems::detect(&region).or_else(|| file_systems::detect_disc(&region));
    let kind = kind.unwrap_or(&file_systems::UNKNOWN);
    Volume { name: format!("partition {}", partition.number), kind, region }
}
