//! Decisions out as CSV and back in.

use crate::support::{Fonds, Run, write};

fn import(fonds: &Fonds, sheet: impl AsRef<[u8]>) -> Run {
    write(fonds.path("sheet.csv"), sheet);
    fonds.run(&["decisions", "import", "R", "sheet.csv"])
}

#[test]
fn the_sheet_does_not_call_a_transfers_documentation_open() {
    let fonds = Fonds::new();
    fonds.write("objects/a.txt", "A").write("metadata/submissionDocumentation/deed.txt", "Deed");
    fonds.ingest("R", &[]);
    let sheet = fonds.ok(&["decisions", "export", "R"]);
    let row = |name: &str| sheet.lines().find(|row| row.contains(name)).unwrap();
    assert!(row("a.txt").contains(",file,open,") && row("deed.txt").contains(",file,closed,"));
}

#[test]
fn a_sheet_comes_back_with_only_its_changes_and_a_formula_stays_text() {
    let fonds = Fonds::new();
    fonds
        .write("=1+1", "sum")
        .write("007", "spy")
        .write("Zoë/ a.txt", "a")
        .write("b.txt", "b")
        .ingest("R", &[]);
    fonds.ok(&[
        "access",
        "R",
        "Zoë",
        "restricted",
        "--reason=-see\nthe deed",
        "--until",
        "2999-01-01",
    ]);
    let sheet = fonds.ok(&["decisions", "export", "R"]);
    assert!(
        sheet.starts_with("\u{FEFF}path,access,until,reason,excluded,reviewed,title,"),
        "{sheet}"
    );
    assert_eq!(import(&fonds, &sheet).stdout, "Nothing needed changing\n");

    // Closed after the sheet went out, which must not open it again.
    fonds.ok(&["access", "R", "b.txt", "closed"]);
    let edited = sheet
        .replace("'=1+1,,,,,,,", "'=1+1,closed,,,,yes,'=A title,")
        .replace("\n007,,,,,", "\n7,,,,yes,");
    let run = import(&fonds, edited);
    assert!(run.stdout.starts_with("Several decisions"), "{run:?}");
    assert_eq!(
        [&fonds.row("R", "=1+1")["access"], &fonds.row("R", "b.txt")["access"]],
        ["closed"; 2]
    );
    assert_eq!(fonds.row("R", "007")["left_out"], "excluded");
    assert!(fonds.ok(&["decisions", "export", "R"]).contains("'=1+1,closed,,,,yes,'=A title,"));

    let typed = b"My list;\r\n\r\nFile name;ACCESS;Title@CY\r\nZo\xEB\\;Closed;Llythyrau\r\n";
    assert_eq!(import(&fonds, typed).status, 0);
    assert_eq!(fonds.row("R", "Zoë")["access"], "closed");
    assert!(fonds.ok(&["decisions", "export", "R"]).contains("Llythyrau"));
}

#[test]
fn a_sheet_with_one_wrong_row_changes_nothing_and_names_it() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "a").write("b.txt", "b").ingest("R", &[]);
    for (row, cause) in [
        ("c.txt,closed,", "row 3: R holds nothing at \"c.txt\""),
        ("b.txt,secret,", "row 3: \"secret\" is not one of"),
        ("b.txt,closed,01/02/2999", "can be 2999-02-01 or 2999-01-02"),
        ("b.txt,,2999-01-01", "no access level"),
        ("a.txt,advisory,", "row 2 says otherwise"),
        ("b.txt,closed,,surplus", "more cells than"),
    ] {
        let run = import(&fonds, format!("path,access,until\na.txt,closed,\n{row}\n"));
        assert!(run.status == 2 && run.stderr.contains(cause), "{row}: {run:?}");
    }
    assert!(import(&fonds, "path,acess\na.txt,closed").stderr.contains("\"acess\" is not known"));
    assert_eq!(fonds.ok(&["decisions", "log", "R"]), "");
}
