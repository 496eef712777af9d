//! Move detection on small trees.

use super::*;
use crate::model::{Digest, RawPath, Timestamp};

/// Files are written `path=bytes`. No inode is kept, as when a source is copied to a new disk.
fn entries(files: &[&str], other: &[&str], first_inode: u64) -> Vec<DiffEntry> {
    let split =
        |file: &&str| file.split_once('=').map(|(p, b)| (RawPath::from(p), b.to_owned())).unwrap();
    let all = |files: &[&str]| {
        let mut all = std::collections::BTreeMap::new();
        for (path, bytes) in files.iter().map(split) {
            path.ancestors().for_each(|folder| _ = all.entry(folder).or_insert(None));
            all.insert(path, Some(bytes));
        }
        all
    };
    let other = all(other);
    let differing = all(files).into_iter().filter(|(path, bytes)| other.get(path) != Some(bytes));
    let entry = |((path, bytes), inode): ((RawPath, Option<String>), u64)| DiffEntry {
        entry_kind: if bytes.is_some() { DiffEntryKind::File } else { DiffEntryKind::Folder },
        digest: bytes.as_ref().map(|bytes| Digest::of(bytes.as_bytes())),
        message_key: None,
        is_empty: bytes.is_some_and(|bytes| bytes.is_empty()),
        is_member: path.to_string().contains(".zip/"),
        inode: Some(inode).filter(|_| !path.to_string().contains(".zip/")),
        modified: Timestamp::default(),
        is_only_in_this_version: !other.contains_key(&path),
        path,
    };
    differing.zip(first_inode..).map(entry).collect()
}

fn changes(old: &[&str], new: &[&str]) -> Vec<String> {
    let moves = detect_moves(entries(old, new, 0), Vec::new(), &entries(new, old, 1 << 32));
    let text = |path: &Option<RawPath>| path.as_ref().map_or("-".to_owned(), RawPath::to_string);
    let line = |change: &PathChange| {
        format!("{} {} {}", change.kind, text(&change.old), text(&change.new))
    };
    let mut lines: Vec<_> = moves.changes.iter().map(line).collect();
    lines.sort();
    lines
}

#[test]
fn an_edited_file_is_matched_by_name_in_a_renamed_folder() {
    assert_eq!(
        changes(&["a/x=1", "a/y=2"], &["b/x=1", "b/y=edited"]),
        ["moved a b", "moved a/x b/x", "moved a/y b/y"]
    );
}

#[test]
fn case_and_unicode_form_make_no_difference() {
    assert_eq!(changes(&["Zoë=1"], &["ZOE\u{308}=2"]), ["moved Zoë ZOE\u{308}"]);
}

#[test]
fn a_folder_combined_with_another_is_merged_not_moved() {
    assert_eq!(
        changes(&["l/a=1", "l/b=2", "m/m=3"], &["c/a=1", "c/b=2", "c/m=3"]),
        ["merged l c", "moved l/a c/a", "moved l/b c/b", "moved m/m c/m", "removed m -"]
    );
}

#[test]
fn a_new_file_beside_the_only_matched_one_is_a_suspect_not_a_move() {
    assert_eq!(
        changes(&["m/a=1"], &["h/a=1", "h/new=2"]),
        ["added m h/new", "merged m h", "moved m/a h/a"]
    );
}

#[test]
fn a_file_that_is_renamed_and_edited_is_not_a_move() {
    assert_eq!(changes(&["a=1"], &["b=2"]), ["added - b", "removed a -"]);
}

#[test]
fn identical_files_give_one_change_each() {
    let tree = |top: &str| (0..2000).map(|n| format!("{top}/{n}=same")).collect::<Vec<_>>();
    let old = tree("old");
    let new = tree("new");
    let [old, new] = [&old, &new].map(|files| files.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!(changes(&old, &new).len(), 2001);
}

#[test]
fn members_move_with_their_container_whatever_copies_there_are() {
    assert_eq!(
        changes(
            &["a.zip=z", "a.zip/d/x=1", "a.zip/d/y=1", "a.zip/e=", "x=1"],
            &["d/x=1", "n/b.zip=z", "n/b.zip/d/x=1", "n/b.zip/d/y=1", "n/b.zip/e="],
        ),
        [
            "added - d",
            "added - n",
            "moved a.zip n/b.zip",
            "moved a.zip/d n/b.zip/d",
            "moved a.zip/d/x n/b.zip/d/x",
            "moved a.zip/d/y n/b.zip/d/y",
            "moved a.zip/e n/b.zip/e",
            "moved x d/x"
        ]
    );
}

#[test]
fn a_file_that_is_put_in_a_container_has_moved() {
    assert_eq!(changes(&["x=1"], &["a.zip=z", "a.zip/x=1"]), ["added - a.zip", "moved x a.zip/x"]);
}
