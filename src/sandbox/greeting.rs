//! The first message that a parent sends to a child.

use serde::{Deserialize, Serialize};

use super::trial::Trial;
use crate::config::Limits;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Greeting {
    /// Apply these limits and every layer, reply with the `Confinement`, and wait for tasks.
    Work(Limits),
    /// Reply with a `TrialOutcome`, and exit. Only here can a layer be left out.
    Trial(Trial),
}
