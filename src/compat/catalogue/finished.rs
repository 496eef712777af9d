//! The released way to finish a version, and to compare it with the one before.

use crate::{
    access::{Rule, Schedule},
    catalogue::{AccessionLock, Fingerprint, NewVersion, PendingVersion, Result},
    model::{Description, Digest, Problem, RawPath, Tally, VersionId},
};

#[deprecated]
#[doc(hidden)]
#[derive(Debug, Clone, Default, sqlx::FromRow)]
pub struct Imprint {
    pub surface: Option<Digest>,
    pub substance: Option<Digest>,
    #[sqlx(json)]
    pub stated: Description,
}

impl Imprint {
    pub(super) fn from_fingerprint(
        Fingerprint { stat_hash, content_hash, stated }: Fingerprint,
    ) -> Self {
        Self { surface: stat_hash, substance: content_hash, stated }
    }

    fn into_fingerprint(self) -> Fingerprint {
        Fingerprint { stat_hash: self.surface, content_hash: self.substance, stated: self.stated }
    }
}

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
            fingerprint: imprint.into_fingerprint(),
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

impl AccessionLock {
    /// With `publish`, a version that the gate stops stays a draft, and the result says why.
    #[deprecated]
    #[doc(hidden)]
    pub async fn commit(
        &mut self,
        draft: PendingVersion,
        finished: &Finished,
        publish: bool,
    ) -> Result<Vec<Problem>> {
        let detected_moves = self.tree_diff(draft).await?.detect_moves();
        let mut problems = self
            .commit_version(draft, &NewVersion { detected_moves, ..finished.to_new_version() })
            .await?;
        if publish {
            let catalogue = self.catalogue();
            let agent = crate::archive::events::Agent::local().name;
            let day = catalogue.gate().trusted_day().await?;
            problems.extend(
                catalogue
                    .publishing()
                    .publish_unattended(draft.accession, draft.version, &agent, day)
                    .await?,
            );
        }
        Ok(problems)
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn fold(
        &mut self,
        draft: PendingVersion,
        previous: VersionId,
        finished: &Finished,
    ) -> Result<Vec<Problem>> {
        self.merge_unchanged(draft, previous, &finished.to_new_version()).await
    }
}
