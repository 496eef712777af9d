//! What the METS file of an AIP or a DIP gives: names, titles, order, checksums and rights.

use std::{fs, path::Path};

use super::{
    aip_fixture::{
        LETTER, LETTER_COPY, METS, labels, manifest, uuid, write_aip, write_bagged_aip, write_dip,
    },
    ingest, problems,
};
use crate::support::{Fonds, write};

fn assert_keeps_secrets(manifest: &str) {
    for private in
        ["medical", "moonwort", "Wrong", "README", "METS", "deed", "bagit", "logs", "OCR"]
    {
        assert!(!manifest.contains(private), "{private} in {manifest}");
    }
}

#[test]
fn an_aip_shows_its_originals_by_their_names_and_in_its_order_wherever_it_lies() {
    let fonds = Fonds::new();
    write_bagged_aip(&fonds.path("bagged"));
    write_aip(&fonds.path("bare"));
    write_bagged_aip(&fonds.path("nested/2003/aip"));
    let server = fonds.serve(&[]);
    for (folder, objects, readme) in [
        ("bagged", "", "../README.html"),
        ("bare", "", "../README.html"),
        ("nested", "2003/aip/data/objects/", "2003/aip/data/README.html"),
    ] {
        let (status, result) = ingest(&fonds, folder, &[]);
        assert_eq!(
            (status, problems(&result), &result["files"]),
            (0, vec![], &4.into()),
            "{folder}"
        );
        let manifest = manifest(&server, folder);
        assert_eq!(labels(&manifest), ["Front & spine", "à Zoë.txt", "Back"], "{folder}");
        let text = manifest.to_string();
        for shown in ["Papers of a poet", "My letters", "Original name", "z front.txt", "tides"] {
            assert!(text.contains(shown), "{folder} lacks {shown}");
        }
        assert_keeps_secrets(&text);
        assert_eq!(fonds.row(folder, &format!("{objects}{LETTER}"))["access"], "open");
        for control in [readme, &format!("{objects}metadata/transfers/t/directory_tree.txt")] {
            assert_eq!(fonds.row(folder, control)["left_out"], "transfer documentation");
        }
    }
}

#[test]
fn an_aip_that_differs_from_its_mets_file_is_held_back() {
    type Damage = fn(&Path);
    let cases: [(&str, Damage); 4] = [
        ("checksum aip/objects/back_cover.txt", |aip| {
            write(aip.join("objects/back_cover.txt"), "?")
        }),
        ("checksum aip/objects/My_letters/a_Zoe-", |aip| {
            write(aip.join("objects").join(LETTER_COPY), "?")
        }),
        ("missing aip/objects/z_front.txt", |aip| {
            fs::remove_file(aip.join("objects/z_front.txt")).unwrap()
        }),
        ("checksum aip/METS.", |aip| write(aip.join(METS), "<mets><fileSec>")),
    ];
    let fonds = Fonds::new();
    for (number, (expected, damage)) in cases.into_iter().enumerate() {
        let folder = format!("case{number}");
        write_aip(&fonds.path(&folder).join("aip"));
        damage(&fonds.path(&folder).join("aip"));
        let (status, result) = ingest(&fonds, &folder, &[]);
        let problems = problems(&result);
        assert!(status == 3 && problems[0].starts_with(expected), "{expected}: {problems:#?}");
    }
}

#[test]
fn an_access_copy_in_a_dip_has_the_name_and_the_rights_of_its_original() {
    let fonds = Fonds::new();
    write_dip(&fonds.path("alone"));
    write_dip(&fonds.path("nested/dip"));
    let server = fonds.serve(&[]);
    for (folder, objects) in [("alone", ""), ("nested", "dip/objects/")] {
        let (status, result) = ingest(&fonds, folder, &[]);
        assert_eq!(
            (status, problems(&result), &result["files"]),
            (0, vec![], &3.into()),
            "{folder}"
        );
        let manifest = manifest(&server, folder);
        assert_eq!(labels(&manifest), ["Front & spine", "à Zoë.txt"]);
        assert_keeps_secrets(&manifest.to_string());
        assert_eq!(
            fonds.row(folder, &format!("{objects}{}-medical.md", uuid(2)))["access"],
            "closed"
        );
    }

    write(fonds.path("alone/objects/renamed.md"), "Whose?");
    let (status, result) = ingest(&fonds, "alone", &[]);
    assert!(
        status == 3 && problems(&result)[0].starts_with("restriction renamed.md"),
        "{result:#}"
    );
}

#[test]
fn a_transfers_own_structural_map_orders_and_labels_its_files() {
    let fonds = Fonds::new();
    let page = |name: &str, label: &str| {
        fonds.write(format!("objects/{name}"), name);
        format!("<div LABEL='{label}'><fptr FILEID='x' CONTENTIDS='objects/{name}'/></div>")
    };
    let pages = [page("z/cover.txt", "Cover"), page("b.txt", "Page 1")].concat();
    fonds.write("objects/a.txt", "a").write("metadata/metadata.csv", "filename,title\nb.txt,Tides");
    fonds.write(
        "metadata/mets_structmap.xml",
        format!("<mets><structMap><div>{pages}</div></structMap></mets>"),
    );
    assert_eq!(ingest(&fonds, "source", &[]).0, 0);
    assert_eq!(labels(&manifest(&fonds.serve(&[]), "source")), ["Cover", "Tides", "a.txt"]);
}
