//! Files that tell of other files, and so are withheld with them.

use chrono::NaiveDate;

use super::{AccessionDecisions, DeletedMail, Level};
use crate::model::RawPath;

/// A metadata table, a checksum file or a mail program's index.
#[derive(Debug, Clone)]
pub(crate) struct Listing {
    /// The folder or mailbox whose files it names.
    pub folder: RawPath,
    /// Whether it has words of theirs too. A name alone is withheld only when its file is closed.
    pub is_mail_index: bool,
}

impl Listing {
    /// The level that the listing at `path` takes from its files. A decision on the listing itself
    /// overrides the earlier ones on them. `deleted_mail` is what is still left out.
    pub(super) fn level(
        &self,
        path: &RawPath,
        decisions: &AccessionDecisions,
        deleted_mail: &[&DeletedMail],
        day: NaiveDate,
    ) -> Level {
        let own_act = decisions.for_path(path).last_direct_act.map_or(0, |by| by.act);
        let has_deleted = || deleted_mail.iter().any(|it| it.path.is_within(&self.folder));
        if self.is_mail_index && own_act == 0 && has_deleted() {
            return Level::Closed;
        }
        let inside = decisions.iter().filter(|(at, _)| at.is_within(&self.folder) && *at != path);
        let levels = inside.flat_map(|(_, entry)| {
            let rules = entry.rules.iter().map(|(period, by)| (period.level_on(day), *by));
            rules.chain(entry.exclusion().map(|by| (Level::Closed, by)))
        });
        let strictest = levels.filter(|(_, by)| by.act > own_act).map(|(level, _)| level).max();
        strictest.filter(|&it| self.is_mail_index || it == Level::Closed).unwrap_or(Level::Open)
    }
}
