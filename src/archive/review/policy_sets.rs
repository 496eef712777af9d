//! A view's policy as sets of positions. Making them takes time for every decision, so they are
//! cached.

use super::position_set::PositionSet;
use crate::access::{Level, Policy};

pub(super) struct PolicySets {
    pub included: PositionSet,
    pub excluded: PositionSet,
    /// Each of these has the stricter levels too.
    pub advisory: PositionSet,
    pub restricted: PositionSet,
    pub closed: PositionSet,
}

impl PolicySets {
    pub fn new(policy: &Policy) -> Self {
        let at_least = |level| policy.at_least(level).map(PositionSet::from).unwrap_or_default();
        Self {
            included: policy.included().into(),
            excluded: policy.excluded().into(),
            advisory: at_least(Level::Advisory),
            restricted: at_least(Level::Restricted),
            closed: at_least(Level::Closed),
        }
    }
}
