//! Several machines' worth of processes on one Postgres and one S3 server.

use std::{net::TcpListener, process::Command};

use futures_util::TryStreamExt;
use object_store::{ObjectStore, aws::AmazonS3Builder};
use rustix::process::Signal;
use serde_json::json;

use super::{Api, BASE, fill, undisturbed};
use crate::support::{Call, Fonds, Process, block_on, eventually, id_of};

const KEY: &str = "test-key";

/// SeaweedFS, with one bucket.
struct S3 {
    process: Process,
    endpoint: String,
}

impl S3 {
    fn start(fonds: &Fonds) -> Self {
        let listeners = [(); 8].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let ports = listeners.map(|listener| listener.local_addr().unwrap().port());
        let mut weed = Command::new("weed");
        weed.env("AWS_ACCESS_KEY_ID", KEY).env("AWS_SECRET_ACCESS_KEY", KEY);
        weed.current_dir(fonds.path("")).args([
            "server",
            "-s3",
            "-ip=127.0.0.1",
            "-ip.bind=127.0.0.1",
            "-dir=.",
        ]);
        weed.args([
            "-master.telemetry=false",
            "-master.volumeSizeLimitMB=64",
            "-volume.max=32",
            "-s3.port.iceberg=0",
        ]);
        for (part, ports) in ["master", "volume", "filer", "s3"].iter().zip(ports.chunks(2)) {
            weed.args([
                format!("-{part}.port={}", ports[0]),
                format!("-{part}.port.grpc={}", ports[1]),
            ]);
        }
        let s3 = Self {
            process: Process::start(weed),
            endpoint: format!("http://127.0.0.1:{}", ports[6]),
        };
        let folder = format!("http://127.0.0.1:{}/buckets/archive/", ports[4]);
        let is_made =
            || Call::new("POST", &folder).try_send().is_ok_and(|reply| reply.status == 201);
        eventually("the bucket is made", || is_made().then_some(()));
        eventually("S3 answers", || Call::new("GET", &s3.endpoint).try_send().ok());
        s3
    }

    fn objects(&self) -> usize {
        let bucket = AmazonS3Builder::new()
            .with_endpoint(&self.endpoint)
            .with_allow_http(true)
            .with_bucket_name("archive");
        let bucket = bucket.with_access_key_id(KEY).with_secret_access_key(KEY).build().unwrap();
        block_on(bucket.list(None).try_collect::<Vec<_>>()).unwrap().len()
    }
}

impl Drop for S3 {
    /// Its own way of stopping takes many seconds.
    fn drop(&mut self) {
        self.process.signal(Signal::KILL);
    }
}

#[test]
fn two_workers_and_two_servers_give_the_manifest_of_one_process() {
    let mut fonds = Fonds::new();
    let s3 = S3::start(&fonds);
    let settings = [
        ("FONDS_STORE", "s3://archive/fonds"),
        ("FONDS_BASE_URL", BASE),
        ("FONDS_LOG", "fonds=debug"),
        ("AWS_ENDPOINT", &s3.endpoint),
        ("AWS_ALLOW_HTTP", "true"),
        ("AWS_ACCESS_KEY_ID", KEY),
        ("AWS_SECRET_ACCESS_KEY", KEY),
    ];
    fonds.env.extend(settings.map(|(name, value)| (name.into(), value.into())));
    fill(&fonds, 1);
    let large: Vec<u8> = (0..9_000_000_u32).map(|n| (n % 251) as u8).collect();
    fonds.write("large.bin", &large);
    let expected = undisturbed(&fonds);

    let api = Api::start(&fonds, &["--no-workers", "--data-dir", "first"]);
    let second = fonds.serve(&["--no-workers", "--data-dir", "second"]);
    let mut workers = ["third", "fourth"]
        .map(|dir| Process::start(fonds.command(&["worker", "--data-dir", dir])));
    workers.iter_mut().for_each(|worker| drop(worker.word_after("taking jobs")));
    let ingest = api
        .ended(&api.submit(json!({"path": ".", "reference": "R", "publish": true, "copy": true})));
    assert_eq!(ingest["status"], "done", "{ingest}");
    assert!(workers.iter().any(|worker| worker.output().contains("rendered a batch")));

    std::fs::remove_dir_all(fonds.path("source")).unwrap();
    for server in [&api.server, &second] {
        assert!(server.get("/iiif/manifest/R").body == expected);
        for region in ["full/48,32", "0,0,9,9/max"] {
            assert_eq!(
                server
                    .get(&format!("/iiif/image/{}/{region}/0/default.jpg", id_of("R", "5/580.png")))
                    .status,
                200
            );
        }
        let original = format!("/files/{}/original/x", id_of("R", "large.bin"));
        assert!(server.get(&original).body == large);
        assert_eq!(
            server.call("GET", &original).header("Range", "bytes=251-253").send().body,
            [0, 1, 2]
        );
    }
    fonds.ok(&["verify", "R"]);
    api.call("POST", "/api/withdraw/R");
    assert_eq!(second.get("/iiif/manifest/R").status, 404);

    assert_eq!(s3.objects(), 601 + 30);
    fonds.ok(&["remove", "R"]);
    assert_eq!(s3.objects(), 0);
}
