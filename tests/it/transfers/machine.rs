//! `fonds setup` and `fonds doctor`, on this machine and on one with nothing installed.

use crate::support::Fonds;

#[test]
fn with_everything_installed_setup_fetches_nothing_and_doctor_is_content() {
    let fonds = Fonds::new();
    let setup = fonds.run(&["setup"]);
    assert!(setup.status == 0 && !setup.stderr.contains("Installing"), "{setup:#?}");
    let said = fonds.ok(&["doctor"]);
    for name in ["Postgres", "PDFium", "Mirador", "PRONOM", "LibreOffice", "ffmpeg", "Fonts"] {
        assert!(said.contains(&format!("ok       {name}")), "{said}");
    }
}

#[test]
fn on_a_bare_machine_doctor_fails_and_says_how_to_get_each_thing() {
    let mut fonds = Fonds::private();
    let nowhere = fonds.path("nowhere").display().to_string();
    fonds.env.extend([("FONDS_PARTS_DIR".into(), nowhere.clone()), ("PATH".into(), nowhere)]);
    let run = fonds.run(&["doctor"]);
    assert_eq!(run.status, 1);
    for words in
        ["MISSING  PDFium", "run `fonds setup`", "limited  ffmpeg", "apt-get install ffmpeg"]
    {
        assert!(run.stdout.contains(words), "{run:#?}");
    }
    assert!(!fonds.path("data").exists());
}
