//! Lists the archives of older systems with The Unarchiver, which also detects their encodings.

use serde::Deserialize;

use crate::{
    dependencies::programs::LSAR,
    model::{Cause, Failure},
    render::{
        format_matcher::FormatMatcher,
        original,
        preview::listing_preview::{ListedMember, MemberList},
        renderer::RenderContext,
    },
    sandbox,
};

pub(super) const ARCHIVES: FormatMatcher = FormatMatcher {
    mimes: "*stuffit*|*cab-compressed|*/x-cab|*/x-cpio|*/x-compress|*/x-lzh*|*/x-rpm|\
            *debian.binary-package|*/x-unix-archive|application/warc",
    names: "Stuffit*|LHA File*|*LHA/LZH*|ARJ File*|ZOO Compressed*|CPIO|Z Compressed Data|\
            RPM Package*|eXtensible ARchive*|Microsoft OneNote Package*",
};

#[derive(Deserialize)]
struct LsarOutput {
    #[serde(rename = "lsarContents", default)]
    members: Vec<LsarMember>,
    #[serde(rename = "lsarError")]
    error: Option<i64>,
}

#[derive(Deserialize)]
struct LsarMember {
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

pub(super) fn list(ctx: &RenderContext<'_>, listing: &mut MemberList) -> Result<(), Failure> {
    let mut lsar = LSAR.command_with_read_access(ctx, &[sandbox::PASSWD_PATH.as_ref()])?;
    // lsar looks inside a compressed stream only if the file has a name like this.
    let output = lsar.arg("-json").arg(original::copy(ctx, "original.tar.Z")?).output();
    let output = output.map_err(|error| LSAR.spawn_failure(&error))?;
    let unreadable_archive =
        || Failure::new(Cause::Damaged, "The Unarchiver cannot read all of it.");
    let parsed: LsarOutput =
        serde_json::from_slice(&output.stdout).map_err(|_| unreadable_archive())?;
    // A stream stores no name, so its one member is named after the copy.
    if matches!(&parsed.members[..], [only] if only.name.starts_with("original.tar")) {
        return Err(Failure::new(Cause::NoRenderer, "It holds one compressed file."));
    }
    let is_encrypted = parsed.members.iter().any(|member| member.is_encrypted != 0);
    for LsarMember { name, size, modified, is_folder, is_fork, .. } in parsed.members {
        // A Macintosh file is listed once for each of its two forks.
        let name = if is_fork == 0 { name } else { format!("{name} (resource fork)") };
        listing.add(ListedMember {
            name: name.into_bytes(),
            size: size.filter(|_| is_folder == 0),
            modified: modified.and_then(|time| time.get(..10)?.parse().ok()),
        })?;
    }
    match parsed.error {
        _ if is_encrypted => Err(Failure::new(Cause::Encrypted, "Its members need a password.")),
        Some(_) => Err(unreadable_archive()),
        None => Ok(()),
    }
}
