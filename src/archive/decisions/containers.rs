//! Keeps a decision on a filter from withholding a whole container that nobody chose.

use super::{
    Decisions,
    request::{DecisionRequest, DecisionTarget, RequestedChange},
};
use crate::{
    access::{Level, View},
    archive::{
        error::Result,
        review::{PartlyMatched, PositionSet, ReviewIndex},
    },
    model::RawPath,
};

impl Decisions {
    /// The containers about which `request` has yet to say whether it means them, each with how
    /// many files inside it do not match.
    pub async fn containers_in_question(
        &self,
        view: &View,
        request: &DecisionRequest<'_>,
    ) -> Result<Vec<(RawPath, u64)>> {
        let (DecisionTarget::Selected(selection), None) =
            (&request.entries, request.whole_containers)
        else {
            return Ok(Vec::new());
        };
        let index = self.review_index(view).await?;
        let matches = self.review.select(&index, selection).await?;
        let containers = partly_matched(&index, &matches, &request.change);
        let positions = Vec::from_iter(containers.iter().map(|it| it.position));
        let paths = self.review.paths_at(view, &positions).await?;
        Ok(paths.into_iter().zip(containers).map(|((_, path, _), it)| (path, it.others)).collect())
    }
}

/// Those of `matches` that `request` is to be applied to.
pub(super) fn apply_container_choice(
    index: &ReviewIndex,
    matches: PositionSet,
    request: &DecisionRequest<'_>,
) -> PositionSet {
    if request.whole_containers != Some(false) {
        return matches;
    }
    let containers = partly_matched(index, &matches, &request.change);
    &matches - &containers.iter().map(|it| it.position).collect()
}

fn partly_matched(
    index: &ReviewIndex,
    matches: &PositionSet,
    change: &RequestedChange,
) -> Vec<PartlyMatched> {
    match *change {
        RequestedChange::Access(level, _) if level > Level::Open => {
            index.partly_matched(matches, Some(level))
        }
        RequestedChange::Inclusion(false) => index.partly_matched(matches, None),
        _ => Vec::new(),
    }
}
