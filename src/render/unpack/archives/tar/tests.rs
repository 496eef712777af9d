use proptest::prelude::*;

use super::*;
use crate::render::{proptest_config::seeded, unpack::collected::Collected};

/// Each member has a type flag, a name and bytes.
pub(crate) fn tarred(members: &[(u8, &str, &[u8])]) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for &(flag, name, bytes) in members {
        let mut header = Header::new_ustar();
        header.set_entry_type(EntryType::new(flag));
        header.set_size(bytes.len() as u64);
        tar.append_data(&mut header, name, bytes).unwrap();
    }
    tar.into_inner().unwrap()
}

/// For fields of 6 to 95 bytes.
fn pax(fields: &[&str]) -> Vec<u8> {
    fields.iter().flat_map(|field| format!("{} {field}\n", field.len() + 4).into_bytes()).collect()
}

fn unpack(bytes: &[u8]) -> Collected {
    Collected::unpack(&TarUnpacker, "application/x-tar", bytes)
}

#[test]
fn members_keep_their_kinds_and_long_names() {
    let long = "folder/".repeat(50) + "a.txt";
    let fields = pax(&["mtime=1046765700.5", "SCHILY.xattr.user.note=secret"]);
    let collected = unpack(&tarred(&[
        (b'5', "./", b""),
        (b'x', "pax", &fields),
        (b'0', "b.txt", b"one"),
        (b'0', &long, b"two"),
        (b'1', "hard", b""),
        (b'6', "pipe", b""),
    ]));
    assert_eq!(collected.files(), [("b.txt".into(), "one".into()), (long, "two".into())]);
    let kinds = Vec::from_iter(collected.members.iter().map(|(member, _)| member.kind));
    assert_eq!(kinds, [EntryKind::File, EntryKind::File, EntryKind::Link, EntryKind::Special]);
    assert_eq!(collected.members[0].0.modified, Some(1_046_765_700));
    assert_eq!(collected.unread, ["the extended attributes of its members"]);
}

#[test]
fn an_appended_archive_is_read_and_other_data_is_reported() {
    let [first, second] = ["a", "b"].map(|name| tarred(&[(b'0', name, b"x")]));
    let collected = unpack(&[&first[..], &second, b"left over"].concat());
    assert_eq!((collected.files().len(), collected.failure), (2, None));
    assert_eq!(collected.unread, ["data after the end of the archive"]);
}

#[test]
fn a_member_that_is_cut_short_is_not_given() {
    let collected = unpack(&tarred(&[(b'0', "a", b"x"), (b'0', "b", &[b'x'; 900])])[..2000]);
    assert_eq!(collected.files(), [("a".into(), "x".into())]);
    assert_eq!(collected.failure.unwrap().cause, Cause::Truncated);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_sparse_file_gets_its_holes_back_or_is_refused(offsets: [u8; 2], is_map_in_data: bool) {
        let [first, second] = offsets.map(usize::from);
        let map = format!("GNU.sparse.map={first},2,{second},1");
        let mut fields = vec!["GNU.sparse.name=holes", "GNU.sparse.realsize=200"];
        let mut bytes = Vec::new();
        match is_map_in_data {
            true => bytes.extend(format!("{:\0<512}", format!("2\n{first}\n2\n{second}\n1\n")).bytes()),
            false => fields.push(&map),
        }
        bytes.extend(b"abc");
        let collected = unpack(&tarred(&[(b'x', "pax", &pax(&fields)), (b'0', "stored", &bytes)]));
        let expected = (first + 2 <= second && second < 200).then(|| {
            let zeros = |count| "\0".repeat(count);
            let text = [zeros(first), "ab".into(), zeros(second - first - 2), "c".into(), zeros(199 - second)];
            ("holes".to_owned(), text.concat())
        });
        prop_assert_eq!(collected.files(), Vec::from_iter(expected));
    }
}
