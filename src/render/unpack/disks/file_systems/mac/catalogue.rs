//! Walks the folders of an HFS or HFS Plus catalogue, whose records are sorted by their parent.

use std::{collections::HashMap, io::Result};

use super::btree::{BTree, Position, Record};
use crate::render::unpack::disks::{
    error::ensure,
    fields::Fields,
    output::{Output, Subfolder},
};

pub(super) const ROOT: u64 = 2;

pub(super) struct Catalogue {
    pub tree: BTree,
    /// Of the parent's id in a key.
    pub parent_offset: u64,
}

impl Catalogue {
    /// Calls `add` with each record of each folder that it reaches from the root.
    pub(super) fn walk(
        &self,
        out: &mut Output,
        mut add: impl FnMut(&Record, &mut Output, &mut Vec<Subfolder<u64>>) -> Result<()>,
    ) -> Result<()> {
        let mut starts: HashMap<u64, Position> = HashMap::new();
        let mut last = 0;
        let mut is_sorted = true;
        let indexed = self.tree.for_each(|record| {
            let parent = record.key.be32(self.parent_offset)?;
            is_sorted &= parent >= last;
            last = parent;
            starts.entry(parent).or_insert(record.position);
            Ok(())
        });
        out.recover(indexed.and(ensure(is_sorted, "its catalogue is out of order")))?;
        out.recover(ensure(starts.contains_key(&ROOT), "it has no root folder"))?;
        out.walk(ROOT, ROOT, |out, folder, subfolders| {
            let Some(&start) = starts.get(&folder) else { return Ok(()) };
            self.tree.scan(start, |record| {
                let is_inside = record.key.be32(self.parent_offset)? == folder;
                if is_inside {
                    let result = add(&record, out, subfolders);
                    out.recover(result)?;
                }
                Ok(is_inside)
            })
        })
    }
}
