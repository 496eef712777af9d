//! Lists the image of a DOS or Windows floppy disk or memory card. Deleted files are left out.

use std::{
    collections::VecDeque,
    io,
    io::{Read, Seek, SeekFrom, Write},
};

use chrono::NaiveDate;
use fatfs::{FileSystem, FsOptions};

use crate::{
    model::Failure,
    render::{
        original::unreadable,
        preview::listing_preview::{ListedMember, MemberList},
    },
};

/// Other file systems start with the same jump instruction, but have no count of FATs.
pub(super) fn has_signature(start: &[u8]) -> bool {
    matches!(start, [0xeb | 0xe9, ..]) && matches!(start.get(16), Some(1 | 2))
}

pub(super) fn list(image: impl Read + Seek, listing: &mut MemberList) -> Result<(), Failure> {
    let disk = FileSystem::new(ReadOnly(image), FsOptions::new()).map_err(unreadable)?;
    // A damaged disk can make a folder its own parent. The limit on members ends that loop.
    let mut folders = VecDeque::from([(String::new(), disk.root_dir())]);
    while let Some((path, folder)) = folders.pop_front() {
        for entry in folder.iter() {
            let entry = entry.map_err(unreadable)?;
            let mut name = entry.file_name();
            if matches!(name.as_str(), "." | "..") {
                continue;
            }
            name.insert_str(0, &path);
            if entry.is_dir() && name.len() < 4096 {
                name.push('/');
                folders.push_back((name.clone(), entry.to_dir()));
            }
            let date = entry.modified().date;
            listing.add(ListedMember {
                name: name.into_bytes(),
                size: entry.is_file().then(|| entry.len()),
                modified: NaiveDate::from_ymd_opt(
                    date.year.into(),
                    date.month.into(),
                    date.day.into(),
                ),
            })?;
        }
    }
    Ok(())
}

/// Fails every write. `fatfs` requires `Write` even to read.
struct ReadOnly<R>(R);

impl<R: Read> Read for ReadOnly<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R: Seek> Seek for ReadOnly<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl<R> Write for ReadOnly<R> {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::ReadOnlyFilesystem.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
