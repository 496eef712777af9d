//! The fields of a pax header that the `tar` crate does not apply.

use std::io::Read;

use tar::Entry;

/// Extended attributes that systems set by themselves, and that hold no words.
const SYSTEM_ATTRIBUTES: [&str; 5] = [
    "security.",
    "system.",
    "com.apple.provenance",
    "com.apple.FinderInfo",
    "com.apple.lastuseddate",
];

#[derive(Default)]
pub(super) struct PaxFields {
    pub(super) modified: Option<i64>,
    /// Whether it has a comment, or an extended attribute that may hold words.
    pub(super) has_attributes: bool,
    pub(super) sparse_name: Option<Vec<u8>>,
    /// The size of a sparse file with its holes.
    pub(super) sparse_size: Option<u64>,
    /// The offset and the length of each stored piece in turn. `None` if they precede the pieces.
    pub(super) sparse_map: Option<Vec<u64>>,
}

impl PaxFields {
    pub(super) fn of(entry: &mut Entry<'_, impl Read>) -> Self {
        let mut fields = Self::default();
        for field in entry.pax_extensions().ok().flatten().into_iter().flatten().flatten() {
            let value = field.value().unwrap_or_default();
            match field.key().unwrap_or_default() {
                "mtime" => fields.modified = value.split('.').next().and_then(|it| it.parse().ok()),
                "comment" => fields.has_attributes = true,
                "GNU.sparse.name" => fields.sparse_name = Some(field.value_bytes().to_vec()),
                "GNU.sparse.size" | "GNU.sparse.realsize" => {
                    fields.sparse_size = value.parse().ok()
                }
                "GNU.sparse.map" | "GNU.sparse.offset" | "GNU.sparse.numbytes" => {
                    // A value that is not a number makes the map invalid.
                    let numbers = value.split(',').map(|it| it.parse().unwrap_or(u64::MAX));
                    fields.sparse_map.get_or_insert_default().extend(numbers);
                }
                key => {
                    fields.has_attributes |= key.split_once(".xattr.").is_some_and(|(_, name)| {
                        !SYSTEM_ATTRIBUTES.iter().any(|system| name.starts_with(system))
                    });
                }
            }
        }
        fields
    }
}
