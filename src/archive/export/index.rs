//! The HTML pages of an export. They need no script and no other file, so they outlast any viewer.

use std::{io::Write, sync::Arc};

use askama::Template;
use futures_util::TryStreamExt;

use super::{ExportPass, error::PassResult};
use crate::{
    access::View,
    iiif::{
        IIIF_TRANSLATIONS, SiteUrl,
        presentation::{accession_label, entry_label},
    },
    model::{EntryKind, Format, LanguageMap, Record, Size, human_size},
};

#[derive(Template)]
#[template(path = "export/heading.html")]
struct IndexHeading<'a> {
    language: &'a str,
    title: String,
    summary: String,
    /// Each URL with its link text.
    links: Vec<(String, String)>,
    accessions: Vec<(String, String)>,
}

#[derive(Template)]
#[template(path = "export/entry.html")]
struct IndexLine {
    title: String,
    path: String,
    /// `None` for a folder.
    thumbnail: Option<(String, Size)>,
    original: Option<String>,
    facts: Vec<String>,
}

impl ExportPass<'_> {
    /// A static page cannot negotiate, so the pages are in the language of the site's title.
    fn language(&self) -> &'static str {
        IIIF_TRANSLATIONS.best_language(&self.presentation.site.title.0.keys().collect::<Vec<_>>())
    }

    fn localise(&self, text: &LanguageMap) -> String {
        text.best_match(&[self.language()]).join(" ")
    }

    fn site_title(&self) -> String {
        let title = &self.presentation.site.title;
        self.localise(if title.is_empty() {
            IIIF_TRANSLATIONS.language_map("everything")
        } else {
            title
        })
    }

    /// Returns a warning if the folder has an index page of its own.
    pub(super) fn write_index_page(&self, views: &[Arc<View>]) -> PassResult<Option<String>> {
        const PATH: &str = "index.html";
        if !self.journal.may_write(PATH) {
            return Ok(Some(format!("{PATH} was there already, and was left as it is")));
        }
        let urls = &self.presentation.addresses;
        let accession = |view: &Arc<View>| {
            let reference = &view.accession.reference;
            let mut names = vec![reference.to_string(), self.localise(&accession_label(view))];
            names.dedup();
            (urls.browse(reference).file_path(), names.join(": "))
        };
        let page = IndexHeading {
            language: self.language(),
            title: self.site_title(),
            summary: String::new(),
            links: vec![(
                urls.collection(None).to_string(),
                self.localise(IIIF_TRANSLATIONS.language_map("iiif_collection")),
            )],
            accessions: views.iter().map(accession).collect(),
        };
        self.journal.write(PATH, page.render()?.as_bytes())?;
        Ok(None)
    }

    pub(super) async fn write_accession_page(&self, view: &Arc<View>) -> PassResult<()> {
        let urls = &self.presentation.addresses;
        let reference = &view.accession.reference;
        let description = view.description(view.accession.root());
        let heading = IndexHeading {
            language: self.language(),
            title: self.localise(&accession_label(view)),
            summary: description
                .map(|description| self.localise(&description.summary))
                .unwrap_or_default(),
            links: vec![
                ("../index.html".to_owned(), self.site_title()),
                (
                    urls.manifest(reference).to_string(),
                    self.localise(IIIF_TRANSLATIONS.language_map("iiif_manifest")),
                ),
            ],
            accessions: Vec::new(),
        };
        let mut temp_file = self.journal.temp_file()?;
        temp_file.write_all(heading.render()?.as_bytes())?;

        let mut windows = self
            .exporter
            .views
            .stream_records(view, 1..=self.exporter.views.root(view).await?.entry.last);
        while let Some(records) = windows.try_next().await? {
            let mut lines = String::new();
            let entries = records.iter().map(|record| &record.entry);
            let subjects = self.exporter.views.message_titles(view, entries).await?;
            for record in &records {
                let subject = subjects.get(&record.entry.position).map(String::as_str);
                self.index_line(view, record, subject).render_into(&mut lines)?;
            }
            temp_file.write_all(lines.as_bytes())?;
        }
        self.check_access_unchanged().await?;
        Ok(self.journal.persist(&urls.browse(reference).file_path(), None, temp_file)?)
    }

    /// Its links are relative, so the page also works from a disk.
    fn index_line(&self, view: &View, record: &Record, subject: Option<&str>) -> IndexLine {
        let urls = &self.presentation.addresses;
        let entry = &record.entry;
        let disclosure = view.disclose(record);
        let listed = disclosure.facts();
        let relative = |url: SiteUrl<'_>| url.to_string().replacen(urls.base().as_str(), "..", 1);
        let is_file = entry.kind == EntryKind::File;
        let (image, size) = disclosure.still();
        let is_open = view.check_access(entry).is_ok();
        let level = listed.level;
        let facts = [
            listed.format.map(Format::title),
            listed.size.map(human_size),
            listed
                .modified
                .and_then(|time| time.to_utc())
                .map(|time| time.date_naive().to_string()),
            (!is_open)
                .then(|| self.localise(IIIF_TRANSLATIONS.language_map(&format!("access_{level}")))),
        ];
        IndexLine {
            title: self.localise(&entry_label(view, entry, subject)),
            path: listed.path.to_string(),
            thumbnail: is_file
                .then(|| (relative(urls.full_image(image, size.thumbnail())), size.thumbnail())),
            original: (is_file && is_open && !listed.holds_withheld)
                .then(|| relative(urls.original(entry))),
            facts: facts.into_iter().flatten().collect(),
        }
    }
}
