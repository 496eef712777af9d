//! Lists a ZIP file from its central directory.

use std::io::{Read, Seek};

use chrono::NaiveDate;

use crate::{
    model::{Cause, Failure},
    render::renderers::{
        listing::{Listing, Member},
        package,
    },
};

pub fn list(file: impl Read + Seek, listing: &mut Listing) -> Result<(), Failure> {
    let archive = zip::ZipArchive::new(file).map_err(package::refused)?;
    let mut is_encrypted = false;
    for index in 0..archive.len() {
        let member = archive.by_index_data(index).map_err(package::refused)?;
        is_encrypted |= member.encrypted();
        listing.add(Member {
            name: member.name_raw().to_vec(),
            size: (!member.is_dir()).then(|| member.size()),
            modified: member.last_modified().and_then(|at| {
                NaiveDate::from_ymd_opt(at.year().into(), at.month().into(), at.day().into())
            }),
        })?;
    }
    match is_encrypted {
        true => Err(Failure::new(Cause::Encrypted, "Its members need a password.")),
        false => Ok(()),
    }
}
