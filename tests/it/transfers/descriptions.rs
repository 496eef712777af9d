//! Tables of descriptions and rights: what their rows become, and what keeps an ingest unpublished.

use fonds::{
    access::{Level, Rule},
    crawl::transfer::Sidecar,
    model::{Behavior, ProblemKind, RawPath, ViewingDirection},
};
use serde_json::json;

use super::{ingest, problems, sidecar_of};
use crate::support::{Fonds, write};

fn with(name: &str, table: impl AsRef<[u8]>) -> Sidecar {
    let path = format!("metadata/{name}");
    sidecar_of(&[
        ("objects/letters/à Zoë.txt", b""),
        ("objects/medical/x.txt", b""),
        (&path, table.as_ref()),
    ])
}

fn sheet(table: impl AsRef<[u8]>) -> Sidecar {
    with("metadata.csv", table)
}

fn kinds(sidecar: &Sidecar) -> Vec<ProblemKind> {
    sidecar.problems.iter().map(|problem| problem.kind).collect()
}

fn rule(path: &str, level: Level, reason: Option<&str>, until: Option<&str>) -> (RawPath, Rule) {
    (
        path.into(),
        Rule {
            level,
            reason: reason.map(Into::into),
            until: until.map(|day| day.parse().unwrap()),
        },
    )
}

#[test]
fn a_row_becomes_a_description_with_languages_and_repeats_and_no_private_column() {
    let sidecar = sheet(
        "filename,dc.title,dc.title@cy,dc.subject,dc.subject,dc.rights,Box,Donor phone,Viewing direction,behavior\n\
         objects,Papers,Papurau,poetry,letters,https://creativecommons.org/licenses/by/4.0/,7,555,Right to left,paged\n",
    );
    let [(path, description)] = sidecar.descriptions.as_slice() else { panic!("{sidecar:?}") };
    assert!(path.is_root() && sidecar.problems.is_empty());
    assert_eq!(json!(description.title), json!({"none": ["Papers"], "cy": ["Papurau"]}));
    assert_eq!(
        json!(description.fields),
        json!([{"name": "dc.subject", "value": {"none": ["poetry", "letters"]}}, {"name": "Box", "value": {"none": ["7"]}}])
    );
    assert_eq!(description.rights.as_deref(), Some("http://creativecommons.org/licenses/by/4.0/"));
    assert_eq!(description.viewing_direction, Some(ViewingDirection::RightToLeft));
    assert_eq!(description.behaviors, [Behavior::Paged]);
}

#[test]
fn a_path_is_found_however_it_was_typed() {
    for typed in [
        "objects/letters/à Zoë.txt",
        "letters/à Zoë.txt",
        "objects\\letters\\a\u{300} Zoe\u{308}.txt",
        "./objects//letters/à Zoë.txt/",
        "/Objects/LETTERS/À ZOË.TXT",
        "data/objects/letters/à Zoë.txt",
    ] {
        let sidecar = sheet(format!("Parts;Access\r\n{typed};Restricted\r\n"));
        assert_eq!(
            sidecar.rules,
            [rule("letters/à Zoë.txt", Level::Restricted, None, None)],
            "{typed}"
        );
    }
}

#[test]
fn a_path_may_be_split_over_two_columns() {
    for table in [
        "File name,Folder,access\nx.txt,medical,closed",
        "path,filename,access\nmedical/x.txt,x.txt,closed",
    ] {
        assert_eq!(
            sheet(table).rules,
            [rule("medical/x.txt", Level::Closed, None, None)],
            "{table}"
        );
    }
}

#[test]
fn a_restriction_covers_both_of_two_names_that_look_the_same() {
    let sidecar = sidecar_of(&[
        ("objects/Zoë", b""),
        ("objects/Zoe\u{308}", b""),
        ("metadata/metadata.csv", "filename,title,access\nZoë,One,closed".as_bytes()),
    ]);
    assert_eq!((sidecar.rules.len(), sidecar.descriptions.len()), (2, 1));
}

