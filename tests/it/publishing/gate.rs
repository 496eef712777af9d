//! What cannot be followed stops at the gate, however publishing is asked for.

use std::fs;

use serde_json::json;

use super::{in_days, original, post, rename, republish, statuses, with_closed};
use crate::{
    review::person::token,
    support::{Fonds, eventually},
};

const PAPERS: [(&str, &str); 2] = [("medical/m.txt", "secret"), ("poem.txt", "poem")];

#[test]
fn a_closed_file_that_is_renamed_and_edited_stops_every_way_of_publishing() {
    let fonds = with_closed(&PAPERS, "medical/m.txt");
    rename(&fonds, "medical/m.txt", "notes.txt");
    fonds.write("notes.txt", "secret, edited");
    let (status, problems) = republish(&fonds);
    assert_eq!((status, problems.len()), (3, 1));
    assert!(
        problems[0].starts_with("medical/m.txt: was closed") && problems[0].ends_with("notes.txt")
    );
    assert_eq!(republish(&fonds), (3, problems));
    for flags in [&[][..], &["--incomplete"], &["--dry-run"]] {
        assert_eq!(fonds.run(&[&["publish", "R"], flags].concat()).status, 3, "{flags:?}");
    }
    let server = fonds.serve(&["source", "--ref", "R"]);
    let (job, staff) = (token(&fonds, "ingest"), token(&fonds, "reviewer"));
    let refusal = post(&server, &staff, "/api/publish/R", json!({}));
    assert_eq!((refusal.status, &refusal.json()["concerns"][0]["check"]), (409, &json!("lost")));
    let tries = ["?incomplete=true", "?accept=all"];
    assert_eq!(
        tries.map(|query| post(&server, &job, &format!("/api/publish/R{query}"), json!({})).status),
        [409, 403]
    );
    assert_eq!(statuses(&server, ["poem.txt", "notes.txt"]), [200, 404]);

    // Deciding settles it, and for good.
    fonds.ok(&["access", "R", "notes.txt", "closed"]);
    assert_eq!(republish(&fonds).0, 0);
    fonds.write("verse.txt", "verse");
    assert_eq!(republish(&fonds).0, 0);
    assert_eq!(statuses(&server, ["verse.txt", "notes.txt"]), [200, 404]);
}

#[test]
fn a_loss_counts_from_the_next_addition_and_until_it_is_accepted() {
    let fonds = with_closed(&PAPERS, "medical");
    fs::remove_dir_all(fonds.path("source/medical")).unwrap();
    rename(&fonds, "poem.txt", "verse.txt");
    assert_eq!(republish(&fonds).0, 0);
    fonds.write("new.txt", "new").ingest("R", &[]);
    rename(&fonds, "new.txt", "newer.txt");
    let (status, problems) = republish(&fonds);
    assert!(
        status == 3 && problems[0].starts_with("medical: ") && problems[0].ends_with("newer.txt"),
        "{problems:?}"
    );

    let id = fonds.run(&["publish", "R", "--dry-run"]).stdout[..12].to_owned();
    fonds.ok(&["publish", "R", "--accept", &id, "--reason", "The donor took it back"]);
    let events = fonds.run(&["events", "R", "--json"]).json();
    assert_eq!([&events[0]["kind"], &events[1]["kind"]], ["publish", "accept"]);
    assert!(events[1]["detail"].as_str().unwrap().ends_with("The donor took it back"));
    fonds.write("newest.txt", "newest");
    assert_eq!(republish(&fonds).0, 0);
}

#[test]
fn a_draft_that_was_never_published_has_the_same_gate() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "secret").write("poem.txt", "poem").ingest("R", &[]);
    fonds.ok(&["access", "R", "a.txt", "restricted"]);
    fs::remove_file(fonds.path("source/a.txt")).unwrap();
    fonds.write("b.txt", "secret, edited");
    assert_eq!(republish(&fonds).0, 3);
}

