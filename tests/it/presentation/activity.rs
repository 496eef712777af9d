use super::reading::id;
use crate::support::{Fonds, Server};

/// Walks back from the last page, as a harvester does.
fn changes(server: &Server) -> Vec<String> {
    let stream = server.json("/iiif/activity");
    let pages = std::iter::successors(Some(server.json(id(&stream["last"]))), |page| {
        page.get("prev").map(|prev| server.json(id(prev)))
    });
    let newest_first =
        pages.flat_map(|page| page["orderedItems"].as_array().unwrap().clone().into_iter().rev());
    let mut activities: Vec<_> = newest_first.collect();
    activities.reverse();
    assert_eq!(stream["totalItems"], activities.len());
    assert!(activities.is_sorted_by_key(|activity| activity["endTime"].to_string()));
    let prefix = server.url("/iiif/manifest/");
    let line = |a: &serde_json::Value| {
        format!("{} {}", a["type"].as_str().unwrap(), id(&a["object"]).replace(&prefix, ""))
    };
    activities.iter().map(line).collect()
}

#[test]
fn the_stream_tells_what_the_public_gained_and_lost_and_nothing_else() {
    let fonds = Fonds::new();
    fonds.write("one.txt", "one").ingest("A", &[]);
    let server = fonds.serve(&[]);
    let first_page = server.json(id(&server.json("/iiif/activity")["last"]));
    assert_eq!(first_page["orderedItems"].as_array().unwrap().len(), 1);
    assert_eq!(first_page["orderedItems"][0]["type"], "Refresh");
    assert_eq!(server.json("/iiif/collection")["items"], serde_json::json!([]));

    fonds.ok(&["publish", "A"]);
    fonds.ingest("A", &["--publish"]);
    fonds.write("two.txt", "two").ingest("A", &["--publish"]);
    fonds.ok(&["access", "A", ".", "closed"]);
    fonds.write("three.txt", "three").ingest("A", &["--publish"]);
    fonds.ok(&["access", "A", ".", "open"]);
    fonds.ok(&["remove", "A"]);

    fonds.ingest("Never seen", &[]);
    fonds.ok(&["access", "Never seen", ".", "closed"]);
    fonds.ok(&["publish", "Never seen"]);
    fonds.ok(&["withdraw", "Never seen"]);
    assert_eq!(changes(&server), ["Create A", "Update A", "Delete A", "Create A", "Delete A"]);
    assert_eq!(server.get("/iiif/activity/1").status, 404);
}

#[test]
fn a_closure_that_runs_out_is_a_change_and_a_long_stream_is_paged() {
    let fonds = Fonds::new();
    fonds.write("one.txt", "one").ingest("A", &[]);
    fonds.ok(&["access", "A", ".", "closed", "--until", "2999-01-01"]);
    fonds.ok(&["publish", "A"]);
    fonds.database.as_ref().unwrap().sql(
        r#"UPDATE decisions SET decision = jsonb_set(decision, '{value,until}', '"2001-01-01"');
           INSERT INTO activities (reference, kind) SELECT n::text, 'Delete' FROM generate_series(1, 250) n"#,
    );
    let expected =
        (1..=250).map(|number| format!("Delete {number}")).chain(["Create A".to_owned()]);
    assert_eq!(changes(&fonds.serve(&[])), expected.collect::<Vec<_>>());
}
