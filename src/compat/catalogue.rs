use std::collections::HashMap;

use super::crawl::one_rule;
use crate::{
    access::{Decision, Rule, Schedule, Scope, Standing, Standings},
    catalogue::{
        ActId, Catalogue, Draft, Hold, Imprint, LogQuery, NewVersion, Result, review::Logged,
    },
    model::{AccessionId, Description, EntryId, Problem, RawPath, Tally, VersionId},
};

#[deprecated]
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct Finished {
    pub imprint: Imprint,
    pub tally: Tally,
    pub left_out: u64,
    pub problems: Vec<Problem>,
    pub descriptions: Vec<(RawPath, Description)>,
    pub rules: Vec<(RawPath, Rule)>,
    pub notes: Vec<(String, String)>,
}

impl Finished {
    pub fn is_whole(&self) -> bool {
        self.to_new_version().is_whole()
    }

    fn to_new_version(&self) -> NewVersion {
        let Self { imprint, tally, left_out, problems, descriptions, rules, notes } = self.clone();
        let descriptions = descriptions.into_iter().collect();
        let rules = rules
            .into_iter()
            .map(|(path, rule)| (path, Schedule::from_iter([rule.into()])))
            .collect();
        NewVersion {
            imprint,
            tally,
            left_out,
            problems,
            descriptions,
            rules,
            notes,
            ..NewVersion::default()
        }
    }
}

impl Hold {
    /// With `publish`, a version that the gate stops stays a draft, and the result says why.
    #[deprecated]
    #[doc(hidden)]
    pub async fn commit(
        &mut self,
        draft: Draft,
        finished: &Finished,
        publish: bool,
    ) -> Result<Vec<Problem>> {
        let traced = self.differences(draft).await?.trace();
        let mut told =
            self.commit_version(draft, &NewVersion { traced, ..finished.to_new_version() }).await?;
        if publish {
            let (catalogue, agent) =
                (self.catalogue(), crate::archive::events::Agent::local().name);
            let day = catalogue.trusted_day().await?;
            told.extend(
                catalogue.publish_unattended(draft.accession, draft.version, &agent, day).await?,
            );
        }
        Ok(told)
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn fold(
        &mut self,
        draft: Draft,
        previous: VersionId,
        finished: &Finished,
    ) -> Result<Vec<Problem>> {
        self.merge_unchanged(draft, previous, &finished.to_new_version()).await
    }
}

impl Catalogue {
    #[deprecated]
    #[doc(hidden)]
    pub async fn acts(
        &self,
        accession: AccessionId,
        before: ActId,
        limit: i64,
    ) -> Result<Vec<Logged>> {
        Ok(self
            .logged_acts(accession, before, limit)
            .await?
            .into_iter()
            .map(|it| it.logged)
            .collect())
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn acts_on(
        &self,
        accession: AccessionId,
        entry: EntryId,
        limit: i64,
    ) -> Result<Vec<Logged>> {
        Ok(self
            .logged_acts_on(accession, entry, limit)
            .await?
            .into_iter()
            .map(|it| it.logged)
            .collect())
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn own_rules(&self, accession: AccessionId) -> Result<HashMap<EntryId, Rule>> {
        let own =
            self.by_entry(accession, self.standings(accession, LogQuery::ACCESS).await?).await?;
        Ok(own.iter().filter_map(|(id, standing)| Some((*id, own_rule(standing)?))).collect())
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn standing_on(
        &self,
        accession: AccessionId,
        entries: &[EntryId],
    ) -> Result<Vec<(EntryId, Decision)>> {
        let own = self
            .by_entry(accession, self.standings(accession, LogQuery::ACCESS.on(entries)).await?)
            .await?;
        let rules = own.iter().filter_map(|(id, it)| Some((*id, Decision::Access(own_rule(it)?))));
        let inclusions =
            own.iter().filter_map(|(id, it)| Some((*id, Decision::Inclusion(it.inclusion?.0))));
        Ok(rules.chain(inclusions).collect())
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn removed(&self, old: &Scope, new: VersionId, limit: i64) -> Result<Vec<RawPath>> {
        let mut positions = self.gone_files(old, new).await?;
        positions.truncate(usize::try_from(limit).unwrap_or(0));
        Ok(self
            .paths_at(old.version, &positions)
            .await?
            .into_iter()
            .map(|(_, path, _)| path)
            .collect())
    }

    async fn by_entry(
        &self,
        accession: AccessionId,
        standings: Standings,
    ) -> Result<Vec<(EntryId, Standing)>> {
        let Some(accession) = self.accession_by_id(accession).await? else { return Ok(Vec::new()) };
        let mut own: Vec<_> = standings
            .iter()
            .map(|(path, it)| (EntryId::new(&accession.reference, path), it.clone()))
            .collect();
        own.sort_by_key(|(id, _)| *id);
        Ok(own)
    }
}

fn own_rule(standing: &Standing) -> Option<Rule> {
    match &standing.rules[..] {
        [] => None,
        [(only, _)] => Some(only.rule()),
        _ => Some(one_rule(&standing.schedule())),
    }
}
