//! What fonds does, with one folder and one struct for each thing. [`Archive`] builds them and
//! gives each the others that it needs. Knows nothing of HTTP or of the terminal.
//!
//! A module uses only those declared above it.

// Shared by all the others.

pub(crate) mod error;

mod blocking;

pub(crate) mod database;

mod failpoint;

pub(crate) mod progress;

mod real_path;

// Who is asking, and what they may see.

pub(crate) mod auth;

pub(crate) mod events;

pub(crate) mod accessions;

pub(crate) mod views;

// Files and what is made from them.

pub(crate) mod store_identity;

pub(crate) mod originals;

mod unpacking;

pub(crate) mod staging;

pub(crate) mod texts;

pub(crate) mod images;

pub(crate) mod screening;

pub(crate) mod previews;

pub(crate) mod ocr;

mod slow_work;

pub(crate) mod ingest;

pub(crate) mod import;

pub(crate) mod retry;

pub(crate) mod jobs;

pub(crate) mod worker;

pub(crate) mod fixity;

pub(crate) mod sweep;

pub(crate) mod removal;

pub(crate) mod prune;

pub(crate) mod backup;

pub(crate) mod mail;

// The staff's work.

pub(crate) mod review;

pub(crate) mod report;

pub(crate) mod duplicates;

pub(crate) mod decisions;

pub(crate) mod log;

pub(crate) mod sheets;

pub(crate) mod publishing;

// What is served.

pub(crate) mod browse;

pub(crate) mod documents;

pub(crate) mod search;

pub(crate) mod export;

mod stats;

use std::sync::Arc;

use anyhow::Context;
pub(crate) use error::{Error, RequestError, Result};

use self::{
    accessions::Accessions, auth::Auth, browse::Browse, decisions::Decisions, documents::Documents,
    duplicates::Duplicates, events::Events, export::Exporter, fixity::Fixity, images::FileImages,
    import::Importer, ingest::Ingester, jobs::Jobs, log::DecisionLog, mail::Mail, ocr::Ocr,
    originals::Originals, previews::Previews, prune::Pruner, publishing::Publishing,
    removal::Removal, report::Reports, retry::Retrier, review::Review, screening::Screenings,
    search::Search, sheets::Sheets, slow_work::SlowWork, store_identity::CatalogueOwner,
    sweep::Sweeper, texts::Texts, views::Views, worker::Worker,
};
use crate::{
    catalogue::Catalogue,
    config::AppConfig,
    disk::{create_private_dir, make_private},
    images::Images,
    render::RenderClient,
    store::Store,
};

/// What the public can ask for is read through a pool of its own, so that no crawler can take the
/// connections of staff or of an ingest.
const READER_CONNECTIONS: u32 = 12;

/// An open archive: its catalogue in Postgres, its store, and the sandboxed renderers.
///
/// Open one for each process and share it. It is safe for several processes to use the same
/// archive at once.
pub struct Archive {
    pub(crate) config: Arc<AppConfig>,
    pub(crate) catalogue: Catalogue,
    pub(crate) store: Store,

    pub(crate) auth: Auth,
    pub(crate) events: Arc<Events>,
    pub(crate) accessions: Arc<Accessions>,
    pub(crate) views: Arc<Views>,

    pub(crate) originals: Arc<Originals>,
    pub(crate) texts: Arc<Texts>,
    pub(crate) images: Arc<FileImages>,
    pub(crate) screenings: Arc<Screenings>,
    pub(crate) previews: Arc<Previews>,
    pub(crate) ingester: Arc<Ingester>,
    pub(crate) importer: Importer,
    pub(crate) retrier: Arc<Retrier>,
    pub(crate) jobs: Arc<Jobs>,
    pub(crate) worker: Arc<Worker>,
    pub(crate) fixity: Fixity,
    pub(crate) removal: Removal,
    pub(crate) pruner: Pruner,

    pub(crate) mail: Arc<Mail>,
    pub(crate) reports: Reports,
    pub(crate) review: Arc<Review>,
    pub(crate) duplicates: Arc<Duplicates>,
    pub(crate) decisions: Arc<Decisions>,
    pub(crate) log: DecisionLog,
    pub(crate) sheets: Arc<Sheets>,
    pub(crate) publishing: Publishing,

    pub(crate) browse: Arc<Browse>,
    pub(crate) documents: Arc<Documents>,
    pub(crate) search: Search,
    pub(crate) exporter: Exporter,
}