#[test]
fn a_copy_of_a_closed_folder_is_stopped_until_staff_decide_on_it() {
    for (level, status) in [("closed", 404), ("open", 200)] {
        let fonds = with_closed(&PAPERS, "medical");
        fonds.write("backup/m.txt", "secret");
        let expected = "backup/m.txt: would be open, but has the same bytes as medical/m.txt in R, which is closed with its folder. If that was copied, decide on the whole copy";
        assert_eq!(republish(&fonds), (3, vec![expected.to_owned()]));
        fonds.ok(&["access", "R", "backup", "advisory"]);
        assert_eq!(republish(&fonds).0, 3);
        fonds.ok(&["decisions", "undo", "R", "2"]);
        fonds.ok(&["access", "R", "backup", level]);
        assert_eq!(republish(&fonds).0, 0);
        assert_eq!(statuses(&fonds.serve(&[]), ["backup/m.txt"]), [status]);
    }
}

#[test]
fn empty_files_bytes_that_are_public_and_an_excluded_duplicate_stop_nothing() {
    let fonds = Fonds::new();
    fonds
        .write("a/empty", "")
        .write("a/poem.txt", "poem")
        .write("poem.txt", "poem")
        .ingest("R", &["--publish"]);
    fonds.ok(&["access", "R", "a", "closed"]);
    fonds
        .write("empty", "")
        .write("poem 2.txt", "poem")
        .write("one.txt", "twin")
        .write("two.txt", "twin");
    fonds.ingest("R", &[]);
    fs::write(fonds.path("sheet.csv"), "path,excluded\ntwo.txt,yes\n").unwrap();
    fonds.ok(&["decisions", "import", "R", "sheet.csv"]);
    assert_eq!(republish(&fonds), (0, vec![]));
}

#[test]
fn a_second_reference_for_the_folder_is_stopped_even_for_an_ingest_token() {
    let fonds = with_closed(&PAPERS, "medical");
    let (server, job) = (
        fonds.serve(&["--source-root", fonds.path("").to_str().unwrap()]),
        token(&fonds, "ingest"),
    );
    let started = post(
        &server,
        &job,
        "/api/ingests",
        json!({ "path": "source", "reference": "S", "publish": true }),
    );
    let ticket = eventually("the ingest ends", || {
        Some(server.call("GET", started.header("location")).bearer(&job).send().json())
            .filter(|it| !it["ended"].is_null())
    });
    assert_eq!(
        [&ticket["status"], &ticket["result"]["problems"][0]["kind"]],
        ["incomplete", "restriction"]
    );
    assert_eq!(post(&server, &job, "/api/publish/S?incomplete=true", json!({})).status, 409);
    assert_eq!(server.get(&original("S", "medical/m.txt")).status, 404);
    let gate = server.call("GET", "/api/gate/S").bearer(&job).send().json();
    assert_eq!(gate["concerns"][0]["path"], "medical/m.txt");
}

#[test]
fn a_file_that_staff_opened_after_it_moved_is_not_stopped_by_its_past() {
    let fonds = with_closed(&PAPERS, "medical/m.txt");
    rename(&fonds, "medical/m.txt", "b.txt");
    assert_eq!(republish(&fonds).0, 0);
    fonds.ok(&["access", "R", "b.txt", "open"]);
    fonds.ok(&["withdraw", "R"]);
    rename(&fonds, "b.txt", "c.txt");
    assert_eq!(republish(&fonds).0, 0);
    assert_eq!(statuses(&fonds.serve(&[]), ["c.txt"]), [200]);
}

