//! The released readers of the decision log, which know one rule for each entry.

use std::collections::HashMap;

use super::super::crawl::one_rule;
use crate::{
    access::{AccessionDecisions, Decision, EntryDecisions, Rule},
    catalogue::{ActId, ActSummary, Catalogue, LogQuery, Result},
    model::{AccessionId, EntryId},
};

impl Catalogue {
    #[deprecated]
    #[doc(hidden)]
    pub async fn acts(
        &self,
        accession: AccessionId,
        before: ActId,
        limit: i64,
    ) -> Result<Vec<ActSummary>> {
        Ok(self
            .act_history()
            .list(accession, before, limit)
            .await?
            .into_iter()
            .map(|it| it.summary)
            .collect())
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn acts_on(
        &self,
        accession: AccessionId,
        entry: EntryId,
        limit: i64,
    ) -> Result<Vec<ActSummary>> {
        Ok(self
            .act_history()
            .list_for_entry(accession, entry, limit)
            .await?
            .into_iter()
            .map(|it| it.summary)
            .collect())
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn own_rules(&self, accession: AccessionId) -> Result<HashMap<EntryId, Rule>> {
        let by_entry = self
            .by_entry(accession, self.decisions_in_force().load(accession, LogQuery::ACCESS).await?)
            .await?;
        Ok(by_entry.iter().filter_map(|(id, standing)| Some((*id, own_rule(standing)?))).collect())
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn standing_on(
        &self,
        accession: AccessionId,
        entries: &[EntryId],
    ) -> Result<Vec<(EntryId, Decision)>> {
        let by_entry = self
            .by_entry(
                accession,
                self.decisions_in_force().load(accession, LogQuery::ACCESS.on(entries)).await?,
            )
            .await?;
        let rules =
            by_entry.iter().filter_map(|(id, it)| Some((*id, Decision::Access(own_rule(it)?))));
        let inclusions = by_entry
            .iter()
            .filter_map(|(id, it)| Some((*id, Decision::Inclusion(it.inclusion?.0))));
        Ok(rules.chain(inclusions).collect())
    }

    async fn by_entry(
        &self,
        accession: AccessionId,
        decisions: AccessionDecisions,
    ) -> Result<Vec<(EntryId, EntryDecisions)>> {
        let Some(accession) = self.accessions().by_id(accession).await? else {
            return Ok(Vec::new());
        };
        let mut by_entry: Vec<_> = decisions
            .iter()
            .map(|(path, it)| (EntryId::new(&accession.reference, path), it.clone()))
            .collect();
        by_entry.sort_by_key(|(id, _)| *id);
        Ok(by_entry)
    }
}

fn own_rule(standing: &EntryDecisions) -> Option<Rule> {
    match &standing.rules[..] {
        [] => None,
        [(only, _)] => Some(only.rule()),
        _ => Some(one_rule(&standing.schedule())),
    }
}
