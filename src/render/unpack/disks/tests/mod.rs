//! Reads images that the usual tools made. Those that need a mounted volume are written here.

mod damage;
mod discs;
mod file_systems;
mod images;
mod layers;
mod macintosh;

use std::{fs, path::PathBuf, process::Command};

use super::DiskUnpacker;
use crate::{
    model::{Cause, EntryKind},
    render::unpack::{collected::Collected, member::MemberHeader},
};

/// 4 March 2003, 09:15 UTC.
const MODIFIED: i64 = 1_046_769_300;
const LETTER: &str = "drafts/Letter to Zoë.txt";

/// A folder in which tools run. Its subfolder `in` holds [`LETTER`] and `long.txt`.
struct WorkDir(tempfile::TempDir);

impl WorkDir {
    fn new() -> Self {
        let work = Self(tempfile::tempdir().unwrap());
        fs::create_dir_all(work.path("in/drafts")).unwrap();
        for (path, text) in both_files("in/") {
            work.write(&path, text);
            work.run(&format!("touch -d @{MODIFIED} '{path}'"));
        }
        work
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn run(&self, script: &str) {
        let mut shell = Command::new("bash");
        shell.args(["-ec", &format!("PATH=$PATH:/usr/sbin:/sbin\n{script}")]);
        shell.env("HOME", self.0.path()).env("TZ", "UTC").env("LC_ALL", "C.UTF-8");
        let output = shell.current_dir(self.0.path()).output().unwrap();
        assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    }

    /// Runs a script that writes the file `out`.
    fn make(&self, script: &str) -> Vec<u8> {
        self.run(&format!("rm -f out\n{script}"));
        fs::read(self.path("out")).unwrap()
    }
}

/// Long enough for ext2's blocks of blocks of pointers, and alike nowhere.
fn long_text() -> String {
    (0..50_000).map(|number| format!("{number}\n")).collect()
}

fn both_files(folder: &str) -> Vec<(String, String)> {
    vec![
        (format!("{folder}{LETTER}"), "Dear Zoë".into()),
        (format!("{folder}long.txt"), long_text()),
    ]
}

fn unpack(image: &[u8]) -> Collected {
    Collected::unpack(&DiskUnpacker, "application/x-raw-disk-image", image)
}

fn put(image: &mut [u8], offset: usize, bytes: &[u8]) {
    image[offset..offset + bytes.len()].copy_from_slice(bytes);
}

fn find(image: &[u8], bytes: &[u8]) -> usize {
    memchr::memmem::find(image, bytes).unwrap()
}

impl Collected {
    #[track_caller]
    fn at(&self, path: &str) -> (&MemberHeader, Result<&[u8], Cause>) {
        let found = self.members.iter().find(|(it, _)| it.path.join(&b'/') == path.as_bytes());
        let (header, bytes) = found.unwrap_or_else(|| panic!("no {path} in {:?}", self.paths()));
        (header, bytes.as_deref().map_err(|failure| failure.cause))
    }

    fn paths(&self) -> Vec<String> {
        let path = |it: &MemberHeader| String::from_utf8_lossy(&it.path.join(&b'/')).into_owned();
        self.members.iter().map(|(header, _)| path(header)).collect()
    }

    fn kind_at(&self, path: &str) -> EntryKind {
        self.at(path).0.kind
    }

    fn cause(&self) -> Option<Cause> {
        self.failure.as_ref().map(|failure| failure.cause)
    }

    fn left_unread(&self, words: &str) -> bool {
        self.unread.iter().any(|what| what.contains(words))
    }

    /// The files besides AppleDouble ones are just these.
    #[track_caller]
    fn assert_files(&self, expected: &[(String, String)]) {
        let mut files = self.files();
        files.retain(|(path, _)| !path.contains("._"));
        assert!(files == expected, "{:?}, {:?}", self.paths(), self.failure);
    }

    #[track_caller]
    fn assert_holds_both_files(&self) {
        self.assert_files(&both_files(""));
        assert_eq!(self.failure, None);
        assert_eq!(self.at(LETTER).0.modified, Some(MODIFIED));
    }
}
