//! `[sandbox] required` refuses to decode unconfined. Without it, fonds decodes and warns.

use super::kernel::{NO_LANDLOCK, NO_SECCOMP, command_with};
use crate::support::{Fonds, Run, Server, id_of, machine::break_bwrap, sample};

const INGEST: &[&str] = &["ingest", "source", "--ref", "R", "--publish"];

fn with_a_pdf(settings: &str) -> Fonds {
    let mut fonds = Fonds::new();
    fonds.configure(settings);
    fonds.write("a.pdf", sample::pdf("Hello"));
    fonds
}

#[test]
fn without_the_setting_a_missing_layer_is_logged_and_files_are_decoded() {
    let fonds = with_a_pdf("");
    let run = Run::of(&mut command_with(&[NO_LANDLOCK], &fonds, INGEST));
    assert!(run.stderr.contains("not confined") && run.stderr.contains("no Landlock"), "{run:#?}");
    assert_eq!(fonds.row("R", "a.pdf")["preview"], "content");
}

#[test]
fn with_it_no_preview_is_made_until_both_layers_hold_and_bwrap_is_not_needed() {
    for (fault, missing) in [(NO_LANDLOCK, "no Landlock"), (NO_SECCOMP, "no seccomp")] {
        let mut fonds = with_a_pdf("sandbox.required = true");
        let run = Run::of(&mut command_with(&[fault], &fonds, INGEST));
        assert!(
            run.stderr.contains("no file is decoded") && run.stderr.contains(missing),
            "{run:#?}"
        );
        let row = fonds.row("R", "a.pdf");
        let problem = row["preview_problem"].as_str().unwrap();
        assert!(row["preview"] == "card" && problem.contains("sandbox is required"), "{row}");

        break_bwrap(&mut fonds);
        fonds.ok(&["retry", "R"]);
        assert_eq!(fonds.row("R", "a.pdf")["preview"], "content");
    }
}

#[test]
fn with_it_an_unconfined_server_draws_no_page_and_still_serves_the_rest() {
    let fonds = with_a_pdf("sandbox.required = true");
    fonds.ok(INGEST);
    let image = format!("/iiif/image/{}/full/123,/0/default.png", id_of("R", "a.pdf"));
    let serve = ["serve", "--listen", "127.0.0.1:0"];
    let unconfined = Server::start(command_with(&[NO_LANDLOCK], &fonds, &serve));
    let refused = unconfined.get(&image);
    assert_eq!(refused.status, 503, "{}", refused.text());
    assert!(refused.text().contains("sandbox is required"), "{}", refused.text());
    assert_eq!(unconfined.get("/iiif/manifest/R").status, 200);
    assert_eq!(fonds.serve(&[]).get(&image).status, 200);
}
