//! Restoring a backup: into each kind of catalogue, under a running server, and when it must not be.

use std::fs;

use rustix::process::Signal;
use serde_json::json;

use super::{
    assert_fails, backup_of, file_with, original, read_tree,
    sample_archive::SampleArchive,
    servers::{PgBouncer, Postgres, as_ordinary_user},
    stopped_at, with_url,
};
use crate::{
    support::{Fonds, files_under, id_of, objects_in, write},
    upgrade::first_release,
};

/// An archive that has been backed up.
fn backed_up() -> (Fonds, SampleArchive) {
    let fonds = Fonds::new();
    let sample = SampleArchive::fill(&fonds);
    fonds.ok(&["backup", "backup"]);
    (fonds, sample)
}

fn sql(fonds: &Fonds, sql: &str) -> Vec<String> {
    fonds.database.as_ref().unwrap().sql(sql)
}

/// Every row, sequence, column, constraint, index, trigger, view and function, but for the rows
/// that a restore changes on purpose.
fn describe(fonds: &Fonds) -> Vec<String> {
    let tables = "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'
                  AND tablename NOT IN ('clock', 'invitations', '_sqlx_migrations')";
    let rows = sql(fonds, tables).into_iter().map(|it| format!("SELECT '{it}' || t FROM {it} t"));
    let schema = [
        "SELECT (sequencename, last_value)::text FROM pg_sequences WHERE schemaname = 'public'",
        "SELECT c::text FROM information_schema.columns, LATERAL (VALUES (table_name, column_name,
             data_type, column_default, is_nullable, is_identity)) c WHERE table_schema = 'public'",
        "SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint
         WHERE connamespace = 'public'::regnamespace",
        "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'",
        "SELECT pg_get_triggerdef(oid) || tgenabled::text FROM pg_trigger WHERE NOT tgisinternal",
        "SELECT definition FROM pg_views WHERE schemaname = 'public'",
        "SELECT prosrc FROM pg_proc WHERE pronamespace = 'public'::regnamespace",
    ];
    let queries: Vec<_> = rows.chain(schema.map(String::from)).collect();
    let mut lines = sql(fonds, &queries.join(";"));
    lines.sort();
    lines
}

#[test]
fn the_restored_catalogue_and_store_equal_those_that_were_backed_up() {
    let (old, _) = backed_up();
    let new = Fonds::new();
    let run = new.run(&["restore", &backup_of(&old), "--json"]);
    assert_eq!((run.status, &run.json()["accessions"]), (0, &json!(1)), "{run:#?}");
    assert!(run.stderr.contains("closed, withdrawn or removed since"), "{run:#?}");
    assert_eq!(describe(&new), describe(&old));
    assert_eq!(read_tree(new.path("data/store")), read_tree(old.path("data/store")));
    let invitations = "SELECT account::text FROM invitations";
    assert_eq!([&old, &new].map(|fonds| sql(fonds, invitations).len()), [1, 0]);

    new.write("b.txt", "b").ingest("S", &["--publish", "--copy"]);
    new.ok(&["access", "R", "a.png", "closed"]);
    new.ok(&["verify", "R"]);
}

#[test]
fn an_archive_moves_from_the_private_postgres_through_pgbouncer_and_back_while_serving() {
    let mut first = Fonds::private();
    first.wrapper = as_ordinary_user();
    let sample = SampleArchive::fill(&first);
    let _first_server = first.serve(&[]);
    first.ok(&["backup", "backup"]);

    let postgres = Postgres::start();
    let pooler = PgBouncer::start(&postgres, "");
    let second = with_url(&pooler.url("archive"));
    let server = second.serve(&[]);
    // The server caches that there is no such accession.
    assert_eq!(server.get("/iiif/manifest/R").status, 404);
    second.ok(&["restore", &backup_of(&first)]);
    assert_eq!(server.get("/iiif/manifest/R").status, 200);
    sample.assert_is_served_by(&server);
    second.ok(&["backup", "backup"]);
    let has_password = |bytes: &[u8]| bytes.windows(7).any(|it| it == b"hunter2");
    assert!(!read_tree(second.path("backup")).iter().any(|(_, bytes)| has_password(bytes)));

    let third = Fonds::private();
    third.ok(&["restore", &backup_of(&second)]);
    sample.assert_is_in(&third);
}

