//! Prefixes and packages in S3 as sources.

use std::{
    collections::{BTreeMap, BTreeSet},
    io::{BufRead, BufReader, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex},
};

use object_store::{ObjectStoreExt, aws::AmazonS3Builder};
use serde_json::json;
use sha2::{Digest, Sha256};

use super::{
    counts, original,
    packages::{
        assert_nothing_is_staged, bag_files, columns, ingest_again, publish, run_job, zip_of,
    },
    problems,
};
use crate::{
    review::person::token,
    support::{Fonds, S3, assert_fails, block_on},
};

/// A bucket named `archive` that takes any key, which SeaweedFS does not, and logs its requests.
#[derive(Clone, Default)]
struct MockBucket {
    objects: Arc<Mutex<BTreeMap<String, Vec<u8>>>>,
    /// Each as "METHOD key". A listing has no key.
    requests: Arc<Mutex<Vec<String>>>,
}

impl MockBucket {
    /// Also gives `fonds` its address and keys. The store stays a folder.
    fn start(fonds: &mut Fonds, objects: &[(&str, &str)]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let endpoint = format!("http://{}", listener.local_addr().unwrap());
        fonds.env.extend(S3::variables(&endpoint).into_iter().filter(|it| it.0 != "FONDS_STORE"));
        let bucket = Self::default();
        objects.iter().for_each(|(key, text)| bucket.put(key, text));
        let served = bucket.clone();
        std::thread::spawn(move || listener.incoming().flatten().for_each(|it| served.answer(it)));
        bucket
    }

    fn put(&self, key: &str, bytes: impl AsRef<[u8]>) {
        self.objects.lock().unwrap().insert(key.into(), bytes.as_ref().into());
    }

    /// The keys that were downloaded since the last call.
    fn take_downloads(&self) -> Vec<String> {
        let requests = std::mem::take(&mut *self.requests.lock().unwrap());
        assert!(requests.iter().all(|it| it.starts_with("GET ") || it.starts_with("HEAD ")));
        let keys =
            requests.iter().filter_map(|it| it.strip_prefix("GET ")).filter(|it| !it.is_empty());
        BTreeSet::from_iter(keys.map(str::to_owned)).into_iter().collect()
    }

    fn answer(&self, mut stream: TcpStream) {
        let lines = BufReader::new(&stream).lines().map_while(Result::ok);
        let head = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
        let Some((method, rest)) = head.first().and_then(|it| it.split_once(' ')) else { return };
        let url =
            url::Url::parse(&format!("http://mock{}", rest.split(' ').next().unwrap())).unwrap();
        let key = url.path().trim_start_matches("/archive").trim_start_matches('/');
        self.requests.lock().unwrap().push(format!("{method} {key}"));
        let prefix = url.query_pairs().find(|(name, _)| name == "prefix").unwrap_or_default().1;
        let object = self.objects.lock().unwrap().get(key).cloned();
        let found = if key.is_empty() { Some(self.list(&prefix).into_bytes()) } else { object };
        let status = if found.is_some() { "200 OK" } else { "404 Not Found" };
        let body = found.unwrap_or_default();
        let head = format!(
            "HTTP/1.1 {status}\r\nContent-Length: {}\r\nETag: {}\r\nConnection: close\r\n\
             Last-Modified: Tue, 25 Mar 2003 10:00:00 GMT\r\n\r\n",
            body.len(),
            etag(&body)
        );
        // The client may have given up after another request failed.
        let _ = stream
            .write_all(&[head.as_bytes(), if method == "HEAD" { &[] } else { &body }].concat());
    }

    fn list(&self, prefix: &str) -> String {
        let mut contents = String::new();
        let mut folders = BTreeSet::new();
        for (key, bytes) in self.objects.lock().unwrap().iter() {
            match key.strip_prefix(prefix).map(|rest| rest.split_once('/')) {
                None => {}
                Some(Some((name, _))) => {
                    folders.insert(format!(
                        "<CommonPrefixes><Prefix>{prefix}{name}/</Prefix></CommonPrefixes>"
                    ));
                }
                Some(None) => contents.push_str(&format!(
                    "<Contents><Key>{key}</Key><Size>{}</Size><ETag>{}</ETag>\
                     <LastModified>2003-03-25T10:00:00Z</LastModified></Contents>",
                    bytes.len(),
                    etag(bytes)
                )),
            }
        }
        format!("<ListBucketResult>{contents}{}</ListBucketResult>", String::from_iter(folders))
    }
}

