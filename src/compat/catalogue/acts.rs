//! The released methods for acts and decisions.

use std::ops::RangeInclusive;

use crate::{
    access::Decision,
    catalogue::{Act, ActCount, ActId, Catalogue, Result},
    model::{Accession, AccessionId, Position, RawPath, VersionId},
};

impl Catalogue {
    #[deprecated]
    #[doc(hidden)]
    pub async fn count_acts(&self, accession: AccessionId, seen: ActId) -> Result<ActCount> {
        self.act_history().count(accession, seen).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn decisions_of(
        &self,
        act: ActId,
        version: VersionId,
    ) -> Result<Vec<(RangeInclusive<Position>, Decision)>> {
        self.decisions().ranges_of_act(act, version).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn marks(
        &self,
        accession: AccessionId,
        version: VersionId,
        seen: ActId,
    ) -> Result<Vec<(Position, Decision)>> {
        self.decisions().review_marks(accession, version, seen).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn decide(
        &self,
        accession: &Accession,
        act: Act<'_>,
        decisions: &[(RawPath, Decision)],
    ) -> Result<ActId> {
        self.decision_log().decide(accession, act, decisions).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn undo(
        &self,
        accession: AccessionId,
        act: Act<'_>,
        undone: ActId,
    ) -> Result<Option<ActId>> {
        self.decision_log().undo(accession, act, undone).await
    }
}