impl Archive {
    /// Connects to the catalogue and migrates it. Starts no renderer until one is needed.
    pub(crate) async fn from_config(config: AppConfig) -> Result<Self> {
        // The directory holds previews and text of closed files, so only its owner may read it.
        create_private_dir(&config.data_dir).with_context(|| {
            format!("cannot use the data directory {}", config.data_dir.display())
        })?;
        // The data directory may have existed with any mode. A missing cache is created private.
        let cache = config.cache_dir();
        if cache.exists()
            && let Err(error) = make_private(&cache)
        {
            tracing::warn!("other users may be able to read {}: {error}", cache.display());
        }
        let config = Arc::new(config);
        let catalogue = Catalogue::from_config(&config).await.map_err(Error::from_connecting)?;
        // The store is not touched until it is needed, so that a file can be closed without it.
        let store =
            Store::from_config(&config)?.owned_by(Arc::new(CatalogueOwner::new(&catalogue)));
        let render_client = RenderClient::from_config(&config, store.clone())?;
        let image_server = Images::from_config(&config, store.clone());

        let events = Arc::new(Events::new(&catalogue));
        let accessions = Arc::new(Accessions::new(&config, &catalogue));
        let timeout = config.serving.query_seconds.duration();
        let reader = catalogue.with_own_pool(READER_CONNECTIONS, Some(timeout));
        let views = Arc::new(Views::new(&reader));

        let originals = Arc::new(Originals::new(&config, &catalogue, &store));
        let texts = Arc::new(Texts::new(&config.serving, &reader));
        let images = Arc::new(FileImages::new(&reader, &image_server, &originals));
        let screenings = Arc::new(Screenings::new(&config, &catalogue));
        let previews =
            Arc::new(Previews::new(&config, &catalogue, render_client, &originals, &screenings));
        let ocr = Arc::new(Ocr::new(&config, &catalogue, &views, &originals, &screenings));
        let slow_work = Arc::new(SlowWork::new(&catalogue, &previews, &screenings, &ocr));
        let ingester = Arc::new(Ingester::new(
            &config,
            &catalogue,
            &accessions,
            &events,
            &originals,
            &previews,
            &slow_work,
        ));
        let retrier = Arc::new(Retrier::new(
            &config,
            &catalogue,
            &accessions,
            &originals,
            &previews,
            &slow_work,
            &ingester,
        ));
        let jobs = Arc::new(Jobs::new(&config, &catalogue, &accessions));
        let worker = Arc::new(Worker::new(
            &config, &catalogue, &jobs, &ingester, &previews, &retrier, &slow_work,
        ));
        let sweeper = Sweeper::new(&catalogue, &store, &image_server);

        let mail = Arc::new(Mail::new(&reader));
        let review = Arc::new(Review::new(&catalogue, &views, &mail, &screenings.rules));
        let duplicates = Arc::new(Duplicates::new(&catalogue, &views));
        let decisions = Arc::new(Decisions::new(&catalogue, &review));
        let documents = Arc::new(Documents::new(&config, &reader, &views, &images)?);
        let browse = Arc::new(Browse::new(&config.serving, &reader, &accessions, &views));

        Ok(Self {
            auth: Auth::new(&config, &catalogue),
            importer: Importer::new(&catalogue, &accessions),
            fixity: Fixity::new(
                &config,
                &catalogue,
                &originals,
                &previews,
                &retrier,
                &accessions,
                &events,
            ),
            removal: Removal::new(&catalogue, &sweeper, &events),
            pruner: Pruner::new(&catalogue, &sweeper, &events),
            reports: Reports::new(&catalogue, &review, &screenings.rules),
            log: DecisionLog::new(&catalogue, &views, &mail, &duplicates),
            sheets: Arc::new(Sheets::new(&catalogue, &accessions, &decisions)),
            publishing: Publishing::new(&catalogue, &accessions),
            search: Search::new(&config.serving, &catalogue, &views, &texts, &images, &browse),
            exporter: Exporter::new(
                &config, &events, &views, &originals, &texts, &images, &documents,
            ),
            config,
            catalogue,
            store,
            events,
            accessions,
            views,
            originals,
            texts,
            images,
            screenings,
            previews,
            ingester,
            retrier,
            jobs,
            worker,
            mail,
            review,
            duplicates,
            decisions,
            browse,
            documents,
        })
    }

    /// Makes the configured store this archive's. Returns whether it was not already.
    pub(crate) async fn reset_store(&self) -> Result<bool> {
        let is_changed = store_identity::reset_store(&self.catalogue, &self.store).await?;
        store_identity::require_store(&self.store).await?;
        Ok(is_changed)
    }

    /// Closes the connections to Postgres. Every later call fails.
    pub async fn close(&self) {
        self.catalogue.close().await;
    }
}
