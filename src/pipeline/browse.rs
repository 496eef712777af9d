//! Folders and accessions as the public pages list them.

#[derive(Default)]
pub struct Listings {}
