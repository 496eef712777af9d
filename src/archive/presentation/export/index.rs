//! The pages of an export. They need no script and no other file, so they outlast any viewer.

use std::{io::Write, sync::Arc};

use anyhow::Result;
use askama::Template;
use futures_util::TryStreamExt;

use super::Exporter;
use crate::{
    access::View,
    iiif::{
        Address, PHRASES,
        presentation::{Presenter, accession_label, label},
    },
    model::{EntryKind, Format, LanguageMap, Record, Size, human_size},
};

#[derive(Template)]
#[template(path = "export/heading.html")]
struct Heading<'a> {
    language: &'a str,
    title: String,
    summary: String,
    /// Each address with its words.
    links: Vec<(String, String)>,
    accessions: Vec<(String, String)>,
}

#[derive(Template)]
#[template(path = "export/entry.html")]
struct Line {
    title: String,
    path: String,
    /// `None` for a folder.
    thumbnail: Option<(String, Size)>,
    original: Option<String>,
    facts: Vec<String>,
}

impl Exporter<'_> {
    /// With no reader to ask, the pages are in the language of the site's title.
    fn language(&self) -> &'static str {
        PHRASES.language(&self.setting.site.title.0.keys().collect::<Vec<_>>())
    }

    fn say(&self, text: &LanguageMap) -> String {
        text.choose(&[self.language()]).join(" ")
    }

    fn site_title(&self) -> String {
        let title = &self.setting.site.title;
        self.say(if title.is_empty() { PHRASES.all("everything") } else { title })
    }

    /// Returns a warning if the folder has an index page of its own.
    pub(super) fn index_page(&self, views: &[Arc<View>]) -> Result<Option<String>> {
        const PATH: &str = "index.html";
        if !self.ledger.may_write(PATH) {
            return Ok(Some(format!("{PATH} was there already, and was left as it is")));
        }
        let addresses = &self.setting.addresses;
        let accession = |view: &Arc<View>| {
            let reference = &view.accession.reference;
            let mut words = vec![reference.to_string(), self.say(&accession_label(view))];
            words.dedup();
            (addresses.browse(reference).file_path(), words.join(": "))
        };
        let page = Heading {
            language: self.language(),
            title: self.site_title(),
            summary: String::new(),
            links: vec![(
                addresses.collection(None).to_string(),
                self.say(PHRASES.all("iiif_collection")),
            )],
            accessions: views.iter().map(accession).collect(),
        };
        self.ledger.put(PATH, page.render()?.as_bytes()).map(|()| None)
    }

    pub(super) async fn accession_page(&self, view: &Arc<View>) -> Result<()> {
        let (addresses, reference) = (&self.setting.addresses, &view.accession.reference);
        let description = view.description(view.accession.root());
        let heading = Heading {
            language: self.language(),
            title: self.say(&accession_label(view)),
            summary: description
                .map(|description| self.say(&description.summary))
                .unwrap_or_default(),
            links: vec![
                ("../index.html".to_owned(), self.site_title()),
                (addresses.manifest(reference).to_string(), self.say(PHRASES.all("iiif_manifest"))),
            ],
            accessions: Vec::new(),
        };
        let mut draft = self.ledger.draft()?;
        draft.write_all(heading.render()?.as_bytes())?;
        let presenter = Presenter::new(self.setting, view);
        let mut windows = self.archive.records(view, 1..=self.archive.root(view).await?.entry.last);
        while let Some(records) = windows.try_next().await? {
            let mut lines = String::new();
            for record in &records {
                self.line(view, &presenter, record).render_into(&mut lines)?;
            }
            draft.write_all(lines.as_bytes())?;
        }
        self.check_current().await?;
        self.ledger.place(&addresses.browse(reference).file_path(), None, draft)
    }

    /// Its links are relative, so the page also works from a disk.
    fn line(&self, view: &View, presenter: &Presenter<'_>, record: &Record) -> Line {
        let (addresses, entry) = (&self.setting.addresses, &record.entry);
        let relative =
            |address: Address<'_>| address.to_string().replacen(addresses.base().as_str(), "..", 1);
        let is_file = entry.kind == EntryKind::File;
        let (image, size) = presenter.still(record);
        let is_open = view.check(entry).is_ok();
        let level = view.policy.level(entry.position);
        let facts = [
            entry.format.as_ref().map(Format::title),
            entry.size().map(human_size),
            entry
                .modified()
                .and_then(|time| time.to_utc())
                .map(|time| time.date_naive().to_string()),
            (!is_open).then(|| self.say(PHRASES.all(&format!("access_{level}")))),
        ];
        Line {
            title: self.say(&label(view, entry)),
            path: entry.path.to_string(),
            thumbnail: is_file
                .then(|| (relative(addresses.picture(image, size.thumbnail())), size.thumbnail())),
            original: (is_file && is_open).then(|| relative(addresses.original(entry))),
            facts: facts.into_iter().flatten().collect(),
        }
    }
}
