//! `fonds serve`: runs the HTTP server and the job workers, after an optional ingest.

use std::{
    io,
    io::Write,
    net::{SocketAddr, TcpListener, ToSocketAddrs},
    path::PathBuf,
    sync::Arc,
};

use anyhow::{Context, Result};
use tokio_util::sync::CancellationToken;

use super::{ingest, process, progress_bar, status::Status};
use crate::{
    archive::{
        Archive, RequestError, events::Agent, ingest::IngestRequest, progress::Progress,
        store_identity::require_store,
    },
    config::{AppConfig, S3Address},
    model::Reference,
    web,
};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A source to ingest and publish first: a folder, an archive, a disk image or
    /// s3://BUCKET/PREFIX
    dir: Option<PathBuf>,
    /// The reference for DIR [default: its name, without extensions such as .zip]
    #[arg(long = "ref", value_name = "REFERENCE", requires = "dir")]
    reference: Option<Reference>,
    /// The address to listen on [default: 127.0.0.1:8080]
    #[arg(long, env = "FONDS_LISTEN", value_name = "ADDR", value_parser = parse_address)]
    listen: Option<SocketAddr>,
    /// A folder or s3://BUCKET/PREFIX inside which the API and the staff pages may start ingests;
    /// can be repeated
    #[arg(long, env = "FONDS_SOURCE_ROOT", value_name = "DIR")]
    source_root: Vec<PathBuf>,
    /// Leave queued jobs to `fonds worker`
    #[arg(long, env = "FONDS_NO_WORKERS")]
    no_workers: bool,
}

fn parse_address(text: &str) -> Result<SocketAddr, &'static str> {
    let addresses = text.to_socket_addrs().into_iter().flatten();
    addresses
        .min_by_key(SocketAddr::is_ipv6)
        .ok_or("give a host and a port, such as 127.0.0.1:8080")
}

pub(super) async fn run(mut config: AppConfig, args: Args) -> Result<Status> {
    let request = args.dir.map(|dir| IngestRequest::new(&dir, args.reference)).transpose()?;
    let request = request.map(|request| IngestRequest { publish: true, ..request });
    if let Some(request) = &request {
        request.validate(&config)?;
    }
    for root in &args.source_root {
        S3Address::parse(root).map_err(RequestError::Invalid)?;
    }
    config.source_roots.extend(args.source_root);
    let address = args.listen.unwrap_or(config.listen);
    let listener = TcpListener::bind(address).with_context(|| {
        format!("cannot listen on {address}; choose another address with --listen")
    })?;
    config.listen = listener.local_addr()?;

    let stop = process::stop_signal()?;
    let archive = Arc::new(Archive::from_config(config).await?);
    let result = serve(&archive, listener, request, !args.no_workers, &stop).await;
    archive.close().await;
    result.map(|()| Status::Done)
}

async fn serve(
    archive: &Arc<Archive>,
    listener: TcpListener,
    request: Option<IngestRequest>,
    runs_workers: bool,
    stop: &CancellationToken,
) -> Result<()> {
    let urls = archive.accessions.urls();
    let mut lines = vec![format!("Serving on {} at {}", archive.config.listen, urls.home())];
    if let Some(request) = request {
        let progress = Progress::default();
        let catalogued = progress_bar::show_while(
            &progress,
            archive.ingester.catalogue_source(&Agent::local().name, &request, &progress, stop),
        )
        .await?;
        let outcome = archive.ingester.outcome(&request, &catalogued).await?;
        ingest::print_outcome(&outcome)?;
        if outcome.published {
            lines.push(format!("Browse it at {}", urls.browse(&request.reference)));
        }
        let archive = Arc::clone(archive);
        tokio::spawn(async move {
            if let Err(error) = archive.ingester.finish_slow_work(&catalogued, &progress).await {
                tracing::error!("surrogates are unfinished, so run `fonds retry`: {error:#}");
            }
        });
    }
    lines.push(sign_in_hint(archive).await?);

    let stager = Arc::clone(&archive.ingester.stager);
    tokio::spawn(async move { stager.remove_abandoned().await });

    // In the background, so that files can be closed while the store does not answer.
    let store = archive.store.clone();
    tokio::spawn(async move {
        if let Err(error) = require_store(&store).await {
            tracing::error!("{error:#}");
        }
    });

    archive.worker.migrate_queue().await?;
    let server = web::start_server(Arc::clone(archive), listener)?;
    let handle = server.handle();
    // The server runs even if standard output is closed.
    let _ = writeln!(io::stdout(), "{}", lines.join("\n"));
    let shutdown = async {
        stop.cancelled().await;
        handle.stop(true).await;
        Ok(())
    };
    let workers = async {
        if runs_workers {
            archive.worker.run(stop).await;
        }
        Ok(())
    };
    tokio::try_join!(server, shutdown, workers)?;
    Ok(())
}

/// Tells the operator how to sign in. If there is no admin yet, this creates an invitation.
async fn sign_in_hint(archive: &Archive) -> Result<String> {
    Ok(match archive.auth.accounts.has_admin().await? {
        true => format!("Staff sign in at {}/review", archive.config.base_url()),
        false => {
            format!(
                "Make the first admin with this one-time link: {}",
                archive.auth.invitations.create(None).await?
            )
        }
    })
}
