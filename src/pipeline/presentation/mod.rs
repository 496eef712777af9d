//! Builds Presentation documents from the catalogue.

use crate::config::Config;

pub struct Presentations {}

impl Presentations {
    pub fn new(_config: &Config) -> anyhow::Result<Self> {
        Ok(Self {})
    }
}
