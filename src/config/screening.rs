//! The `[screening]` table: the archive's own words and patterns to flag.

use serde::Deserialize;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Screening {}