#[test]
fn access_takes_a_reason_and_an_end_and_doubt_never_opens_anything() {
    let access =
        |row: &str| sheet(format!("filename,access,access reason,closed until\nmedical,{row}"));
    let closed = |reason, until| [rule("medical", Level::Closed, reason, until)];
    assert_eq!(
        access("closed,Health,31/12/2999").rules,
        closed(Some("Health"), Some("2999-12-31"))
    );
    assert_eq!(access(",,2999").rules, closed(None, Some("2999-12-31")));
    assert_eq!(access("closed,,\nmedical,open,,").rules, closed(None, None));
    for (row, kind) in
        [("embargoed,,", ProblemKind::Warning), ("closed,,01/02/2003", ProblemKind::Metadata)]
    {
        let sidecar = access(row);
        assert_eq!((kinds(&sidecar), sidecar.rules), (vec![kind], closed(None, None).into()));
    }
}

#[test]
fn whatever_may_have_restricted_access_and_was_not_applied_is_grave() {
    for table in [
        "filename,access\nmedicl,closed",
        "filename,access\n,closed",
        "filename,access\n../../medical,closed",
        "filename,acess\nmedical,closed",
        "fichier,access\nmedical,closed",
        "filename,title,access\nmedical,Tests, 2003,closed",
        "filename,title,access\nletters,\"Open quote,\nmedical,,closed",
        "filename,title,access\nmedical;;closed",
        "filename,access,reason\nmedical,,Health data",
    ] {
        assert!(kinds(&sheet(table)).contains(&ProblemKind::Restriction), "{table}");
    }
    for table in ["filename,title\nlost.txt,Lost", "filename,behavior\nmedical/x.txt,paged"] {
        assert_eq!(kinds(&sheet(table)), [ProblemKind::Metadata], "{table}");
    }
}

#[test]
fn premis_rights_restrict_only_where_they_forbid_showing() {
    let sidecar = with(
        "rights.csv",
        "file,basis,grant_act,grant_restriction,grant_start_date,grant_end_date\n\
         objects/medical,statute,disseminate,disallow,2003-01-01,2999-01-01\n\
         objects/medical/x.txt,donor,publish,allow,2999-01-01,open\n\
         objects/letters,donor,publish,Conditional,,open\n\
         objects,policy,delete,disallow,,\n\
         objects,copyright,,,,\n",
    );
    let expected = [
        rule("letters", Level::Restricted, Some("donor"), None),
        rule("medical", Level::Closed, Some("statute"), Some("2999-01-01")),
        rule("medical/x.txt", Level::Closed, Some("donor"), Some("2998-12-31")),
    ];
    assert_eq!((sidecar.problems, sidecar.rules), (vec![], expected.into()));
}

#[test]
fn a_workbook_saved_by_libreoffice_describes_a_plain_folder() {
    let fonds = Fonds::new();
    fonds.write("reply.txt", "Thanks").write("diary.txt", "quillwort");
    write(
        fonds.path("list.csv"),
        "Box list\n\nFile name,Title,Date,Access\nreply.txt,A reply,2003-03-25,\ndiary.txt,,,closed\n",
    );
    let mut convert = std::process::Command::new("soffice");
    convert.arg(format!("-env:UserInstallation=file://{}", fonds.path("profile").display()));
    convert.args(["--headless", "--convert-to", "xlsx", "--outdir", "source", "list.csv"]);
    assert!(convert.current_dir(fonds.path("")).output().unwrap().status.success());

    let (status, result) = ingest(&fonds, "source", &["--metadata", "source/list.xlsx"]);
    assert_eq!(status, 0, "{result:#}");
    let manifest = fonds.serve(&[]).json("/iiif/manifest/source");
    let [canvas] = manifest["items"].as_array().unwrap().as_slice() else { panic!("{manifest:#}") };
    assert_eq!(canvas["label"], json!({"none": ["A reply"]}));
    assert!(
        ["2003-03-25", "reply.txt"]
            .iter()
            .all(|value| canvas["metadata"].to_string().contains(value))
    );

    write(fonds.path("typo.csv"), "filename,access\ndairy.txt,closed\n");
    let (status, result) = ingest(&fonds, "source", &["--metadata", "typo.csv", "--ref", "typo"]);
    assert_eq!((status, &result["published"]), (3, &false.into()));
    assert!(
        problems(&result).iter().any(|p| p.starts_with("restriction dairy.txt: row 2 of typo.csv"))
    );
}
