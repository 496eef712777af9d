//! Workers: who runs a job, how often, and who is told.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpListener,
};

use hmac::{Hmac, KeyInit, Mac};
use rustix::process::Signal;
use serde_json::{Value, json};

use super::Api;
use crate::support::{Fonds, Process};

/// A file that takes long to hash and no room on the disk.
fn endless(fonds: &Fonds) {
    fonds.write("huge/disk.img", "");
    std::fs::File::create(fonds.path("source/huge/disk.img")).unwrap().set_len(1 << 40).unwrap();
}

fn is_reading(ingest: &Value) -> bool {
    ingest["status"] == "running" && ingest["progress"]["bytes"].as_u64() > Some(0)
}

#[test]
fn a_huge_ingest_lets_a_small_one_by_and_can_be_cancelled() {
    let fonds = Fonds::new();
    endless(&fonds);
    fonds.write("small/a.txt", "a");
    let api = Api::start(&fonds, &[]);
    let huge = api.submit(json!({"path": "huge", "publish": true}));
    assert_eq!(api.until(&huge, is_reading)["progress"]["total_bytes"], 1_u64 << 40);
    let behind = api.submit(json!({"path": "small", "reference": "huge"}));
    assert_eq!(api.ended(&api.submit(json!({"path": "small"})))["status"], "done");

    assert_eq!(api.call("GET", &behind).json()["status"], "queued");
    assert_eq!(api.call("DELETE", &behind).json()["status"], "cancelled");
    assert_eq!(api.call("DELETE", &huge).status, 202);
    assert_eq!(api.ended(&huge)["status"], "cancelled");
    assert_eq!(api.call("GET", "/api/accessions/huge").status, 404);
}

#[test]
fn a_stopped_worker_hands_its_job_back_and_one_that_keeps_dying_is_given_up() {
    let fonds = Fonds::new();
    endless(&fonds);
    let api = Api::start(&fonds, &["--no-workers"]);
    let address = api.submit(json!({"path": "huge"}));
    let mut worker = Process::start(fonds.command(&["worker", "--log-format", "json"]));
    api.until(&address, is_reading);
    worker.signal(Signal::TERM);
    assert_eq!(
        (worker.wait(), &api.call("GET", &address).json()["status"]),
        (Some(0), &json!("queued"))
    );
    let first_line: Value = serde_json::from_str(worker.output().lines().next().unwrap()).unwrap();
    assert_eq!(first_line["message"], "taking jobs");

    // Stands for four deaths, each of which would take the queue a quarter of a minute to notice.
    let database = fonds.database.as_ref().unwrap();
    assert_eq!(
        database.sql("UPDATE job_starts SET count = count + 4 RETURNING count::text"),
        ["4"]
    );
    let mut worker = Process::start(fonds.command(&["worker"]));
    api.until(&address, is_reading);
    worker.signal(Signal::KILL);
    let _next = Process::start(fonds.command(&["worker"]));
    let ingest = api.ended(&address);
    assert!(
        ingest["status"] == "failed" && ingest["error"].as_str().unwrap().contains("5 attempts"),
        "{ingest}"
    );
}

#[test]
fn the_webhook_is_signed_and_tried_until_it_is_taken() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut fonds = Fonds::new();
    fonds.configure(&format!(
        "[[webhooks]]\nurl = \"http://{}/done\"\nsecret = \"s3\"\n",
        listener.local_addr().unwrap()
    ));
    fonds.write("box/a.txt", "a");
    let api = Api::start(&fonds, &[]);
    let ingest = api.ended(&api.submit(json!({"path": "box"})));

    for status in ["500 No", "204 Yes"] {
        let mut connection = BufReader::new(listener.accept().unwrap().0);
        let head: Vec<String> = (&mut connection)
            .lines()
            .map(Result::unwrap)
            .take_while(|line| !line.is_empty())
            .collect();
        let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name)).unwrap();
        let mut body = String::new();
        (&mut connection)
            .take(header("content-length: ").parse().unwrap())
            .read_to_string(&mut body)
            .unwrap();
        write!(connection.get_mut(), "HTTP/1.1 {status}\r\ncontent-length: 0\r\n\r\n").unwrap();

        assert_eq!(
            (head[0].as_str(), serde_json::from_str::<Value>(&body).unwrap()),
            ("POST /done HTTP/1.1", ingest.clone())
        );
        let signed = Hmac::<sha2::Sha256>::new_from_slice(b"s3")
            .unwrap()
            .chain_update(format!("{}.{body}", header("fonds-timestamp: ")));
        assert_eq!(header("fonds-signature: sha256="), hex::encode(signed.finalize().into_bytes()));
    }
}
