//! The form that sets one entry's access, with the rule that it is filled with.

use anyhow::Result;

use crate::{
    access::{Level, Period, View},
    archive::Archive,
    model::{EntryId, RawPath},
};

pub struct AccessForm {
    pub id: EntryId,
    pub rule: Period,
    /// As a box of one line gives it back.
    pub reason: String,
    pub until: String,
    /// All of the entry's own rules in words, where the form cannot show them.
    pub schedule: Option<String>,
    /// The folder above whose stricter level holds, and that level.
    pub overruled_by: Option<(RawPath, Level)>,
    /// Its level today by decisions alone.
    pub level: Level,
}

impl AccessForm {
    pub async fn new(archive: &Archive, view: &View, path: &RawPath) -> Result<Self> {
        let standings = archive.catalogue.standings_down_to(&view.accession, path).await?;
        let (own, level) = (standings.of(path), standings.effective(path).level_on(view.day));
        let rule =
            own.shown_rule(view.day).cloned().unwrap_or(Period::new(Level::Open, None, None));
        let schedule = own.schedule();
        let stricter =
            standings.down_to(path).find(|(_, it)| it.schedule().level_on(view.day) == level);
        Ok(Self {
            id: EntryId::new(&view.accession.reference, path),
            reason: rule.reason.as_deref().unwrap_or_default().replace(['\r', '\n'], " "),
            until: rule.until.map(|day| day.to_string()).unwrap_or_default(),
            schedule: schedule.periods().iter().any(|it| *it != rule).then(|| schedule.to_string()),
            overruled_by: stricter
                .filter(|_| level > schedule.level_on(view.day))
                .map(|it| (it.0.clone(), level)),
            rule,
            level,
        })
    }
}
