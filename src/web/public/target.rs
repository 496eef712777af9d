//! Resolves a URL to the entry that a page is about, and holds what all such pages need.

use std::sync::Arc;

use super::{
    labels::Labels,
    links::{BrowseQuery, PublicLinks},
};
use crate::{
    access::{Refusal, View},
    iiif::{SearchTarget, SearchVersion, encode_reference, presentation::accession_label},
    model::{EntryKind, Record, Reference},
    web::{Error, Result, auth::RequestContext, locale::Localised},
};

/// An entry that the caller's view lists, with its accession.
pub(super) struct BrowseTarget<'a> {
    pub context: &'a RequestContext,
    pub params: BrowseQuery,
    pub view: Arc<View>,
    pub record: Arc<Record>,
    pub links: PublicLinks,
    pub label: Localised,
}

/// Says why content is withheld, and links to the way to get access.
pub(super) struct AccessPrompt {
    pub heading: &'static str,
    pub note: &'static str,
    pub action: &'static str,
    pub link: String,
}

impl<'a> BrowseTarget<'a> {
    pub async fn resolve(context: &'a RequestContext, reference: &str) -> Result<Self> {
        let reference: Reference = reference.parse().map_err(|_| Error::not_found())?;
        let view = context
            .archive
            .views
            .view(&reference, context.caller.viewpoint.for_accession(&reference))
            .await?;
        let view = view.ok_or_else(Error::not_found)?;
        let params = BrowseQuery::from_request(&context.request)?;
        let id = params.entry.as_deref().map_or(Ok(view.accession.root()), str::parse);
        let record =
            context.archive.views.record(&view, id.map_err(|_| Error::not_found())?).await?;
        let record = record.filter(|record| view.scope.is_listed(&record.entry));
        let record = record.ok_or_else(Error::not_found)?;
        let links = PublicLinks::new(&context.urls, &reference);
        let label = Labels::load(context, &view, [&record.entry]).await?.of(&record.entry);
        Ok(Self { context, params, view, record, links, label })
    }

    pub fn reference(&self) -> &Reference {
        &self.view.accession.reference
    }

    pub fn accession_label(&self) -> Localised {
        let label = self.context.locale.choose(&accession_label(&self.view));
        label.unwrap_or_else(|| Localised::plain(self.reference()))
    }

    /// False for an imported manifest.
    pub fn has_files(&self) -> bool {
        !self.view.version.is_imported()
    }

    pub fn is_draft(&self) -> bool {
        self.view.accession.published != Some(self.view.version.id)
    }

    pub fn autocomplete_url(&self) -> String {
        let within = SearchTarget::Accession(self.reference());
        self.context.urls.autocomplete(within, SearchVersion::Two).path_and_query()
    }

    /// The URL of the accession's record in the institution's own catalogue.
    pub fn homepage(&self) -> Option<String> {
        let template = self.context.site().homepage.as_ref()?;
        Some(template.replace("{reference}", &encode_reference(self.reference()).to_string()))
    }

    pub fn access_prompt(&self) -> Option<AccessPrompt> {
        let Err(Refusal::Withheld(level)) = self.view.check_access(&self.record.entry) else {
            return None;
        };
        let next = [("next", self.params.url(&self.links.browse))];
        let next = serde_urlencoded::to_string(next).unwrap_or_default();
        let translate = |suffix: &str| self.context.translate(&format!("{level}_{suffix}"));
        let is_file = self.record.entry.kind == EntryKind::File;
        Some(AccessPrompt {
            heading: translate("heading"),
            note: translate(if is_file { "note" } else { "folder_note" }),
            action: translate("confirm"),
            link: format!("{}?{next}", self.context.urls.access(level).path_and_query()),
        })
    }
}