#[test]
fn a_share_that_is_away_is_not_published_as_empty() {
    let fonds = Fonds::new();
    (0..3).for_each(|number| {
        _ = fonds.write(format!("share/{number}.txt"), format!("text {number}"))
    });
    fonds.write("readme.txt", "read me").ingest("R", &["--publish"]);
    fs::rename(fonds.path("source/share"), fonds.path("away")).unwrap();
    fs::create_dir(fonds.path("source/share")).unwrap();
    let (status, problems) = republish(&fonds);
    assert!(
        status == 3 && problems[0].starts_with("share: is empty, but held 3 of the 4"),
        "{problems:?}"
    );

    // Files that were only sorted into another folder are not away.
    fs::rename(fonds.path("away"), fonds.path("source/sorted")).unwrap();
    assert_eq!(republish(&fonds).0, 0);
}

#[test]
fn one_ingest_under_a_wrong_clock_opens_nothing() {
    for offset in ["+3650d", "-3650d"] {
        let mut fonds = Fonds::new();
        fonds
            .write("a.txt", "secret")
            .write("b.txt", "private")
            .write("c.txt", "lent")
            .write("poem.txt", "poem");
        fonds.ingest("R", &[]);
        for path in ["a.txt", "b.txt"] {
            fonds.ok(&["access", "R", path, "closed", "--until", &in_days(100)]);
        }
        fonds.ok(&["publish", "R"]);
        rename(&fonds, "a.txt", "moved.txt");
        let rights = format!(
            "file,grant_act,grant_restriction,grant_start_date\nc.txt,publish,Allow,{}\n",
            in_days(100)
        );
        fonds.write("copy.txt", "private").write("metadata/rights.csv", rights);

        fonds.wrapper = ["faketime", "--exclude-monotonic", "-f", offset].map(String::from).into();
        fonds.env.push(("NO_FAKE_STAT".into(), "1".into()));
        let (status, problems) = republish(&fonds);
        fonds.wrapper.clear();
        assert!(status == 3 && problems[0].starts_with("copy.txt: "), "{offset}: {problems:?}");
        assert_eq!(
            ["moved.txt", "c.txt"].map(|path| fonds.row("R", path)["access"].clone()),
            ["closed"; 2]
        );
    }
}

#[test]
fn a_takedown_does_not_wait_for_an_ingest_that_is_recording_its_decisions() {
    let fonds = with_closed(&PAPERS, "medical");
    let database = fonds.database.as_ref().unwrap();
    // Holds the ingest up where it writes what follows a moved file, until the test lets it go on.
    database.sql(
        "CREATE TABLE go_on ();
         CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
             WHILE NOT EXISTS (SELECT FROM go_on) LOOP PERFORM pg_sleep(0.02); END LOOP; RETURN NEW; END $$;
         CREATE TRIGGER pause BEFORE INSERT ON acts FOR EACH ROW WHEN (NEW.origin = 'move') EXECUTE FUNCTION pause()",
    );
    rename(&fonds, "medical", "health");
    rename(&fonds, "poem.txt", "verse.txt");
    std::thread::scope(|threads| {
        let ingest = threads.spawn(|| republish(&fonds));
        let paused = "SELECT pid::text FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
        eventually("the ingest is held up", || database.sql(paused).pop());
        fonds.ok(&["access", "R", "poem.txt", "closed"]);
        fonds.ok(&["withdraw", "R", "--hold"]);
        database.sql("INSERT INTO go_on DEFAULT VALUES");
        assert_eq!(ingest.join().unwrap().0, 3);
    });
    assert_eq!(
        ["health/m.txt", "verse.txt"].map(|path| fonds.row("R", path)["access"].clone()),
        ["closed"; 2]
    );
}

#[test]
fn accepting_a_loss_accepts_nothing_that_was_added_after_it_was_shown() {
    let fonds = with_closed(&PAPERS, "medical/m.txt");
    fs::remove_file(fonds.path("source/medical/m.txt")).unwrap();
    fonds.write("new.txt", "new").ingest("R", &[]);
    let id = || fonds.run(&["publish", "R", "--dry-run"]).stdout[..12].to_owned();
    let shown = id();
    fonds.write("notes.txt", "secret, edited").ingest("R", &[]);
    assert_eq!(fonds.run(&["publish", "R", "--accept", &shown]).status, 3);
    fonds.ok(&["publish", "R", "--accept", &id()]);
}

