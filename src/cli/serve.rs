//! `fonds serve`.

use std::{
    io::{
        Write, {self},
    },
    net::{SocketAddr, TcpListener, ToSocketAddrs},
    path::PathBuf,
    sync::Arc,
};

use anyhow::{Context, Result};
use tokio_util::sync::CancellationToken;

use super::{Status, bar, ingest, process, review};
use crate::{
    archive::{Archive, Progress, ingest::Request},
    config::Config,
    model::Reference,
    web,
};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A folder to ingest and publish first
    dir: Option<PathBuf>,
    /// The reference for DIR [default: the folder's name]
    #[arg(long = "ref", value_name = "REFERENCE", requires = "dir")]
    reference: Option<Reference>,
    /// The address to listen on [default: 127.0.0.1:8080]
    #[arg(long, env = "FONDS_LISTEN", value_name = "ADDR", value_parser = address)]
    listen: Option<SocketAddr>,
    /// A folder inside which the API and the staff pages may start ingests; can be repeated
    #[arg(long, env = "FONDS_SOURCE_ROOT", value_name = "DIR")]
    source_root: Vec<PathBuf>,
    /// Leave queued jobs to `fonds worker`
    #[arg(long, env = "FONDS_NO_WORKERS")]
    no_workers: bool,
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let addresses = text.to_socket_addrs().into_iter().flatten();
    addresses
        .min_by_key(SocketAddr::is_ipv6)
        .ok_or("give a host and a port, such as 127.0.0.1:8080")
}

pub async fn run(mut config: Config, args: Args) -> Result<Status> {
    let request = args.dir.map(|dir| Request::new(&dir, args.reference)).transpose()?;
    let request = request.map(|request| Request { publish: true, ..request });
    if let Some(request) = &request {
        request.check(&config)?;
    }
    config.source_roots.extend(args.source_root);
    let wanted = args.listen.unwrap_or(config.listen);
    let listener = TcpListener::bind(wanted).with_context(|| {
        format!("cannot listen on {wanted}; choose another address with --listen")
    })?;
    config.listen = listener.local_addr()?;

    let stop = process::stop_signal()?;
    let archive = Archive::open(config).await?;
    let served = serve(&archive, listener, request, !args.no_workers, &stop).await;
    archive.catalogue.close().await;
    served.map(|()| Status::Done)
}

async fn serve(
    archive: &Arc<Archive>,
    listener: TcpListener,
    request: Option<Request>,
    works: bool,
    stop: &CancellationToken,
) -> Result<()> {
    let addresses = archive.addresses();
    let mut lines = vec![format!("Serving on {} at {}", archive.config.listen, addresses.home())];
    if let Some(request) = request {
        let progress = Progress::default();
        let catalogued =
            bar::showing(&progress, archive.catalogue_source(&request, &progress, stop)).await?;
        let outcome = archive.outcome(&request, &catalogued).await?;
        ingest::tell(&outcome)?;
        if outcome.published {
            lines.push(format!("Browse it at {}", addresses.browse(&request.reference)));
        }
        let archive = Arc::clone(archive);
        tokio::spawn(async move {
            if let Err(error) = archive.complete(&catalogued, &progress).await {
                tracing::error!("surrogates are unfinished, so run `fonds retry`: {error:#}");
            }
        });
    }
    lines.extend(review::greeting(archive).await?);

    archive.prepare_queue().await?;
    let server = web::start(Arc::clone(archive), listener)?;
    let handle = server.handle();
    let _nobody_is_reading = writeln!(io::stdout(), "{}", lines.join("\n"));
    let stopping = async {
        stop.cancelled().await;
        handle.stop(true).await;
        Ok(())
    };
    let working = async {
        if works {
            archive.work(stop).await;
        }
        Ok(())
    };
    tokio::try_join!(server, stopping, working)?;
    Ok(())
}
