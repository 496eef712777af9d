//! Finds the files in which mail programs keep the senders, subjects and first words of messages.
//! Each is withheld as strictly as any message that it covers.

use std::collections::HashMap;

use crate::{
    model::{Entry, RawPath},
    render::unpack::is_mailbox,
};

/// Of Mozilla, Netscape, Eudora and Evolution. Each is added to the name of one mailbox.
const SUFFIXES: [&str; 5] = [".msf", ".snm", ".toc", ".ev-summary", ".ibex.index.data"];
/// Eudora for Windows puts its index's suffix in place of this one.
const EUDORA_SUFFIX: &[u8] = b".mbx";
/// The names of indexes, each with how far above it lies the folder that it covers.
const FOLDER_INDEXES: [(&str, usize); 4] = [
    ("dovecot.index.cache", 0),
    ("global-messages-db.sqlite", 0),
    ("table_of_contents", 0),
    ("Envelope Index", 1),
];

#[derive(Default)]
pub(super) struct MailIndexScan {
    /// By their paths in lower case, without Eudora's suffix.
    mailboxes: HashMap<Vec<u8>, RawPath>,
    /// Each with the key that its mailbox has, which the walk may meet later.
    of_mailboxes: Vec<(RawPath, Vec<u8>)>,
    of_folders: Vec<(RawPath, RawPath)>,
}

impl MailIndexScan {
    pub fn observe(&mut self, entry: &Entry) {
        let Some(format) = entry.format.as_ref().filter(|_| entry.left_out.is_none()) else {
            return;
        };
        let path = &entry.path;
        let lowercase = path.as_bytes().to_ascii_lowercase();
        let is_named = |(name, _): &&(&str, usize)| {
            path.name()
                .strip_prefix(name.as_bytes())
                .is_some_and(|rest| matches!(rest, b"" | b"-wal"))
        };
        if is_mailbox(format) {
            let key = lowercase.strip_suffix(EUDORA_SUFFIX).unwrap_or(&lowercase);
            self.mailboxes.insert(key.to_vec(), path.clone());
        } else if let Some(key) =
            SUFFIXES.iter().find_map(|it| lowercase.strip_suffix(it.as_bytes()))
        {
            let key = key.strip_suffix(EUDORA_SUFFIX).unwrap_or(key);
            self.of_mailboxes.push((path.clone(), key.to_vec()));
        } else if let Some(&(_, levels)) = FOLDER_INDEXES.iter().find(is_named) {
            self.of_folders.push((path.clone(), path.ancestors().nth(levels).unwrap_or_default()));
        }
    }

    /// The path of each index, and that of the mailbox or folder whose messages it names.
    pub fn finish(self) -> Vec<(RawPath, RawPath)> {
        let with_mailbox = |(path, key)| Some((path, self.mailboxes.get::<Vec<u8>>(&key)?.clone()));
        self.of_mailboxes.into_iter().filter_map(with_mailbox).chain(self.of_folders).collect()
    }
}
