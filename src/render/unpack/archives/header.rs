//! Builds members' headers, and the failures that every kind of archive has.

use chrono::NaiveDate;

use crate::{
    model::{Cause, EntryKind, Failure},
    render::unpack::member::MemberHeader,
};

/// The name of a file that was stored without one.
pub(super) const UNNAMED: &str = "content";

/// Drops the empty and `.` names of `path`, which has slashes. `None` for the archive's own root.
pub(super) fn member(
    kind: EntryKind,
    path: &[u8],
    size: Option<u64>,
    modified: Option<i64>,
) -> Option<MemberHeader> {
    let mut member = MemberHeader { size, modified, ..MemberHeader::at(kind, path) };
    member.path.retain(|name| !matches!(&name[..], b"" | b"."));
    if member.path.is_empty() && kind != EntryKind::Folder {
        member.path.push(UNNAMED.into());
    }
    (!member.path.is_empty()).then_some(member)
}

/// Converts an MS-DOS date, in the high half, and time to seconds since 1970.
pub(super) fn dos_time(stamp: u32) -> Option<i64> {
    let year = 1980 + (stamp >> 25) as i32;
    let date = NaiveDate::from_ymd_opt(year, stamp >> 21 & 15, stamp >> 16 & 31)?;
    let time = date.and_hms_opt(stamp >> 11 & 31, stamp >> 5 & 63, (stamp & 31) * 2);
    Some(time.unwrap_or_else(|| date.into()).and_utc().timestamp())
}

pub(super) fn is_symlink(unix_mode: u32) -> bool {
    unix_mode & 0o170_000 == 0o120_000
}

pub(super) fn cut_short() -> Failure {
    Failure::new(Cause::Truncated, "The archive is cut short.")
}

pub(super) fn needs_password() -> Failure {
    Failure::new(Cause::Encrypted, "A password is needed to unpack it.")
}

pub(super) fn names_need_password() -> Failure {
    Failure::new(Cause::Encrypted, "The names of its members need a password.")
}

pub(super) fn unknown_method() -> Failure {
    Failure::new(Cause::NoRenderer, "Nothing here reads its method of compression.")
}
