//! The tables of databases.

use super::{fixtures::run, shown::Shown};
use crate::support::{self, Fonds};

const NOTES: &str = r#"
    CREATE TABLE "my ""notes""" (id INTEGER PRIMARY KEY, "the text" TEXT, picture BLOB);
    INSERT INTO "my ""notes""" VALUES (1, 'Zoë', x'41424344'), (2, NULL, NULL);
    CREATE TABLE tags (name);
    INSERT INTO tags VALUES ('proofs');
    CREATE VIEW endless AS WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n) SELECT i FROM n;
    PRAGMA journal_mode = WAL;
"#;

#[test]
fn sqlite_shows_every_table_but_no_view_and_no_binary_cell() {
    let fonds = Fonds::new();
    let work = fonds.path("work");
    support::write(work.join("notes.sql"), NOTES);
    run(&work, "sqlite3 -init notes.sql notes.db VACUUM");
    run(&work, "sqlite3 empty.db VACUUM");
    let notes = std::fs::read(work.join("notes.db")).unwrap();
    fonds.write("notes.db", &notes).write("cut.db", &notes[..2000]);
    fonds.write("empty.db", std::fs::read(work.join("empty.db")).unwrap());
    let shown = Shown::of(fonds);

    shown.has("notes.db", "content", "");
    assert_eq!(
        shown.text("notes.db").trim(),
        "my \"notes\"\nid\t\"the text\"\tpicture\n1\t\"Zoë\"\t\n2\t\t\n\ntags\nname\nproofs"
    );
    shown.has("empty.db", "card", "blank");
    shown.has("cut.db", "card", "damaged");
}

#[test]
fn an_access_database_with_a_password_is_told_from_a_damaged_one() {
    let database = |key: &[u8; 4]| {
        let mut bytes = vec![0; 3 * 4096];
        bytes[..21].copy_from_slice(b"\0\x01\0\0Standard ACE DB\0\x02");
        bytes[0x3e..0x42].copy_from_slice(key);
        bytes
    };
    let fonds = Fonds::new();
    fonds.write("locked.accdb", database(b"key!"));
    fonds.write("blank.accdb", database(b"\xfb\x8a\xbc\x4e"));
    let shown = Shown::of(fonds);

    shown.has("locked.accdb", "card", "encrypted");
    shown.has("blank.accdb", "card", "damaged");
}
