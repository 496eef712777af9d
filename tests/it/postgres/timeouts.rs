//! No timeout of a server, a database, a role, a pooler or a proxy ends an ingest.

use std::{
    io::{Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::Duration,
};

use rustix::process::Signal;
use sqlx::{Connection, Executor};

use super::{
    servers::{PgBouncer, Postgres, archivist_url, newest_postgres},
    with_url,
};
use crate::support::{Fonds, Process, block_on, eventually, sample};

const INGEST: [&str; 5] = ["ingest", "source", "--ref", "R", "--publish"];

/// Keeps an ingest from saving a preview while `meanwhile` runs, and another waiting for that one.
fn assert_slow_ingests_succeed(
    postgres: &Postgres,
    url: &str,
    meanwhile: impl FnOnce(&mut Process),
) {
    let fonds: Fonds = with_url(url);
    fonds.write("a.png", sample::png(1)).ok(&["list"]);
    let mut blocker = postgres.connect("archive");
    block_on(blocker.execute("BEGIN; LOCK derivatives IN EXCLUSIVE MODE")).unwrap();
    let mut first = Process::start(fonds.command(&INGEST));
    eventually("the ingest is blocked", || {
        assert!(first.is_running(), "{}", first.output());
        let sql = "SELECT pid::text FROM pg_stat_activity WHERE wait_event = 'relation'";
        postgres.sql("archive", sql).pop()
    });
    let mut second = Process::start(fonds.command(&INGEST));
    meanwhile(&mut first);
    block_on(blocker.close()).unwrap();
    assert_eq!([first.wait(), second.wait()], [Some(0); 2]);
    assert!(fonds.ok(&["list"]).contains("published"));
}

/// A stopped process sends nothing to keep its connections alive.
fn pause(ingest: &mut Process) {
    ingest.signal(Signal::STOP);
    thread::sleep(Duration::from_secs(3));
    ingest.signal(Signal::CONT);
}

#[test]
fn timeouts_of_the_database_and_the_role_do_not_end_an_ingest() {
    let postgres = Postgres::start();
    postgres.sql(
        "postgres",
        "ALTER ROLE archivist SET idle_session_timeout = '1s';
         ALTER ROLE archivist SET idle_in_transaction_session_timeout = '1s';
         ALTER ROLE archivist IN DATABASE archive SET statement_timeout = '1s';
         ALTER DATABASE archive SET lock_timeout = '1s';
         ALTER DATABASE archive SET default_transaction_isolation = 'serializable'",
    );
    assert_slow_ingests_succeed(&postgres, &postgres.url("archive"), pause);
}

#[test]
#[ignore = "slow: scripts/test-slow"]
fn the_transaction_timeout_of_newer_versions_does_not_end_an_ingest() {
    let postgres = Postgres::start_with(&newest_postgres(), &[]);
    postgres.sql("postgres", "ALTER ROLE archivist SET transaction_timeout = '1s'");
    assert_slow_ingests_succeed(&postgres, &postgres.url("archive"), pause);
}

#[test]
fn the_idle_timeouts_of_pgbouncer_do_not_end_an_ingest() {
    let postgres = Postgres::start();
    let settings = "client_idle_timeout = 3\nidle_transaction_timeout = 3\n\
                    server_idle_timeout = 1\nserver_lifetime = 1";
    let pooler = PgBouncer::start(&postgres, settings);
    let wait = |_: &mut Process| thread::sleep(Duration::from_secs(5));
    assert_slow_ingests_succeed(&postgres, &pooler.url("archive"), wait);
    let log = pooler.process.output();
    assert!(!log.contains("idle transaction timeout"), "{log}");
}

#[test]
fn a_proxy_that_closes_idle_connections_does_not_end_an_ingest() {
    let postgres = Postgres::start();
    let port = start_proxy(postgres.port, Duration::from_secs(4));
    let wait = |_: &mut Process| thread::sleep(Duration::from_secs(6));
    assert_slow_ingests_succeed(&postgres, &archivist_url(port, "archive"), wait);
}

/// Closes a connection whose client has had its answer, and has sent nothing for `timeout`.
fn start_proxy(server_port: u16, timeout: Duration) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let forward = |mut from: &TcpStream, mut to: &TcpStream, waits: &AtomicBool, is_client| {
        let mut buffer = [0; 8192];
        loop {
            match from.read(&mut buffer) {
                Ok(length @ 1..) => {
                    // An answer ends with ReadyForQuery and a byte for the transaction's state.
                    let is_answered = buffer[..length - 1].ends_with(b"Z\0\0\0\x05");
                    waits.store(is_client || !is_answered, Ordering::SeqCst);
                    if to.write_all(&buffer[..length]).is_err() {
                        break;
                    }
                }
                Err(it)
                    if it.kind() == std::io::ErrorKind::WouldBlock
                        && waits.load(Ordering::SeqCst) => {}
                _ => break,
            }
        }
        let _ = to.shutdown(Shutdown::Both);
    };
    thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let server = TcpStream::connect(("127.0.0.1", server_port)).unwrap();
            client.set_read_timeout(Some(timeout)).unwrap();
            let up = Arc::new((client, server, AtomicBool::new(false)));
            let down = Arc::clone(&up);
            thread::spawn(move || forward(&up.0, &up.1, &up.2, true));
            thread::spawn(move || forward(&down.1, &down.0, &down.2, false));
        }
    });
    port
}
