//! A program that fails for its own reasons is not reported as a damaged file.

use std::fs;

use super::fixtures::run;
use crate::support::{
    Fonds,
    machine::{doctor_line, stand_in, stand_in_path},
};

const POSTSCRIPT: &str = "%!PS-Adobe-3.0\n9 9 200 200 rectfill showpage\n";

/// With a video that must be transcoded, and an ffmpeg that lacks `option`.
fn with_ffmpeg_that_lacks(option: &str) -> Fonds {
    let mut fonds = Fonds::new();
    run(&fonds.path("source"), "ffmpeg -f lavfi -i testsrc=d=1:s=64x48 -c:v mpeg4 a.avi");
    // An ffmpeg that knows only `-vsync` passes it on under the name that every later one knows.
    let script = format!(
        r#"for word; do
          shift
          [ "$word" = -{option} ] && {{ echo "Unrecognized option '{option}'." >&2; exit 8; }}
          [ "$word" = -vsync ] && word=-fps_mode
          set -- "$@" "$word"
        done
        exec ffmpeg "$@""#
    );
    stand_in(&mut fonds, "ffmpeg", &script);
    fonds
}

fn problem(fonds: &Fonds, path: &str) -> String {
    fonds.row("R", path)["preview_problem"].as_str().unwrap_or_default().to_owned()
}

#[test]
fn a_video_is_transcoded_whichever_option_for_the_frame_rate_ffmpeg_has() {
    for option in ["vsync", "fps_mode"] {
        let fonds = with_ffmpeg_that_lacks(option);
        fonds.ingest("R", &["--publish"]);
        assert_eq!(problem(&fonds, "a.avi"), "", "without -{option}");
        assert!(fonds.serve(&[]).get("/iiif/manifest/R").text().contains("video/mp4"));
    }
}

#[test]
fn an_option_that_ffmpeg_refuses_is_named_by_the_report_and_by_doctor() {
    let fonds = with_ffmpeg_that_lacks("crf");
    fonds.ingest("R", &[]);
    let problem = problem(&fonds, "a.avi");
    assert!(problem.starts_with("not installed") && problem.contains("'crf'"), "{problem}");
    let line = doctor_line(&fonds.ok(&["doctor"]), "ffmpeg");
    assert!(line.starts_with("limited") && line.contains("'crf'"), "{line}");
}

#[test]
fn a_program_that_fails_on_every_file_blames_none_and_retry_mends_the_previews() {
    for script in ["echo 'Unrecoverable error' >&2; exit 1", "exit 0"] {
        let mut fonds = Fonds::new();
        fonds.write("intact.ps", POSTSCRIPT).write("damaged.ps", "%!PS-Adobe-3.0\nnonsense\n");
        stand_in(&mut fonds, "gs", script);
        fonds.ingest("R", &[]);
        for path in ["intact.ps", "damaged.ps"] {
            let problem = problem(&fonds, path);
            assert!(
                problem.starts_with("not installed") && problem.contains("Ghostscript"),
                "{script}: {problem}"
            );
        }

        fs::remove_file(stand_in_path(&mut fonds, "gs")).unwrap();
        fonds.run(&["retry", "R"]);
        assert_eq!(problem(&fonds, "intact.ps"), "");
        assert!(problem(&fonds, "damaged.ps").starts_with("damaged"));
    }
}
