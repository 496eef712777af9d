//! Lists a 7z file from its header.

use std::{
    io::{Read, Seek},
    time::SystemTime,
};

use chrono::{DateTime, Utc};
use sevenz_rust2::{Archive, Error, Password};

use crate::{
    model::{Cause, Failure},
    render::{
        original::{damaged, unreadable},
        preview::listing_preview::{ListedMember, MemberList},
    },
};

pub(super) fn list(mut file: impl Read + Seek, listing: &mut MemberList) -> Result<(), Failure> {
    let archive = Archive::read(&mut file, &Password::empty()).map_err(|error| match error {
        Error::PasswordRequired | Error::MaybeBadPassword(_) => {
            Failure::new(Cause::Encrypted, "The names of its members need a password.")
        }
        Error::Io(error, _) => unreadable(error),
        error => damaged(error),
    })?;
    archive.files.into_iter().try_for_each(|member| {
        let modified = || DateTime::<Utc>::from(SystemTime::from(member.last_modified_date));
        listing.add(ListedMember {
            size: (!member.is_directory).then_some(member.size),
            modified: member.has_last_modified_date.then(|| modified().date_naive()),
            name: member.name.into_bytes(),
        })
    })
}
