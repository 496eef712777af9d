//! Lists and tests an archive with `lsar`, which also detects the encoding of its names.

use std::{path::Path, process::Command};

use chrono::DateTime;
use serde::Deserialize;

use crate::{
    dependencies::programs::{LSAR, Program},
    model::{Cause, EntryKind, Failure},
    render::{
        renderer::RenderContext,
        unpack::{archives::header, member::MemberHeader},
    },
    sandbox,
};

/// The exit status when the names are encrypted.
const NEEDS_PASSWORD: i32 = 2;

#[derive(Deserialize)]
pub(super) struct Listing {
    #[serde(rename = "lsarContents", default)]
    pub(super) entries: Vec<Entry>,
    #[serde(rename = "lsarError")]
    pub(super) error: Option<i64>,
    #[serde(rename = "lsarProperties", default)]
    pub(super) properties: Properties,
}

#[derive(Default, Deserialize)]
pub(super) struct Properties {
    #[serde(rename = "XADComment")]
    pub(super) comment: Option<String>,
}

/// A Macintosh file has an entry for each of its two forks.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Entry {
    #[serde(rename = "XADIndex")]
    pub(super) index: usize,
    #[serde(rename = "XADFileName")]
    pub(super) name: String,
    #[serde(rename = "XADFileSize")]
    pub(super) size: Option<u64>,
    #[serde(rename = "XADLastModificationDate")]
    modified: Option<String>,
    #[serde(rename = "XADComment")]
    pub(super) comment: Option<String>,
    #[serde(rename = "XADFileType")]
    pub(super) type_code: i64,
    #[serde(rename = "XADFileCreator")]
    pub(super) creator_code: i64,
    #[serde(rename = "XADIsDirectory")]
    is_folder: u8,
    #[serde(rename = "XADIsLink")]
    is_link: u8,
    #[serde(rename = "CpioNlink")]
    link_count: u64,
    #[serde(rename = "XADIsCharacterDevice")]
    is_character_device: u8,
    #[serde(rename = "XADIsBlockDevice")]
    is_block_device: u8,
    #[serde(rename = "XADIsFIFO")]
    is_fifo: u8,
    #[serde(rename = "XADIsResourceFork")]
    is_fork: u8,
    #[serde(rename = "XADIsEncrypted")]
    is_encrypted: u8,
    #[serde(rename = "lsarTestResult")]
    test_result: String,
}

impl Entry {
    pub(super) fn kind(&self) -> EntryKind {
        match () {
            () if self.is_folder != 0 => EntryKind::Folder,
            () if self.is_link != 0 => EntryKind::Link,
            // cpio stores the bytes of a file with only one of its names.
            () if self.link_count > 1 && self.size == Some(0) => EntryKind::Link,
            () if self.is_character_device | self.is_block_device | self.is_fifo != 0 => {
                EntryKind::Special
            }
            () => EntryKind::File,
        }
    }

    pub(super) fn is_resource_fork(&self) -> bool {
        self.is_fork != 0 && self.kind() == EntryKind::File
    }

    pub(super) fn is_encrypted(&self) -> bool {
        self.is_encrypted != 0 && self.kind() == EntryKind::File
    }

    pub(super) fn to_member(&self) -> Option<MemberHeader> {
        let modified = self.modified.as_deref();
        let modified = modified.and_then(|time| DateTime::parse_from_str(time, "%F %T %z").ok());
        let modified = modified.map(|time| time.timestamp());
        header::member(self.kind(), self.name.as_bytes(), self.size, modified)
    }

    /// Only for an entry that was tested.
    pub(super) fn verdict(&self) -> Result<(), Failure> {
        let damaged = |message| Err(Failure::new(Cause::Damaged, message));
        match self.test_result.as_str() {
            "ok" | "no_checksum" => Ok(()),
            "not_supported" => Err(header::unknown_method()),
            "wrong_password" => Err(header::needs_password()),
            "wrong_size" => damaged("The Unarchiver gives the wrong number of bytes for it."),
            "wrong_checksum" => damaged("The Unarchiver finds its checksum wrong."),
            _ => damaged("The Unarchiver cannot decompress it."),
        }
    }
}

pub(super) fn list(ctx: &RenderContext<'_>, archive: &Path) -> Result<Listing, Failure> {
    run(command(ctx, LSAR)?.arg("-json").arg(archive))
}

/// Decompresses the entries at `indexes`, for their [`Entry::verdict`].
pub(super) fn test(
    ctx: &RenderContext<'_>,
    archive: &Path,
    indexes: impl Iterator<Item = usize>,
) -> Result<Listing, Failure> {
    let mut lsar = command(ctx, LSAR)?;
    lsar.args(["-json", "-test", "-indexes"]).arg(archive);
    run(lsar.args(indexes.map(|index| index.to_string())))
}

/// A command for `lsar` or `unar`, which number the entries alike.
pub(super) fn command(ctx: &RenderContext<'_>, program: Program) -> Result<Command, Failure> {
    let mut command = program.command_with_read_access(ctx, &[sandbox::PASSWD_PATH.as_ref()])?;
    command.env("TZ", "UTC").arg("-no-recursion");
    Ok(command)
}

fn run(lsar: &mut Command) -> Result<Listing, Failure> {
    let output = lsar.output().map_err(|error| LSAR.spawn_failure(&error))?;
    if output.status.code() == Some(NEEDS_PASSWORD) {
        return Err(header::names_need_password());
    }
    match serde_json::from_str(&String::from_utf8_lossy(&output.stdout)) {
        Ok(listing) => Ok(listing),
        Err(_) => LSAR.check_output(output).and(Err(unreadable_archive())),
    }
}

pub(super) fn unreadable_archive() -> Failure {
    Failure::new(Cause::Damaged, "The Unarchiver cannot read all of it.")
}
