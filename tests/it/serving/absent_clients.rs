//! Requests that wait, and clients that leave before their answer. A lock on a table holds the work.

use std::{fs::File, net::Shutdown, time::SystemTime};

use serde_json::json;
use sqlx::{AssertSqlSafe, Connection, PgConnection};

use super::{RawClient, metric, wait_for_metric};
use crate::{
    review::person::token,
    support::{Fonds, block_on, eventually, id_of},
};

const SEARCHING: &str = "fonds_queue_running{queue=\"search\"}";
const WAITING: &str = "fonds_queue_waiting{queue=\"search\"}";

fn published(settings: &str) -> Fonds {
    let mut fonds = Fonds::new();
    fonds.configure(settings);
    fonds.write("a.txt", "heron").write("b.txt", "egret").ingest("R", &["--publish"]);
    fonds
}

/// Until the connection is dropped.
fn lock_table(fonds: &Fonds, table: &str) -> PgConnection {
    block_on(async {
        let url = fonds.database.as_ref().unwrap().url();
        let mut connection = PgConnection::connect(&url).await.unwrap();
        let sql = AssertSqlSafe(format!("BEGIN; LOCK TABLE {table}"));
        sqlx::raw_sql(sql).execute(&mut connection).await.unwrap();
        connection
    })
}

fn unlock(connection: PgConnection) {
    block_on(connection.close()).unwrap();
}

fn statements_waiting(fonds: &Fonds) -> usize {
    let sql = "SELECT query FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    fonds.database.as_ref().unwrap().sql(sql).len()
}

#[test]
fn a_flood_of_searches_is_bounded_stops_nothing_else_and_is_dropped_when_its_clients_leave() {
    let fonds = published("[serving]\nqueue = 50\nqueue_seconds = 600\nquery_seconds = 600");
    let server = fonds.serve(&[]);
    let lock = lock_table(&fonds, "texts");
    let search = |number| RawClient::get(&server, &format!("/iiif/search/R?q=word{number}"));
    let clients: Vec<_> = (0..54).map(search).collect();
    wait_for_metric(&server, WAITING, 50.0);

    for path in ["/iiif/search/R?q=heron", "/browse/R?q=heron"] {
        let refused = server.get(path);
        assert_eq!((refused.status, refused.header("retry-after")), (503, "2"), "{path}");
    }
    for path in ["/readyz", "/iiif/manifest/R", "/browse/R"] {
        assert_eq!(server.get(path).status, 200, "{path}");
    }
    let decision = json!({"paths": ["b.txt"], "access": "closed"});
    let close = server.call("POST", "/api/decisions/R").bearer(&token(&fonds, "reviewer"));
    assert!(close.json(&decision).send().status < 300);

    drop(clients);
    wait_for_metric(&server, "fonds_http_abandoned_total", 54.0);
    assert_eq!([SEARCHING, WAITING].map(|series| metric(&server, series)), [0.0; 2]);
    assert!(statements_waiting(&fonds) <= 4);
    unlock(lock);
    assert!(server.get("/iiif/search/R?q=heron").text().contains("a.txt"));
}

#[test]
fn the_server_stays_ready_while_every_reading_connection_is_stuck() {
    let fonds = published("serving.query_seconds = 600");
    let server = fonds.serve(&[]);
    let original = format!("/files/{}/original/x", id_of("R", "a.txt"));
    assert_eq!(server.get(&original).status, 200);
    let _lock = lock_table(&fonds, "entries");
    let unknown = |number: u32| format!("/iiif/canvas/{}", id_of("R", &number.to_string()));
    let _clients: Vec<_> =
        (0..60).map(|number| RawClient::get(&server, &unknown(number))).collect();
    eventually("the pool is stuck", || (statements_waiting(&fonds) >= 12).then_some(()));

    assert_eq!(["/readyz", &original].map(|path| server.get(path).status), [200; 2]);
}

#[test]
fn a_statement_that_takes_too_long_is_ended_and_answered_with_503() {
    let fonds = published("serving.query_seconds = 1");
    let server = fonds.serve(&[]);
    let _lock = lock_table(&fonds, "texts");
    let reply = server.get("/iiif/search/R?q=heron");
    assert_eq!((reply.status, reply.header("retry-after")), (503, "2"));
    assert_eq!(statements_waiting(&fonds), 0);
}

#[test]
fn a_file_is_closed_although_the_client_left_before_the_answer() {
    let fonds = published("");
    let server = fonds.serve(&[]);
    let body = json!({"paths": ["a.txt"], "access": "closed"}).to_string();
    let request = format!(
        "POST /api/decisions/R HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer {}\r\n\
         Content-Length: {}\r\n\r\n{body}",
        token(&fonds, "reviewer"),
        body.len()
    );
    let lock = lock_table(&fonds, "decisions");
    let client = RawClient::send(&server, &request);
    eventually("the decision waits", || (statements_waiting(&fonds) > 0).then_some(()));
    drop(client);
    // A read that is abandoned later is dropped, so the change has had its chance to be.
    drop(RawClient::get(&server, "/iiif/manifest/R"));
    wait_for_metric(&server, "fonds_http_abandoned_total", 1.0);
    unlock(lock);
    eventually("it is closed", || (fonds.row("R", "a.txt")["access"] == "closed").then_some(()));
}

#[test]
fn a_client_that_closes_only_its_sending_half_is_answered() {
    let fonds = published("");
    let server = fonds.serve(&[]);
    let mut client = RawClient::get(&server, "/healthz");
    client.0.shutdown(Shutdown::Write).unwrap();
    assert_eq!(client.status(), 200);
}

#[test]
fn a_request_whose_body_stops_arriving_is_refused() {
    let fonds = published("serving.stall_seconds = 1");
    let server = fonds.serve(&[]);
    let request = "POST /review/sign-in HTTP/1.1\r\nHost: test\r\nContent-Length: 100\r\n\
                   Content-Type: application/x-www-form-urlencoded\r\n\r\nname=a";
    assert_eq!(RawClient::send(&server, request).status(), 400);
}

#[test]
fn touched_files_take_turns_to_be_hashed_and_an_abandoned_hash_is_not_repeated() {
    const HASHING: &str = "fonds_queue_running{queue=\"hashing\"}";
    let mut fonds = Fonds::new();
    fonds.configure("cores = 1\nserving.queue = 0");
    fonds.write("a.bin", "").write("b.txt", "egret");
    let large = File::options().write(true).open(fonds.path("source/a.bin")).unwrap();
    large.set_len(4 << 30).unwrap();
    fonds.ingest("R", &["--publish"]);
    large.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    fonds.write("b.txt", "egret");
    let server = fonds.serve(&[]);
    let [a, b] = ["a.bin", "b.txt"].map(|name| format!("/files/{}/original/x", id_of("R", name)));

    let client = RawClient::get(&server, &a);
    wait_for_metric(&server, HASHING, 1.0);
    assert_eq!(server.get(&b).status, 503);
    drop(client);
    wait_for_metric(&server, HASHING, 0.0);
    let read_before = server.bytes_read();
    assert_eq!(server.call("HEAD", &a).send().status, 200);
    assert!(server.bytes_read() - read_before < 1 << 30);
    assert_eq!(server.get(&b).text(), "egret");
}