#[test]
fn the_store_that_was_backed_up_can_stay_and_is_mended() {
    let (mut fonds, sample) = backed_up();
    write(file_with(fonds.path("data/store"), b"closed"), "rotten");
    fonds.database = None;
    let result = fonds.run(&["restore", "backup", "--json"]).json();
    assert_eq!(result["copied"], 1);
    assert!(result["warnings"].to_string().contains("Stop using the old catalogue"), "{result}");
    sample.assert_is_in(&fonds);
}

#[test]
fn a_lost_store_is_restored_without_undoing_later_decisions() {
    let (fonds, _) = backed_up();
    fonds.ok(&["access", "R", "a.png", "closed"]);
    let store = fonds.path("data/store");
    fs::remove_dir_all(&store).unwrap();
    Fonds::new().ok(&["restore", &backup_of(&fonds), "--store", store.to_str().unwrap()]);
    fonds.ok(&["verify", "R"]);
    let server = fonds.serve(&[]);
    assert_eq!(["letter.pdf", "a.png"].map(|it| server.get(&original(it)).status), [200, 404]);
}

#[test]
fn the_first_release_is_backed_up_as_it_is_and_restored_into_this_one() {
    let (old, token) = first_release();
    let result = old.run(&["backup", "backup", "--json"]).json();
    let migrated = sql(&old, "SELECT max(version)::text FROM _sqlx_migrations");
    assert_eq!((&result["last_migration"], &migrated[0][..]), (&json!(4), "4"));
    assert_eq!(result["problems"], json!([]));

    let new = Fonds::new();
    new.ok(&["list"]);
    new.ok(&["restore", &backup_of(&old)]);
    for args in [&["manifest", "PP/1"][..], &["report", "PP/1"], &["decisions", "log", "PP/1"]] {
        assert_eq!(new.ok(args), old.ok(args));
    }
    let server = new.serve(&[]);
    let file = |path| server.get(&format!("/files/{}/original/name", id_of("PP/1", path)));
    assert_eq!(
        (&file("poems/tide.txt").text()[..], file("diary.txt").status),
        ("The tide is out", 404)
    );
    assert_eq!(server.call("GET", "/api/ingests").bearer(&token).send().status, 200);
}

#[test]
fn with_withdraw_nothing_is_public_and_no_queued_ingest_runs() {
    let old = Fonds::new();
    old.write("a.txt", "a").ingest("R", &["--publish"]);
    let token = old.ok(&["token", "create", "--role", "ingest"]);
    let old_server = old.serve(&["--no-workers", "--source-root", "source"]);
    let body = json!({ "path": ".", "reference": "S", "publish": true });
    let queued = old_server.call("POST", "/api/ingests").bearer(&token).json(&body).send().json();
    old.ok(&["backup", "backup"]);

    let new = Fonds::new();
    let server = new.serve(&[]);
    assert_eq!(
        new.run(&["restore", &backup_of(&old), "--withdraw", "--json"]).json()["withdrawn"],
        1
    );
    assert_ne!(server.get(&original("a.txt")).status, 200);
    assert_eq!(new.run(&["events", "R", "--json"]).json()[0]["kind"], "withdraw");
    let address = format!("/api/ingests/{}", queued["id"].as_str().unwrap());
    assert_eq!(server.call("GET", &address).bearer(&token).send().json()["status"], "failed");

    let source = old.path("source");
    assert_eq!(new.run(&["ingest", source.to_str().unwrap(), "--ref", "R", "--publish"]).status, 3);
    new.ok(&["publish", "R"]);
    assert_eq!(server.get(&original("a.txt")).text(), "a");
}

#[test]
fn a_change_to_any_file_of_a_backup_is_found_before_anything_is_made() {
    let (old, _) = backed_up();
    let new = Fonds::private();
    let restore = ["restore", &backup_of(&old)];
    for file in files_under(old.path("backup/files")) {
        let good = fs::read(&file).unwrap();
        let mut bad = good.clone();
        match bad.last_mut() {
            Some(byte) => *byte ^= 1,
            None => bad.push(0),
        }
        write(&file, bad);
        assert_fails(new.run(&restore), file.to_str().unwrap());
        fs::remove_file(&file).unwrap();
        assert_fails(new.run(&["restore", "--check", &backup_of(&old)]), "damaged");
        write(&file, good);
    }
    let manifest = old.path("backup/manifest.json");
    let good = fs::read_to_string(&manifest).unwrap();
    for (from, to, words) in [
        ("\"last_value\": 1", "\"last_value\": 0", "checksum does not match"),
        ("\"format\": 1", "\"format\": 2", "newer fonds"),
        ("{", "", "damaged"),
    ] {
        write(&manifest, good.replacen(from, to, 1));
        assert_fails(new.run(&restore), words);
    }
    write(&manifest, good);
    new.ok(&["restore", "--check", &backup_of(&old)]);
    assert!(!new.path("data").exists());
}

