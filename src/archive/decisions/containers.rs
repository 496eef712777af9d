//! Keeps a decision on a filter from withholding a whole container that nobody chose.

use super::{
    Decisions,
    request::{DecisionRequest, DecisionTarget, RequestedChange},
};
use crate::{
    access::{Level, View},
    archive::{
        error::{RequestError, Result},
        review::{PartlyMatched, PositionSet, ReviewIndex},
    },
    model::{RawPath, pluralize},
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

    /// Those of `matches` that `request` is to be applied to.
    pub(super) async fn apply_container_choice(
        &self,
        index: &ReviewIndex,
        matches: PositionSet,
        request: &DecisionRequest<'_>,
    ) -> Result<PositionSet> {
        let containers = partly_matched(index, &matches, &request.change);
        let first = match (containers.first(), request.whole_containers) {
            (None, _) | (_, Some(true)) => return Ok(matches),
            (_, Some(false)) => {
                return Ok(&matches - &containers.iter().map(|it| it.position).collect());
            }
            (Some(first), None) => first,
        };
        let paths = self.review.paths_at(&index.view, &[first.position]).await?;
        let path = paths.first().map(|(_, path, _)| path.to_string()).unwrap_or_default();
        let message = format!(
            "nothing was changed: the filter matches {} along with only some of the files inside, \
             such as {path}, with {} not. Set whole_containers to true or false, or give paths",
            pluralize(containers.len() as u64, "container", "containers"),
            pluralize(first.others, "file that does", "files that do"),
        );
        Err(RequestError::Conflict(message).into())
    }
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
