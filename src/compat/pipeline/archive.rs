use std::sync::Arc;

use anyhow::Result;

use crate::{
    access::{Refusal, View, Viewpoint},
    archive::{
        Agent, Archive, Refused, Summary,
        browse::Holdings,
        presentation::{Asked, Publication},
        publishing::PublishRequest,
        review::{
            Change, DecisionRequest, Effect, Entries,
            survey::{Filter, Survey},
        },
    },
    catalogue::ActId,
    iiif::presentation::{Hierarchy, Setting},
    model::{EntryId, Record, Reference},
};

#[deprecated]
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq)]
pub enum Target {
    Named(Vec<Vec<u8>>),
    Matching(Filter),
}

impl Archive {
    #[deprecated]
    #[doc(hidden)]
    pub async fn publish(&self, reference: &Reference, incomplete: bool) -> Result<Summary> {
        let request = PublishRequest { incomplete, ..PublishRequest::default() };
        let published = self.publish_as(&Agent::local(), reference, request).await?;
        Ok(published.map_err(|stopped| Refused::Conflict(stopped.to_string()))?)
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn withdraw(&self, reference: &Reference) -> Result<Summary> {
        self.withdraw_as(&Agent::local(), reference, false).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn decide(
        &self,
        view: &View,
        actor: &str,
        reason: Option<&str>,
        target: &Target,
        change: Change,
    ) -> Result<Option<ActId>> {
        let entries = match target.clone() {
            Target::Named(names) => Entries::Named(names),
            Target::Matching(filter) => Entries::Selected(filter.into()),
        };
        Ok(self
            .record_decision(view, DecisionRequest::new(actor, reason, entries, change))
            .await??
            .act)
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn effect(&self, reference: &Reference, id: ActId) -> Result<Effect> {
        Ok(self.act_report(reference, id).await?.effect)
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn read_sheet(
        &self,
        survey: &Survey,
        actor: &str,
        sheet: impl AsRef<[u8]> + Send + 'static,
    ) -> Result<Option<ActId>> {
        self.apply_sheet(&survey.view, actor, &self.plan_sheet(&survey.view, sheet).await?, None)
            .await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn find(
        &self,
        id: EntryId,
        viewpoint: Viewpoint,
    ) -> Result<Option<(Arc<View>, Arc<Record>)>> {
        let found = self.find_entry(id, viewpoint.into()).await?;
        Ok(found.filter(|(view, _)| view.viewpoint == viewpoint))
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn holdings(&self, viewpoint: Viewpoint) -> Result<Arc<Holdings>> {
        self.known_holdings(viewpoint.into()).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn hierarchy(&self, viewpoint: Viewpoint) -> Result<Arc<Hierarchy>> {
        self.known_hierarchy(viewpoint.into()).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn publication(
        &self,
        asked: Asked,
        viewpoint: Viewpoint,
        setting: &Arc<Setting>,
    ) -> Result<Result<Publication, Refusal>> {
        self.publication_for(asked, viewpoint.into(), setting).await
    }
}
