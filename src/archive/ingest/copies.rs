//! Adds a package's access and preservation copies to a new version.

use sha2::{Digest as _, Sha256};

use crate::{catalogue::NewVersion, model::NormalizedCopy};

/// A copy is not counted as a file. `content_hash` gets each link, so that a change in one makes a
/// new version, which must pass the gate.
pub(super) fn record(
    version: &mut NewVersion,
    content_hash: &mut Sha256,
    copies: Vec<NormalizedCopy>,
) {
    for NormalizedCopy { path, original, purpose, size, is_member, has_own_rules } in &copies {
        if *is_member {
            version.members -= 1;
        } else {
            version.tally.files -= 1;
            version.tally.bytes -= size;
        }
        let flag = [u8::from(*has_own_rules)];
        let link = [path.as_bytes(), original.as_bytes(), purpose.as_str().as_bytes(), &flag];
        content_hash.update(link.join(&0));
    }
    version.copies = copies;
}