#[test]
fn a_catalogue_with_data_or_another_archives_store_is_refused_untouched() {
    let (old, _) = backed_up();
    let other = Fonds::new();
    other.write("b.txt", "b").ingest("S", &["--copy"]);
    let state = || (describe(&other), read_tree(other.path("data/store")));
    let before = state();
    assert_fails(other.run(&["restore", &backup_of(&old)]), "already has data");

    let new = Fonds::new();
    let store = other.path("data/store");
    let args = ["restore", &backup_of(&old), "--store", store.to_str().unwrap()];
    assert_fails(new.run(&args), "neither empty nor the one that was backed up");
    assert_eq!((state(), describe(&new)), (before, Vec::new()));

    new.ok(&["token", "create", "--role", "admin"]);
    assert_fails(new.run(&["restore", &backup_of(&old)]), "in the table tokens");
}

#[test]
fn a_restore_that_fails_or_is_killed_shows_nothing_and_can_be_run_again() {
    let (old, sample) = backed_up();
    let new = Fonds::new();
    let restore = ["restore", &backup_of(&old)];
    let server = new.serve(&[]);

    // A folder stands where one object belongs.
    let object = file_with(old.path("data/store"), b"closed");
    let name = object.strip_prefix(old.path("data/store")).unwrap();
    let obstacle = new.path("data/store").join(name);
    fs::create_dir_all(obstacle.join("in the way")).unwrap();
    assert_fails(new.run(&restore), "cannot restore the object");
    assert_eq!(objects_in(new.path("data/store")).len(), 0);
    fs::remove_dir_all(obstacle).unwrap();

    let mut killed = stopped_at(&new, &restore, "objects-restored");
    assert_fails(new.run(&restore), "another restore");
    assert_eq!(server.get("/iiif/manifest/R").status, 404);
    killed.signal(Signal::KILL);
    killed.wait();
    assert_eq!(new.run(&["list", "--json"]).json(), json!([]));

    // The lock is held until Postgres has ended the session of the killed process.
    let again = crate::support::eventually("the lock is free", || {
        let run = new.run(&["restore", &backup_of(&old), "--json"]);
        (!run.stderr.contains("another restore")).then_some(run)
    });
    assert_eq!(again.json()["copied"], 0);
    sample.assert_is_served_by(&server);
}

#[test]
fn what_is_put_into_the_catalogue_during_a_restore_is_not_lost() {
    let (old, _) = backed_up();
    let new = Fonds::new();
    let mut restore = stopped_at(&new, &["restore", &backup_of(&old)], "objects-restored");
    new.ok(&["token", "create", "--role", "admin", "--name", "meanwhile"]);
    restore.signal(Signal::CONT);
    assert_eq!(restore.wait(), Some(1));
    assert!(new.ok(&["token", "list"]).contains("meanwhile"));
    assert_eq!(new.run(&["list", "--json"]).json(), json!([]));
}

#[test]
fn a_table_that_no_list_names_is_backed_up_and_what_is_not_ours_is_not_dropped() {
    let old = Fonds::new();
    old.ok(&["list"]);
    sql(
        &old,
        "CREATE TABLE \"Odd \"\"one\" (id serial); INSERT INTO \"Odd \"\"one\" DEFAULT VALUES",
    );
    old.ok(&["backup", "backup"]);
    let manifest = fs::read(old.path("backup/manifest.json")).unwrap();
    let manifest: serde_json::Value = serde_json::from_slice(&manifest).unwrap();
    let dump = &manifest["tables"][0];
    assert_eq!((&dump["name"], &dump["rows"]), (&json!("Odd \"one"), &json!(1)));

    let new = Fonds::new();
    sql(&new, "CREATE VIEW theirs AS SELECT 'kept'::text");
    let run = new.run(&["restore", &backup_of(&old)]);
    assert!(run.status == 0 && run.stderr.contains("these tables: Odd \"one"), "{run:#?}");
    assert_eq!(sql(&new, "TABLE theirs"), ["kept"]);
}
