//! A real S3 server for one test.

use std::{net::TcpListener, process::Command};

use futures_util::TryStreamExt;
use object_store::{ObjectStore, aws::AmazonS3Builder};
use rustix::process::Signal;

use super::{Call, Fonds, Process, block_on, eventually};

const KEY: &str = "test-key";

/// SeaweedFS, with one bucket.
pub struct S3 {
    process: Process,
    pub endpoint: String,
}

impl S3 {
    pub fn start(fonds: &Fonds) -> Self {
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

    /// The variables that make this the store, reached at `endpoint`.
    pub fn variables(endpoint: &str) -> [(String, String); 5] {
        let variables = [
            ("FONDS_STORE", "s3://archive/fonds"),
            ("AWS_ENDPOINT", endpoint),
            ("AWS_ALLOW_HTTP", "true"),
            ("AWS_ACCESS_KEY_ID", KEY),
            ("AWS_SECRET_ACCESS_KEY", KEY),
        ];
        variables.map(|(name, value)| (name.into(), value.into()))
    }

    pub fn objects(&self) -> usize {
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