fn etag(bytes: &[u8]) -> String {
    format!("\"{}\"", hex::encode(Sha256::digest(bytes)))
}

#[test]
fn a_bag_in_s3_is_ingested_from_its_prefix_or_its_zip() {
    let mut fonds = Fonds::new();
    let s3 = S3::start(&fonds);
    let variables = S3::variables(&s3.endpoint);
    fonds.env.extend(variables.clone());
    let builder = variables[1..].iter().fold(AmazonS3Builder::new(), |builder, (name, value)| {
        builder.with_config(name.to_lowercase().parse().unwrap(), value)
    });
    let bucket = builder.with_bucket_name("archive").build().unwrap();
    let mut objects =
        Vec::from_iter(bag_files().into_iter().map(|(path, it)| (format!("in/bag/{path}"), it)));
    objects.push(("in/bag-other/stray.txt".into(), b"stray".into()));
    objects.push(("in/packed.zip".into(), zip_of(&bag_files())));
    objects.extend([("in/odd/a b+%.txt".into(), b"a".into()), ("in/odd/empty".into(), Vec::new())]);
    block_on(async {
        for (key, bytes) in objects {
            bucket.put(&object_store::path::Path::parse(key).unwrap(), bytes.into()).await.unwrap();
        }
    });

    let (status, result) = publish(&fonds, "s3://archive/in/bag");
    assert_eq!((status, counts(&result, ["files"])), (0, [3]), "{result}");
    assert_eq!(fonds.row("R", "private.txt")["access"], "closed");
    assert_eq!(fonds.serve(&[]).get(&original("letters/a.txt")).body, b"Dear Ada");
    assert_eq!(publish(&fonds, "s3://archive/in/bag/").1["version"], 1);
    assert!(problems(&fonds.run(&["verify", "R", "--json"]).json()).is_empty());

    let rows = columns(&fonds, &["id", "sha256", "access"]);
    assert_eq!(publish(&fonds, "s3://archive/in/packed.zip").0, 0);
    assert_eq!(columns(&fonds, &["id", "sha256", "access"]), rows);
    let result = fonds.run(&["ingest", "s3://archive/in/odd", "--json"]).json();
    assert_eq!((&result["reference"], &result["files"]), (&json!("odd"), &json!(2)));

    for source in ["s3://archive", "s3://archive/fonds", "s3://archive/fonds/ab"] {
        let run = fonds.run(&["ingest", source]);
        assert!(run.status == 2 && run.stderr.contains("overlaps the store"), "{run:?}");
    }
    assert_fails(fonds.run(&["ingest", "s3://archive/in/ba"]), "there are no files at");
    assert_fails(fonds.run(&["ingest", "s3://absent/in"]), "s3://absent/in");
    assert_nothing_is_staged(&fonds);
}

#[test]
fn only_what_changed_is_downloaded_again() {
    let mut fonds = Fonds::new();
    let bucket =
        MockBucket::start(&mut fonds, &[("p/a.txt", "a"), ("p/b.txt", "b"), ("p/c.txt", "c")]);
    publish(&fonds, "s3://archive/p");
    assert_eq!(bucket.take_downloads().len(), 3);
    assert_eq!(publish(&fonds, "s3://archive/p").1["version"], 1);
    assert_eq!(bucket.take_downloads(), [""; 0]);

    bucket.put("p/b.txt", "B");
    let verified = fonds.run(&["verify", "R", "--json"]);
    assert_eq!((verified.status, problems(&verified.json())), (3, vec!["changed b.txt".into()]));
    assert_eq!(bucket.take_downloads().len(), 3);

    let copies = crate::support::objects_in(fonds.path("data/store"));
    let damaged = copies.iter().find(|file| std::fs::read(file).unwrap() == b"c").unwrap();
    std::fs::remove_file(damaged).unwrap();
    std::fs::write(damaged, "x").unwrap();
    let (status, result) = publish(&fonds, "s3://archive/p");
    assert_eq!((status, counts(&result, ["version", "changed"])), (0, [2, 1]));
    assert_eq!(bucket.take_downloads(), ["p/b.txt", "p/c.txt"]);
}

