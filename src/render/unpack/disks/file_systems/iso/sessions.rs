//! The volume descriptors of a disc, which has a new set for each time that it was written to.

use std::{io::Result, ops::Range};

use encoding_rs::{UTF_16BE, WINDOWS_1252};

use super::{Folder, Names, SECTOR};
use crate::render::unpack::disks::{fields::Fields, region::Region};

const FIRST_DESCRIPTOR: u64 = 16;
const MAX_DESCRIPTORS: usize = 32;
const MAX_SESSIONS: usize = 200;
/// A CD leaves 11,400 sectors after its first session, and fewer after the others.
const MAX_GAP: u64 = 12_000;
/// In a descriptor: the names of the system, volume, volume set, publisher, preparer and program.
const LABELS: [Range<usize>; 6] = [8..40, 40..72, 190..318, 318..446, 446..574, 574..702];

pub(super) struct Session {
    /// Its first sector.
    start: u64,
    /// Some programs count from the start of the disc, and some from that of the session.
    pub sectors: u64,
    pub roots: Vec<Folder>,
    pub is_bootable: bool,
    pub labels: Vec<String>,
}

pub(in super::super) fn has_signature(disc: &Region) -> bool {
    disc.has(FIRST_DESCRIPTOR * SECTOR + 1, b"CD001")
}

/// The session that a computer shows, and whether there are earlier ones.
pub(super) fn last(disc: &Region) -> Result<(Session, bool)> {
    let mut session = Session::read(disc, 0)?;
    for _ in 1..MAX_SESSIONS {
        let Some(next) = session.next(disc) else { break };
        session = next;
    }
    let has_earlier = session.start > 0;
    Ok((session, has_earlier))
}

impl Session {
    fn read(disc: &Region, start: u64) -> Result<Self> {
        let mut session =
            Self { start, sectors: 0, roots: Vec::new(), is_bootable: false, labels: Vec::new() };
        for sector in (start + FIRST_DESCRIPTOR..).take(MAX_DESCRIPTORS) {
            let descriptor = disc.bytes(sector * SECTOR, SECTOR)?;
            match descriptor[0] {
                _ if !descriptor.has(1, b"CD001") => break,
                0 => session.is_bootable = true,
                kind @ (1 | 2) => {
                    let is_joliet = kind == 2 && descriptor.has(88, b"%/");
                    let names = if is_joliet { Names::Joliet } else { Names::Plain };
                    let (offset, size) = (descriptor.le32(158)? * SECTOR, descriptor.le32(166)?);
                    session.roots.push(Folder { offset, size, names });
                    session.labels.extend(labels(&descriptor, names));
                    session.sectors = session.sectors.max(descriptor.le32(80)?);
                }
                _ => break,
            }
        }
        Ok(session)
    }

    /// An image has no table of its sessions, so the next is looked for where this one may end.
    fn next(&self, disc: &Region) -> Option<Self> {
        let ends = [self.sectors, self.start + self.sectors].into_iter();
        let starts = ends.filter(|&end| end > self.start).flat_map(|end| end..end + MAX_GAP);
        // A disc image that is a file on this disc counts its sectors from its own start.
        let is_own = |next: &Self| {
            let is_inside = |root: &Folder| {
                let own_record = disc.bytes(root.offset, 6).and_then(|it| it.le32(2));
                root.offset > next.start * SECTOR
                    && own_record.is_ok_and(|sector| sector * SECTOR == root.offset)
            };
            next.roots.first().is_some_and(is_inside)
        };
        starts
            .filter(|start| disc.has((start + FIRST_DESCRIPTOR) * SECTOR, b"\x01CD001"))
            .flat_map(|start| Self::read(disc, start))
            .find(is_own)
    }
}

fn labels(descriptor: &[u8], names: Names) -> impl Iterator<Item = String> {
    let encoding = if names == Names::Joliet { UTF_16BE } else { WINDOWS_1252 };
    LABELS.into_iter().filter_map(move |field| {
        let text = encoding.decode_without_bom_handling(descriptor.get(field)?).0;
        Some(text.trim_matches([' ', '\0']).to_owned())
    })
}
