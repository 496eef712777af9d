//! Lists the archives of older systems through The Unarchiver, which also knows their encodings.

use serde::Deserialize;

use crate::{
    model::{Cause, Failure},
    render::{
        renderer::Job,
        renderers::{
            family::Family,
            listing::{Listing, Member},
            original,
            program::LSAR,
        },
    },
    sandbox::sandbox,
};

pub const ARCHIVES: Family = Family {
    mimes: "*stuffit*|*cab-compressed|*/x-cab|*/x-cpio|*/x-compress|*/x-lzh*|*/x-rpm|\
            *debian.binary-package|*/x-unix-archive|application/warc",
    names: "Stuffit*|LHA File*|*LHA/LZH*|ARJ File*|ZOO Compressed*|CPIO|Z Compressed Data|\
            RPM Package*|eXtensible ARchive*|Microsoft OneNote Package*",
};

#[derive(Deserialize)]
struct Printed {
    #[serde(rename = "lsarContents", default)]
    members: Vec<Listed>,
    #[serde(rename = "lsarError")]
    error: Option<i64>,
}

#[derive(Deserialize)]
struct Listed {
    #[serde(rename = "XADFileName", default)]
    name: String,
    #[serde(rename = "XADFileSize")]
    size: Option<u64>,
    #[serde(rename = "XADLastModificationDate")]
    modified: Option<String>,
    #[serde(rename = "XADIsDirectory", default)]
    is_folder: u8,
    #[serde(rename = "XADIsResourceFork", default)]
    is_fork: u8,
    #[serde(rename = "XADIsEncrypted", default)]
    is_encrypted: u8,
}

pub fn list(job: &Job<'_>, listing: &mut Listing) -> Result<(), Failure> {
    let mut lsar = LSAR.command_reading(job, &[sandbox::ACCOUNTS.as_ref()])?;
    // Only by such a name does it look inside a compressed stream.
    let output = lsar.arg("-json").arg(original::copy(job, "original.tar.Z")?).output();
    let output = output.map_err(|error| LSAR.unstarted(&error))?;
    let unread = || Failure::new(Cause::Damaged, "The Unarchiver cannot read all of it.");
    let printed: Printed = serde_json::from_slice(&output.stdout).map_err(|_| unread())?;
    // A stream holds no name, so its one member is called after the copy.
    if matches!(&printed.members[..], [only] if only.name.starts_with("original.tar")) {
        return Err(Failure::new(Cause::NoRenderer, "It holds one compressed file."));
    }
    let is_encrypted = printed.members.iter().any(|member| member.is_encrypted != 0);
    for Listed { name, size, modified, is_folder, is_fork, .. } in printed.members {
        // A Macintosh file is listed once for each of its two forks.
        let name = if is_fork == 0 { name } else { format!("{name} (resource fork)") };
        listing.add(Member {
            name: name.into_bytes(),
            size: size.filter(|_| is_folder == 0),
            modified: modified.and_then(|time| time.get(..10)?.parse().ok()),
        })?;
    }
    match printed.error {
        _ if is_encrypted => Err(Failure::new(Cause::Encrypted, "Its members need a password.")),
        Some(_) => Err(unread()),
        None => Ok(()),
    }
}
