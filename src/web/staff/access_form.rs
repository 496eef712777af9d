//! The form that sets one entry's access, filled in with its current rule.

use crate::{
    access::{Level, Period, View},
    archive::Archive,
    model::{EntryId, RawPath},
    web::Result,
};

pub(super) struct AccessForm {
    pub id: EntryId,
    pub rule: Period,
    /// Without line breaks, as a single-line input sends it back.
    pub reason: String,
    pub until: String,
    /// A description of all the entry's own rules, if the form cannot show them.
    pub schedule: Option<String>,
    /// The ancestor whose stricter level applies, and that level.
    pub overruled_by: Option<(RawPath, Level)>,
    /// That ancestor's name, or its subject.
    pub overruling_name: String,
    /// The entry's level today, from decisions alone.
    pub level: Level,
}

impl AccessForm {
    pub async fn load(archive: &Archive, view: &View, path: &RawPath) -> Result<Self> {
        let decisions = archive.decisions.in_force_along(view, path).await?;
        let entry_decisions = decisions.for_path(path);
        let level = decisions.effective_schedule(path).level_on(view.day);
        let rule = entry_decisions.displayed_rule(view.day).cloned().unwrap_or(Period::new(
            Level::Open,
            None,
            None,
        ));
        let schedule = entry_decisions.schedule();
        let deciding = decisions
            .along_path(path)
            .find(|(_, ancestor)| ancestor.schedule().level_on(view.day) == level);
        let overruled_by = deciding
            .filter(|_| level > schedule.level_on(view.day))
            .map(|(folder, _)| (folder.clone(), level));
        let overruling_name = match &overruled_by {
            Some((path, _)) if !path.is_root() => {
                let id = EntryId::new(&view.accession.reference, path);
                archive.mail.titles([id]).await?.name(id, path)
            }
            _ => view.accession.reference.to_string(),
        };
        Ok(Self {
            id: EntryId::new(&view.accession.reference, path),
            reason: rule.reason.as_deref().unwrap_or_default().replace(['\r', '\n'], " "),
            until: rule.until.map(|day| day.to_string()).unwrap_or_default(),
            schedule: schedule
                .periods()
                .iter()
                .any(|period| *period != rule)
                .then(|| schedule.to_string()),
            overruled_by,
            overruling_name,
            rule,
            level,
        })
    }
}
