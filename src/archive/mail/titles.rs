//! Names and paths as staff read them, with a message's subject in place of a name that a program
//! gave it. No access rule is applied, so only staff may be shown them.

use std::collections::{HashMap, HashSet};

use super::Mail;
use crate::{
    archive::error::Result,
    catalogue::NestingLevel,
    model::{EntryId, RawPath, display_name},
};

/// Somebody saved a file with such an extension under a name of their own.
const SAVED_EXTENSIONS: [&[u8]; 3] = [b".eml", b".msg", b".dat"];

/// For each entry: itself and the containers around it, the innermost first.
#[derive(Debug, Default)]
pub(crate) struct EntryTitles(HashMap<EntryId, Vec<NestingLevel>>);

impl Mail {
    pub async fn titles(&self, ids: impl IntoIterator<Item = EntryId>) -> Result<EntryTitles> {
        let ids = Vec::from_iter(HashSet::<EntryId>::from_iter(ids));
        let mut titles = EntryTitles::default();
        if !ids.is_empty() {
            for level in self.catalogue.nesting().levels(&ids).await? {
                titles.0.entry(level.entry).or_default().push(level);
            }
        }
        Ok(titles)
    }
}

impl EntryTitles {
    fn levels(&self, id: EntryId) -> &[NestingLevel] {
        self.0.get(&id).map_or(&[], Vec::as_slice)
    }

    pub fn is_message(&self, id: EntryId) -> bool {
        self.levels(id).first().is_some_and(|it| it.subject.is_some())
    }

    /// The path of the nearest container that the entry lies in.
    pub fn container(&self, id: EntryId) -> Option<&RawPath> {
        self.levels(id).iter().find(|it| it.distance == 1).map(|it| &it.path)
    }

    pub fn name(&self, id: EntryId, path: &RawPath) -> String {
        self.levels(id).first().and_then(title).unwrap_or_else(|| path.display_name())
    }

    /// `path` is the entry's, or that of something above it, as it is displayed.
    pub fn path(&self, id: EntryId, path: &str) -> String {
        let mut names: Vec<String> = path.split('/').map(str::to_owned).collect();
        for level in self.levels(id) {
            let depth = level.path.segments().count().checked_sub(1);
            if let Some((name, title)) = depth.and_then(|it| names.get_mut(it)).zip(title(level)) {
                *name = format!("“{title}”");
            }
        }
        names.join("/")
    }

    /// As [`Self::path`], if that differs from `path`.
    pub fn path_if_titled(&self, id: EntryId, path: &str) -> Option<String> {
        Some(self.path(id, path)).filter(|titled| titled != path)
    }
}

fn title(level: &NestingLevel) -> Option<String> {
    let name = level.path.name().to_ascii_lowercase();
    let is_saved = !level.is_member && SAVED_EXTENSIONS.iter().any(|it| name.ends_with(it));
    level.subject.as_deref().filter(|_| !is_saved).map(|it| display_subject(Some(it)))
}

/// Never empty, and without characters that could act on a terminal.
pub(crate) fn display_subject(subject: Option<&str>) -> String {
    let subject = subject.map(str::trim).filter(|it| !it.is_empty());
    display_name(subject.unwrap_or("(no subject)").as_bytes())
}
