//! `fonds access` and `fonds token`.

use crate::support::{Fonds, id_of};

#[test]
fn a_path_is_found_however_it_is_typed_and_an_unknown_one_is_an_error() {
    let fonds = Fonds::new();
    fonds.write("Zoe\u{308}/café.txt", "a letter").write("copy.txt", "a letter");
    fonds.ingest("R", &[]);
    let path = "Zoe\u{308}/café.txt";
    let absolute = fonds.path("source").canonicalize().unwrap().join(path).display().to_string();
    let spellings = ["Zoë/café.txt", ".\\Zoë\\cafe\u{301}.txt", &id_of("R", path), &absolute];
    for (typed, level) in spellings.into_iter().zip(["closed", "advisory"].into_iter().cycle()) {
        let run = fonds.run(&["access", "R", typed, level]);
        assert!(run.stderr.contains("A copy is still open: copy.txt"), "{typed}: {run:?}");
        assert_eq!(fonds.row("R", path)["access"], level, "{typed}");
    }
    for unknown in ["Zoe/café.txt", ""] {
        let run = fonds.run(&["access", "R", unknown, "closed"]);
        assert_eq!(run.status, 1);
        assert!(run.stderr.contains("holds nothing at"), "{run:?}");
    }
    fonds.ok(&["access", "R", ".", "restricted"]);
    assert_eq!(fonds.row("R", "copy.txt")["access"], "restricted");
}

#[test]
fn a_token_is_stored_hashed_and_stops_working_when_revoked() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "a letter").ingest("R", &["--publish"]);
    fonds.ok(&["access", "R", "a.txt", "restricted"]);
    let token = fonds.ok(&["token", "create", "--role", "reader", "--name", "reading room"]);
    let stored = fonds.database.as_ref().unwrap().sql("SELECT t::text FROM tokens t");
    assert!(!stored[0].contains(token.trim().trim_start_matches("fonds_")));

    let server = fonds.serve(&[]);
    let original = format!("/files/{}/original/a.txt", id_of("R", "a.txt"));
    assert_eq!(server.get(&original).status, 401);
    assert_eq!(server.call("GET", &original).bearer(&token).send().text(), "a letter");
    assert!(fonds.ok(&["token", "list"]).contains("reading room"));
    fonds.ok(&["token", "revoke", "1"]);
    assert_eq!(server.call("GET", &original).bearer(&token).send().status, 401);
}
