//! The private Postgres, and backups of either kind of catalogue.

use std::{fs, process::Command};

use rustix::process::Signal;

use super::original;
use crate::support::{Fonds, Run, eventually, id_of, sample};

#[test]
fn commands_share_the_private_server_and_the_last_one_stops_it() {
    let mut fonds = Fonds::private();
    let data = fonds.path("a long name for a folder ".repeat(6)).join("data");
    fonds.env.push(("FONDS_DATA_DIR".into(), data.display().to_string()));
    let pid_file = data.join("postgres/cluster/postmaster.pid");
    fonds.write("a.txt", "a");
    std::thread::scope(|threads| {
        for reference in ["A", "B", "R"] {
            threads.spawn(|| fonds.ingest(reference, &["--publish"]));
        }
    });
    assert!(!pid_file.exists());

    let mut server = fonds.serve(&[]);
    let started = fs::read_to_string(&pid_file).unwrap();
    assert_eq!(fonds.run(&["list", "--json"]).json().as_array().unwrap().len(), 3);
    assert_eq!(fs::read_to_string(&pid_file).unwrap(), started);
    assert_eq!(started.lines().nth(5), Some(""), "it must listen on no TCP address");
    server.process.signal(Signal::TERM);
    assert_eq!((server.process.wait(), pid_file.exists()), (Some(0), false));
}

#[test]
fn it_comes_back_after_kill_9_of_either_side() {
    let fonds = Fonds::private();
    fonds.write("a.txt", "a").ingest("R", &["--publish"]);
    let mut server = fonds.serve(&[]);
    fonds.kill_postgres();
    eventually("the server answers again", || {
        (server.get(&original("a.txt")).status == 200).then_some(())
    });
    fonds.ok(&["withdraw", "R"]);
    assert_ne!(server.get(&original("a.txt")).status, 200);

    server.process.signal(Signal::KILL);
    server.process.wait();
    fonds.kill_postgres();
    assert!(fonds.ok(&["list"]).contains("draft"));
    assert!(!fonds.path("data/postgres/cluster/postmaster.pid").exists());
}

/// An accession with a closed file, whose source is gone.
fn fill(fonds: &Fonds) -> String {
    fonds
        .write("a.png", sample::png(1))
        .write("closed.txt", "closed")
        .ingest("R", &["--publish", "--copy"]);
    fonds.ok(&["access", "R", "closed.txt", "closed"]);
    fs::remove_dir_all(fonds.path("source")).unwrap();
    fonds.ok(&["manifest", "R"])
}

fn assert_restored(fonds: &Fonds, manifest: &str) {
    assert_eq!(fonds.ok(&["manifest", "R"]), manifest);
    let server = fonds.serve(&[]);
    assert_eq!(
        (server.get(&original("a.png")).body, server.get(&original("closed.txt")).status),
        (sample::png(1), 404)
    );
    assert_eq!(
        server.get(&format!("/iiif/image/{}/full/48,32/0/default.jpg", id_of("R", "a.png"))).status,
        200
    );
    fonds.ok(&["verify", "R"]);
}

fn succeed(command: &mut Command) {
    let run = Run::of(command);
    assert_eq!(run.status, 0, "{run:?}");
}

#[test]
fn a_copy_of_a_data_directory_at_rest_is_a_backup() {
    let (old, new) = (Fonds::private(), Fonds::private());
    let manifest = fill(&old);
    succeed(Command::new("cp").arg("-R").args([old.path("data"), new.path("data")]));
    drop(old);
    assert_restored(&new, &manifest);
}

#[test]
fn a_dump_and_the_store_are_a_backup() {
    let (old, new) = (Fonds::new(), Fonds::new());
    let manifest = fill(&old);
    drop(old.serve(&[]));
    let initdb = fonds::parts::postgres_bin().unwrap().join("initdb").canonicalize().unwrap();
    let tool = |name| Command::new(initdb.with_file_name(name));
    let url = |fonds: &Fonds| fonds.database.as_ref().unwrap().url();
    succeed(
        tool("pg_dump")
            .args(["--format=custom", "--dbname", &url(&old), "--file"])
            .arg(new.path("dump")),
    );
    succeed(
        tool("pg_restore")
            .args(["--no-owner", "--exit-on-error", "--dbname", &url(&new)])
            .arg(new.path("dump")),
    );
    fs::create_dir(new.path("data")).unwrap();
    succeed(Command::new("cp").arg("-R").args([old.path("data/store"), new.path("data/store")]));
    drop(old);
    assert_restored(&new, &manifest);
}

#[test]
fn a_catalogue_from_a_newer_release_is_refused_untouched() {
    let fonds = Fonds::new();
    fonds.ok(&["list"]);
    let sql = "INSERT INTO _sqlx_migrations VALUES (9999, 'later', now(), true, '', 0)";
    fonds.database.as_ref().unwrap().sql(sql);
    let run = fonds.run(&["list"]);
    assert!(run.status == 1 && run.stderr.contains("newer fonds"), "{run:?}");
}
