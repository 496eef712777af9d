//! The released methods of the embedded Postgres.

use std::path::Path;

use sqlx::postgres::PgConnectOptions;

use crate::{
    catalogue::{Catalogue, EmbeddedPostgres},
    config::Config,
};

impl EmbeddedPostgres {
    #[deprecated]
    #[doc(hidden)]
    pub fn join(data_dir: &Path) -> anyhow::Result<Self> {
        Self::start_or_attach(data_dir)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn options(&self) -> PgConnectOptions {
        self.connect_options()
    }
}

impl Catalogue {
    #[deprecated]
    #[doc(hidden)]
    pub async fn open(config: &Config) -> anyhow::Result<Self> {
        Self::from_config(&config.to_live()).await
    }
}
