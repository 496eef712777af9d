//! The `[[webhooks]]` tables: who is told when an ingest ends.

use serde::Deserialize;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Webhook {}
