//! Statuses, output and settings of the commands.

use std::process::Command;

use super::{counts, original, problems};
use crate::support::{Fonds, Run, files_under, objects_in, sample};

#[test]
fn a_wrong_call_is_status_2_and_a_failure_status_1_each_with_its_cause() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "a");
    let cases: [(&[&str], i32, &str); 8] = [
        (&["ingest"], 2, "<DIR>"),
        (&["ingest", "source", "--ref", "a/../b"], 2, "\"..\""),
        (&["ingest", "source/a.txt"], 2, "not a folder"),
        (
            &["ingest", "source", "--behavior", "paged", "--behavior", "continuous"],
            2,
            "exclude each other",
        ),
        (&["list", "--config", "absent.toml"], 2, "absent.toml"),
        (&["ingest", "absent"], 1, "No such file"),
        (&["publish", "R"], 1, "no accession has the reference \"R\""),
        (
            &["list", "--database-url", "postgres://u:hunter2@localhost/d?host=/absent"],
            1,
            "cannot reach Postgres",
        ),
    ];
    for (args, status, cause) in cases {
        let run = fonds.run(args);
        assert!(
            run.status == status && run.stderr.contains(cause) && run.stdout.is_empty(),
            "{args:?}: {run:?}"
        );
        assert!(!run.stderr.contains("hunter2"));
    }
    assert_eq!(fonds.run(&["list", "--json"]).json(), serde_json::json!([]));
}

#[test]
fn a_failed_preview_is_a_problem_and_only_with_strict_a_fault() {
    let fonds = Fonds::new();
    fonds.write("cut.pdf", &sample::pdf("Hello")[..60]).write("picture.txt", sample::png(1));
    let strict = fonds.run(&["ingest", "source", "--ref", "R", "--publish", "--strict", "--json"]);
    assert_eq!((strict.status, &strict.json()["published"]), (3, &false.into()));
    let lenient = fonds.ingest("R", &["--publish"]);
    assert_eq!(
        (problems(&lenient), &lenient["published"]),
        (vec!["preview cut.pdf".into(), "mismatch picture.txt".into()], &true.into())
    );
    assert_eq!(
        (&fonds.row("R", "cut.pdf")["preview"], &fonds.row("R", "picture.txt")["mime"]),
        (&"card".into(), &"image/png".into())
    );
}

#[test]
fn the_csv_report_has_the_rows_of_the_json_one_and_no_formula() {
    let fonds = Fonds::new();
    fonds.write("=SUM(1,2)", "x").write("plain.txt", "plain").ingest("R", &[]);
    let report = fonds.ok(&["report", "R", "--format", "csv"]);
    let mut reader = csv::Reader::from_reader(report.as_bytes());
    let header: Vec<String> = reader.headers().unwrap().iter().take(12).map(Into::into).collect();
    assert_eq!(
        header.join(" "),
        "path id kind size sha256 modified mime puid access left_out preview preview_problem"
    );
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!((&rows[0][0], &rows[1][0]), ("'=SUM(1,2)", "plain.txt"));
    assert_eq!(fonds.row("R", "plain.txt")["sha256"], rows[1][4]);
}

#[test]
fn remove_frees_what_no_other_accession_uses() {
    let fonds = Fonds::new();
    fonds.write("shared.png", sample::png(1)).ingest("R", &["--publish", "--copy"]);
    fonds.write("own.png", sample::png(2)).write("own.txt", "words").ingest("Other", &["--copy"]);
    let stored = || objects_in(fonds.path("data/store")).len();
    let rows = |table| {
        fonds
            .database
            .as_ref()
            .unwrap()
            .sql(&format!("SELECT count(*)::text FROM {table}"))
            .concat()
    };
    assert_eq!((stored(), rows("texts")), (5, "1".into()));

    fonds.ok(&["remove", "Other"]);
    assert_eq!((stored(), rows("texts"), rows("contents")), (2, "0".into(), "1".into()));
    let server = fonds.serve(&[]);
    assert_eq!(server.get(&original("shared.png")).status, 200);
    fonds.ok(&["remove", "R"]);
    assert_eq!(
        (server.get(&original("shared.png")).status, stored(), rows("entries")),
        (404, 0, "0".into())
    );
    assert_eq!(files_under(fonds.path("source")).len(), 3);
}

#[test]
fn serve_with_a_folder_publishes_it_under_the_base_url() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "a");
    let mut server =
        fonds.serve(&["source", "--ref", "PP/1 é%", "--base-url", "https://example.org/born/"]);
    let address = server.process.word_after("Published at ");
    assert_eq!(address, "https://example.org/born/iiif/manifest/PP/1%20%C3%A9%25");
    let passed_on = server
        .call("GET", "/born/iiif/manifest/PP/1%20%C3%A9%25")
        .header("Host", "other.example")
        .send();
    assert_eq!(
        (&passed_on.json()["id"], passed_on.header("access-control-allow-origin")),
        (&address.as_str().into(), "*")
    );
    assert_eq!(server.json(&address), passed_on.json());
    assert_eq!(
        ["/healthz", "/readyz", "/nothing"].map(|path| server.get(path).status),
        [200, 200, 404]
    );
}

#[test]
fn the_configuration_file_is_read_however_it_was_saved_and_flags_win() {
    let mut fonds = Fonds::new();
    fonds.write("a.txt", "a").write("b.bak", "b").write("Thumbs.db", "c");
    fonds.configure("\u{FEFF}base_url = \"https://file.example\"\r\nclutter = [\"*.bak\"]\r\nlog_format = \"json\"\r\n");
    let result = fonds.ingest("R", &[]);
    assert_eq!(
        (counts(&result, ["files", "left_out"]), &result["manifest"]),
        ([2, 1], &"https://file.example/iiif/manifest/R".into())
    );
    assert_eq!(
        fonds.ingest("R", &["--base-url", "http://flag.example"])["manifest"],
        "http://flag.example/iiif/manifest/R"
    );

    fonds.configure("base_ulr = \"https://file.example\"");
    let run = fonds.run(&["list"]);
    assert!(
        run.status == 2 && run.stderr.contains("base_ulr") && run.stderr.contains("line 1"),
        "{run:?}"
    );
}

#[test]
fn a_terminal_gets_a_progress_bar_with_rate_and_time_left() {
    let fonds = Fonds::new();
    for n in 0..200 {
        fonds.write(format!("{n}.png"), sample::png(n));
    }
    let mut script = Command::new("script");
    script.args(["-qec", r#"stty cols 120; "$PROGRAM" ingest source"#, "/dev/null"]);
    fonds.set_environment(
        script
            .env("PROGRAM", env!("CARGO_BIN_EXE_fonds"))
            .env("TERM", "xterm")
            .current_dir(fonds.path("")),
    );
    let run = Run::of(&mut script);
    assert!(
        run.status == 0 && run.stdout.contains("/s, ") && run.stdout.contains("s left"),
        "{run:?}"
    );
}