#[test]
fn a_closed_file_that_is_renamed_and_edited_is_lost_although_another_has_its_name() {
    let fonds = with_closed(&[("a.txt", "secret"), ("b.txt", "poem")], "a.txt");
    rename(&fonds, "b.txt", "a.txt");
    fonds.write("b.txt", "secret, edited");
    let (status, problems) = republish(&fonds);
    assert!(status == 3 && problems[0].ends_with("b.txt"), "{problems:?}");

    let fonds = with_closed(&[("1.log", "secret"), ("2.log", "older")], "1.log");
    rename(&fonds, "2.log", "3.log");
    rename(&fonds, "1.log", "2.log");
    fonds.write("2.log", "secret, edited").write("1.log", "newer");
    let (status, problems) = republish(&fonds);
    assert!(status == 3 && problems[0].ends_with("2.log"), "{problems:?}");
}

#[test]
fn a_misspelt_parameter_neither_publishes_nor_withdraws() {
    let fonds = with_closed(&PAPERS, "medical");
    let (server, staff) = (fonds.serve(&[]), token(&fonds, "reviewer"));
    for path in ["/api/withdraw/R?hodl=true", "/api/publish/R?verison=1"] {
        assert_eq!(post(&server, &staff, path, json!({})).status, 400);
    }
    assert_eq!(statuses(&server, ["poem.txt"]), [200]);
}

/// `closed` was closed, and opened again once box/a.txt was redacted and box/gone.txt removed.
fn opened_after_redaction(closed: &str) -> Fonds {
    let files = [("box/a.txt", "secret"), ("box/gone.txt", "private"), ("box/same.txt", "same")];
    let fonds = with_closed(&files, closed);
    fs::remove_file(fonds.path("source/box/gone.txt")).unwrap();
    fonds.write("box/a.txt", "redacted").ingest("R", &["--copy"]);
    fonds.ok(&["access", "R", closed, "open"]);
    fonds
}

#[test]
fn bytes_stay_closed_for_the_gate_when_what_replaced_them_is_opened() {
    for (closed, path, bytes) in [
        ("box/a.txt", "back.txt", "secret"),
        ("box/a.txt", "box/a.txt", "secret"),
        ("box", "box/a.txt", "secret"),
        ("box", "box/gone.txt", "private"),
        ("box", "back.txt", "private"),
    ] {
        let fonds = opened_after_redaction(closed);
        fonds.ok(&["publish", "R"]);
        fonds.write("edited.txt", "1").write("box/copy of same.txt", "same");
        assert_eq!(republish(&fonds), (0, vec![]));
        fonds.write(path, bytes);
        let (status, concerns) = republish(&fonds);
        assert!(status == 3 && concerns.len() == 1, "{closed} {path}: {concerns:?}");
        assert!(concerns[0].starts_with(path) && concerns[0].contains("which is closed"));

        fonds.write("edited.txt", "2").ingest("R", &[]);
        assert_eq!(fonds.run(&["prune", "--json"]).json()["versions"], 3);
        assert_eq!(republish(&fonds), (3, concerns));
        fonds.ok(&["access", "R", path, "open"]);
        assert_eq!(republish(&fonds), (0, vec![]));
    }
}

#[test]
fn bytes_that_a_published_version_still_withholds_do_not_count_as_public_already() {
    let fonds = opened_after_redaction("box");
    fonds.write("../other/leak.txt", "secret").write("../other/fine.txt", "same");
    let run = fonds.run(&["ingest", "other", "--ref", "S", "--publish", "--json"]);
    let problems = run.json()["problems"].clone();
    assert_eq!((run.status, problems.as_array().unwrap().len()), (3, 1), "{problems}");
    assert_eq!(problems[0]["path"], "leak.txt");
}
