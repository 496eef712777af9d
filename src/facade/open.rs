//! Opens an archive.

use std::{
    path::PathBuf,
    process::ExitCode,
    sync::atomic::{AtomicBool, Ordering},
};

use super::error::{Error, Result};
use crate::{
    archive::Archive,
    config::{AppConfig, Flags, choose_tls_provider},
    render::child,
};

static IS_INITIALISED: AtomicBool = AtomicBool::new(false);

/// Call this first in `main`, before any thread or async runtime starts.
///
/// fonds renders files in sandboxed child processes, which it starts by running your executable
/// again. In such a child this function does the rendering and then exits the process. Otherwise it
/// returns at once.
pub fn init() {
    if let Some(status) = child::run_if_child() {
        std::process::exit(i32::from(status != ExitCode::SUCCESS));
    }
    IS_INITIALISED.store(true, Ordering::Relaxed);
}

/// Where an archive is. What is not set here comes from the configuration file, or has the same
/// default as on the command line.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ArchiveOptions {
    data_dir: Option<PathBuf>,
    database_url: Option<String>,
    base_url: Option<String>,
    config_file: Option<PathBuf>,
}

impl ArchiveOptions {
    /// The folder for previews, caches and the private Postgres.
    pub fn data_dir(self, dir: impl Into<PathBuf>) -> Self {
        Self { data_dir: Some(dir.into()), ..self }
    }

    /// A Postgres database to use in place of the private one.
    pub fn database_url(self, url: impl Into<String>) -> Self {
        Self { database_url: Some(url.into()), ..self }
    }

    /// The public address that IIIF ids start with.
    pub fn base_url(self, url: impl Into<String>) -> Self {
        Self { base_url: Some(url.into()), ..self }
    }

    /// A TOML file of settings, as for `fonds --config`.
    pub fn config_file(self, file: impl Into<PathBuf>) -> Self {
        Self { config_file: Some(file.into()), ..self }
    }
}

impl Archive {
    /// Opens the archive, creating or migrating it if necessary. It needs a multi-threaded Tokio
    /// runtime.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`](crate::ErrorKind::Invalid) if a setting is wrong, or if [`init`] has
    /// not been called.
    pub async fn open(options: ArchiveOptions) -> Result<Self> {
        // Without `init`, every renderer process would run the caller's `main` again.
        if !IS_INITIALISED.load(Ordering::Relaxed) {
            return Err(Error::invalid("call fonds::init() first in main"));
        }
        let ArchiveOptions { data_dir, database_url, base_url, config_file } = options;
        let base_url = base_url.map(|url| url.parse()).transpose().map_err(Error::invalid)?;
        let flags =
            Flags { data_dir, database_url, base_url, config: config_file, ..Flags::default() };
        let config = AppConfig::resolve(flags).map_err(Error::invalid)?;
        choose_tls_provider();
        Self::from_config(config).await.map_err(Error::new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[tokio::test]
    async fn an_archive_does_not_open_before_init() {
        let dir = tempfile::tempdir().unwrap();
        let options = ArchiveOptions::default().data_dir(dir.path().join("data"));
        let error = Archive::open(options).await.err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Invalid);
        assert_eq!(error.to_string(), "call fonds::init() first in main");
        assert!(!dir.path().join("data").exists());
    }
}
