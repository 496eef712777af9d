//! Which files are access or preservation copies of other files in the source.

use std::collections::BTreeMap;

use super::collector::MetadataCollector;
use crate::model::{CopyPurpose, Entry, NormalizedCopy, RawPath};

#[derive(Debug)]
struct CopyLink {
    original: RawPath,
    purpose: CopyPurpose,
    /// Known once the crawl has read the copy, unless it left it out.
    size: Option<u64>,
    is_member: bool,
}

/// By the copy's path. Paths are relative to the top of the source.
#[derive(Debug, Default)]
pub struct CopyLinks(BTreeMap<RawPath, CopyLink>);

impl CopyLinks {
    /// The first original that is given for a copy stays.
    pub fn add(
        &mut self,
        copy: &RawPath,
        original: &RawPath,
        purpose: CopyPurpose,
        collector: &MetadataCollector,
    ) {
        if collector.is_shown(copy) && collector.is_shown(original) {
            let link =
                CopyLink { original: original.clone(), purpose, size: None, is_member: false };
            self.0.entry(copy.clone()).or_insert(link);
        }
    }

    pub fn observe(&mut self, path: &RawPath, entry: &Entry) {
        if let Some(link) = self.0.get_mut(path).filter(|_| entry.left_out.is_none()) {
            link.size = entry.size();
            link.is_member = entry.is_member();
        }
    }

    /// Gives each copy the rules of its original, so that the gate and the detection of moves know
    /// its bytes to be restricted. Returns paths that are relative to `arrangement`.
    pub fn finish(
        self,
        arrangement: &RawPath,
        collector: &mut MetadataCollector,
    ) -> Vec<NormalizedCopy> {
        let mut copies = Vec::new();
        for (path, CopyLink { original, purpose, size, is_member }) in &self.0 {
            let inherited = collector.effective_schedule(original);
            let own = collector.effective_schedule(path);
            let missing = inherited.periods().iter().filter(|it| !own.periods().contains(it));
            collector.restrict(path, &Vec::from_iter(missing.cloned()));
            // A copy of a copy would have no Canvas to be offered on.
            let Some(size) = size.filter(|_| !self.0.contains_key(original)) else { continue };
            copies.push(NormalizedCopy {
                path: path.relative_to(arrangement),
                original: original.relative_to(arrangement),
                purpose: *purpose,
                size,
                is_member: *is_member,
                has_own_rules: own.periods().iter().any(|it| !inherited.periods().contains(it)),
            });
        }
        copies
    }
}