#[test]
fn markers_are_folders_and_a_file_with_a_folders_name_is_kept() {
    let mut fonds = Fonds::new();
    let objects = [
        ("p", "beside"),
        ("p/", ""),
        ("p/empty/", ""),
        ("p/nil", ""),
        ("p/x", "file"),
        ("p/x/y", "y"),
    ];
    MockBucket::start(&mut fonds, &objects);
    let (status, result) = publish(&fonds, "s3://archive/p");
    let expected = ["empty folder", "nil file", "x folder", "x/y file", "x (2) file"];
    assert_eq!(
        (status, columns(&fonds, &["path", "kind"])),
        (0, expected.map(String::from).into())
    );
    let warnings = problems(&result);
    assert!(["warning ", "warning x (2)"].iter().all(|it| warnings.contains(&it.to_string())));
}

#[test]
fn a_key_that_cannot_be_read_is_an_error_that_names_it() {
    let mut fonds = Fonds::new();
    let bucket = MockBucket::start(&mut fonds, &[("secret.txt", "outside")]);
    for (prefix, key, named) in [
        ("a", "a/../secret.txt", "a/.."),
        ("b", "b//x.txt", "b//"),
        ("c", "c/./x.txt", "c/."),
        ("d", "d/data/", "d/data/"),
    ] {
        bucket.put(key, "odd");
        bucket.put(&format!("{prefix}/plain.txt"), "plain");
        assert_fails(
            fonds.run(&["ingest", &format!("s3://archive/{prefix}"), "--ref", "R"]),
            named,
        );
    }
    assert_eq!(bucket.take_downloads(), [""; 0]);
    assert_fails(fonds.run(&["versions", "R"]), "no accession");
}

#[test]
fn an_emptied_or_unreachable_prefix_changes_nothing() {
    let mut fonds = Fonds::new();
    let bucket = MockBucket::start(&mut fonds, &[("p/a.txt", "a")]);
    publish(&fonds, "s3://archive/p");
    let versions = fonds.ok(&["versions", "R"]);
    bucket.objects.lock().unwrap().clear();
    assert_fails(fonds.run(&["ingest", "s3://archive/p", "--ref", "R"]), "there are no files");
    assert!(fonds.ok(&["verify", "R"]).contains("only copies"));

    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    fonds.env.push(("AWS_ENDPOINT".into(), format!("http://{}", silent.local_addr().unwrap())));
    fonds.env.push(("AWS_READ_TIMEOUT".into(), "50ms".into()));
    assert_fails(
        fonds.run(&["ingest", "s3://archive/p", "--ref", "R"]),
        "cannot read s3://archive/p",
    );
    assert_eq!(fonds.ok(&["versions", "R"]), versions);
}

#[test]
fn the_api_and_the_staff_pages_stay_inside_the_roots() {
    let mut fonds = Fonds::new();
    let bucket = MockBucket::start(
        &mut fonds,
        &[("in/R/a.txt", "a"), ("in-2/b.txt", "b"), ("also/c.txt", "c")],
    );
    fonds.configure("source_roots = ['s3://archive/in/']");
    let token = token(&fonds, "ingest");
    let server = fonds.serve(&["--source-root", "s3://archive/also"]);
    let outside = ["s3://archive/in-2", "s3://archive/absent", "s3://archive", "s3://other/in"];
    for path in outside.into_iter().chain(["s3://archive/in/../in-2", "s3:/archive/in", "R"]) {
        let call = server.call("POST", "/api/ingests").bearer(&token).json(&json!({"path": path}));
        assert_eq!(call.send().status, 403, "{path}");
    }
    assert!(bucket.requests.lock().unwrap().is_empty());

    for (path, status) in [("also", "done"), ("in/absent", "failed"), ("in/R", "done")] {
        let job = run_job(&server, &token, json!({"path": format!("s3://archive/{path}")}));
        assert_eq!(job["status"], status, "{job}");
    }
    let again = ingest_again(&fonds, &server, &token);
    assert_eq!((&again["path"], &again["status"]), (&json!("s3://archive/in/R"), &json!("done")));
    let events = fonds.ok(&["events", "R", "--json"]);
    assert!(events.contains("\"s3://archive/in/R: 1 added"), "{events}");
}
