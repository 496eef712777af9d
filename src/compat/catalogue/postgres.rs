//! The released methods of the embedded Postgres.

use std::path::Path;

use sqlx::postgres::PgConnectOptions;

use crate::catalogue::EmbeddedPostgres;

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
