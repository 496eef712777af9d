//! Databases that fonds cannot use are refused, with the reason.

use super::{assert_fails, backup_of, sample_archive::SampleArchive, servers::Postgres, with_url};
use crate::support::Fonds;

fn create_database(postgres: &Postgres, name: &str, encoding: &str) -> Fonds {
    let options = format!("OWNER archivist ENCODING '{encoding}' TEMPLATE template0");
    postgres.sql("postgres", &format!("CREATE DATABASE {name} {options}"));
    with_url(&postgres.url(name))
}

#[test]
fn a_latin1_database_gets_no_catalogue_and_one_that_has_one_can_be_moved() {
    let postgres = Postgres::start();
    let old = with_url(&postgres.url("archive"));
    old.write("a.txt", "a").ingest("R", &["--publish"]);
    // As an earlier release could leave it. All its text is ASCII so far.
    let sql = "UPDATE pg_database SET encoding = pg_char_to_encoding('LATIN1')";
    postgres.sql("postgres", &format!("{sql} WHERE datname = 'archive'"));
    let message = "is LATIN1, and fonds needs UTF8";
    assert_fails(old.run(&["doctor"]), message);
    let run = old.run(&["access", "R", "a.txt", "closed", "--reason", "privé"]);
    assert!(run.status == 0 && run.stderr.contains(message), "{run:#?}");
    old.ok(&["backup", "backup"]);

    let latin1 = create_database(&postgres, "latin1", "LATIN1");
    for args in [&["doctor"][..], &["list"], &["restore", &backup_of(&old)]] {
        assert_fails(latin1.run(args), message);
    }
    let tables = "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'";
    assert_eq!(postgres.sql("latin1", tables), [""; 0]);

    let new = create_database(&postgres, "utf8", "UTF8");
    new.ok(&["restore", &backup_of(&old)]);
    assert!(new.ok(&["decisions", "log", "R"]).contains("privé"));
}

/// It is what `initdb` chooses on a machine without a locale.
#[test]
fn an_sql_ascii_database_holds_every_script() {
    let postgres = Postgres::start();
    let old = create_database(&postgres, "bytes", "SQL_ASCII");
    let sample = SampleArchive::fill(&old);
    sample.assert_is_in(&old);
    old.ok(&["backup", "backup"]);
    let new = with_url(&postgres.url("archive"));
    new.ok(&["restore", &backup_of(&old)]);
    sample.assert_is_in(&new);
}

#[test]
fn doctor_finds_a_database_that_cannot_be_written() {
    let postgres = Postgres::start();
    assert_fails(with_url(&postgres.url("postgres")).run(&["doctor"]), "the database's owner");
    postgres.sql("postgres", "ALTER DATABASE archive SET default_transaction_read_only = on");
    assert_fails(with_url(&postgres.url("archive")).run(&["doctor"]), "read-only");
}
