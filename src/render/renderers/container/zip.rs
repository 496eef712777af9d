//! Lists a ZIP file from its central directory.

use std::io::{Read, Seek};

use chrono::NaiveDate;

use crate::{
    model::{Cause, Failure},
    render::{
        parse::zip_package,
        preview::listing_preview::{ListedMember, MemberList},
    },
};

pub(super) fn list(file: impl Read + Seek, listing: &mut MemberList) -> Result<(), Failure> {
    let archive = zip::ZipArchive::new(file).map_err(zip_package::to_failure)?;
    let mut is_encrypted = false;
    for index in 0..archive.len() {
        let member = archive.by_index_data(index).map_err(zip_package::to_failure)?;
        is_encrypted |= member.encrypted();
        listing.add(ListedMember {
            name: member.name_raw().to_vec(),
            size: (!member.is_dir()).then(|| member.size()),
            modified: member.last_modified().and_then(|time| {
                NaiveDate::from_ymd_opt(time.year().into(), time.month().into(), time.day().into())
            }),
        })?;
    }
    match is_encrypted {
        true => Err(Failure::new(Cause::Encrypted, "Its members need a password.")),
        false => Ok(()),
    }
}
