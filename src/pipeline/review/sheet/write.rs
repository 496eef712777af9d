//! Writes a row for each entry, with what was decided on it.

use std::{collections::BTreeSet, sync::Arc};

use anyhow::Result;
use bytes::Bytes;
use futures_util::{Stream, stream};

use super::{Own, cell_of};
use crate::{
    model::{Description, Entry, LanguageMap, Position},
    pipeline::{Archive, report::inert, review::survey::Survey},
};

const PAGE: i64 = 2000;
const HEADINGS: [&str; 12] = [
    "path",
    "access",
    "until",
    "reason",
    "excluded",
    "reviewed",
    "rights",
    "viewing_direction",
    "kind",
    "effective_access",
    "id",
    "sha256",
];
/// Titles and descriptions stand before this column.
const DESCRIBED_AT: usize = 6;

struct Sheet {
    archive: Arc<Archive>,
    survey: Survey,
    languages: BTreeSet<String>,
}

impl Archive {
    /// The whole sheet as CSV, a page at a time.
    pub fn write_sheet(self: Arc<Self>, survey: Survey) -> impl Stream<Item = Result<Bytes>> {
        let described = survey.view.descriptions.values().flat_map(|d| [&d.title, &d.summary]);
        let mut languages: BTreeSet<_> = described.flat_map(|map| map.0.keys().cloned()).collect();
        languages.insert(LanguageMap::NONE.to_owned());
        let sheet = Sheet { archive: self, survey, languages };
        stream::try_unfold((sheet, 0), |(sheet, from): (Sheet, Position)| async move {
            if from as usize >= sheet.survey.facts.last.len() {
                return Ok(None);
            }
            Ok(Some((sheet.page(from).await?, (sheet, from + PAGE as Position))))
        })
    }
}

impl Sheet {
    async fn page(&self, from: Position) -> Result<Bytes> {
        let records =
            self.archive.catalogue.all_records(self.survey.view.version.id, from, PAGE).await?;
        let ids: Vec<_> = records.iter().map(|record| record.entry.id).collect();
        let own = self.archive.own(&self.survey, &ids).await?;
        // Without the mark, Excel reads UTF-8 as Windows-1252 and spoils every accent.
        let mut out = csv::Writer::from_writer(Vec::from(if from == 0 { "\u{FEFF}" } else { "" }));
        if from == 0 {
            let heading = |name: &str, language: &str| match language {
                LanguageMap::NONE => name.to_owned(),
                _ => format!("{name}@{language}"),
            };
            let described = self
                .languages
                .iter()
                .flat_map(|l| [heading("title", l), heading("description", l)]);
            let mut headings = HEADINGS.map(String::from).to_vec();
            headings.splice(DESCRIBED_AT..DESCRIBED_AT, described);
            out.write_record(headings)?;
        }
        for record in &records {
            out.write_record(self.row(&record.entry, &own).iter().map(|cell| inert(cell)))?;
        }
        Ok(out.into_inner()?.into())
    }

    fn row(&self, entry: &Entry, own: &Own) -> Vec<String> {
        fn text(value: Option<impl ToString>) -> String {
            value.map(|value| value.to_string()).unwrap_or_default()
        }
        let (view, rule, none) =
            (&self.survey.view, own.rules.get(&entry.id), Description::default());
        let description = view.description(entry.id).unwrap_or(&none);
        let mut row = vec![
            if entry.path.is_root() { ".".to_owned() } else { entry.path.to_string() },
            text(rule.map(|rule| rule.level)),
            text(rule.and_then(|rule| rule.until)),
            text(rule.and_then(|rule| rule.reason.as_ref())),
            text((own.is_included.get(&entry.id) == Some(&false)).then_some("yes")),
            text(self.survey.is_reviewed(entry.position).then_some("yes")),
            text(description.rights.as_ref()),
            text(description.viewing_direction),
            entry.kind.to_string(),
            view.policy.effective_level(entry).to_string(),
            entry.id.to_string(),
            text(entry.digest),
        ];
        let described = (self.languages.iter())
            .flat_map(|l| [cell_of(&description.title, l), cell_of(&description.summary, l)]);
        row.splice(DESCRIBED_AT..DESCRIBED_AT, described);
        row
    }
}
