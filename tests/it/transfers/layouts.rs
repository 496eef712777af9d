//! The Archivematica layout, alone and in a bag, and plain folders that only resemble it.

use std::{fs, path::Path};

use super::{ingest, problems, sha256};
use crate::support::{Fonds, write};

const OBJECTS: [(&str, &str); 2] =
    [("letters/reply.txt", "Thank you"), ("medical/results.txt", "quillwort")];
const SHEET: &str =
    "filename,dc.title,access,Private note\nobjects,Papers,,moonwort\nobjects/medical,,closed,\n";
const DEED: &str = "metadata/submissionDocumentation/deed.txt";

/// Returns the paths of its files.
fn make_transfer(dir: &Path) -> Vec<String> {
    let checksums = OBJECTS.map(|(name, text)| format!("{}  {name}\n", sha256(text))).concat();
    let others = [
        ("metadata/metadata.csv", SHEET),
        ("metadata/checksum.sha256", &checksums),
        (DEED, "moonwort"),
    ];
    let objects = OBJECTS.map(|(name, text)| (format!("objects/{name}"), text));
    let files = objects.into_iter().chain(others.map(|(name, text)| (name.to_owned(), text)));
    files.inspect(|(name, text)| write(dir.join(name), text)).map(|(name, _)| name).collect()
}

#[test]
fn however_a_transfer_is_wrapped_its_closed_files_and_its_paperwork_stay_private() {
    let fonds = Fonds::new();
    make_transfer(&fonds.path("alone"));

    let data = fonds.path("bagged/data");
    let line =
        |name: String| format!("{} data/{name}\n", sha256(fs::read(data.join(&name)).unwrap()));
    write(
        fonds.path("bagged/manifest-sha256.txt"),
        make_transfer(&data).into_iter().map(line).collect::<String>(),
    );
    write(
        fonds.path("bagged/bagit.txt"),
        "BagIt-Version: 0.97\nTag-File-Character-Encoding: UTF-8\n",
    );

    make_transfer(&fonds.path("nested/2003/first"));

    make_transfer(&fonds.path("flat"));
    for folder in ["letters", "medical"] {
        fs::rename(fonds.path("flat/objects").join(folder), fonds.path("flat").join(folder))
            .unwrap();
    }
    fs::remove_dir(fonds.path("flat/objects")).unwrap();

    let server = fonds.serve(&[]);
    for (folder, reply) in [
        ("alone", "letters/reply.txt"),
        ("bagged", "letters/reply.txt"),
        ("flat", "letters/reply.txt"),
        ("nested", "2003/first/objects/letters/reply.txt"),
    ] {
        let (status, result) = ingest(&fonds, folder, &[]);
        assert_eq!(status, 0, "{result:#}");
        assert_eq!(fonds.row(folder, reply)["access"], "open");
        let manifest = server.get(&format!("/iiif/manifest/{folder}")).text();
        assert!(manifest.contains("reply.txt"), "{folder}");
        assert_eq!(manifest.contains("Papers"), folder != "nested", "{folder}");
        for private in ["medical", "moonwort", "deed", "metadata.csv", "checksum.sha256"] {
            assert!(!manifest.contains(private), "{folder} shows {private}");
        }
    }
}

#[test]
fn a_file_that_differs_from_its_checksum_holds_the_transfer_back() {
    let fonds = Fonds::new();
    make_transfer(&fonds.path("source"));
    fonds.write("objects/letters/reply.txt", "Thank yew").write("objects/new.txt", "new");
    let (status, result) = ingest(&fonds, "source", &[]);
    let problems = problems(&result);
    assert_eq!((status, problems.len()), (3, 2), "{problems:#?}");
    assert!(problems.iter().any(|p| p.starts_with("checksum letters/reply.txt: its checksum is")));
    assert!(problems.iter().any(|p| p.starts_with("warning new.txt: it is not verified")));
}

#[test]
fn a_plain_folder_with_familiar_names_loses_nothing() {
    let fonds = Fonds::new();
    let folders: [&[&str]; 4] = [
        &["objects/a.txt"],
        &["objects/a.txt", "metadata/notes.txt"],
        &["data/a.txt", "manifest.txt", "bag-info.txt"],
        &["objects/a.txt", "data/b.txt", "metadata/metadata.csv", "c.txt"],
    ];
    for (number, files) in folders.into_iter().enumerate() {
        let folder = format!("plain{number}");
        files.iter().for_each(|file| write(fonds.path(&folder).join(file), "site,depth\nA,3\n"));
        let (status, result) = ingest(&fonds, &folder, &[]);
        assert_eq!(
            (status, problems(&result), &result["left_out"]),
            (0, vec![], &0.into()),
            "{files:?}"
        );
        for file in files {
            assert_eq!(fonds.row(&folder, file)["access"], "open");
        }
    }
}

#[test]
fn the_sample_accession_is_whole_and_every_file_in_it_has_a_preview() {
    let fonds = Fonds::new();
    let (status, result) =
        ingest(&fonds, concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/sample"), &[]);
    assert_eq!((status, problems(&result), &result["files"]), (0, vec![], &12.into()));
    for row in fonds
        .report("sample")
        .iter()
        .filter(|row| row["kind"] == "file" && row["left_out"].is_null())
    {
        assert!(row["preview"] == "content" && row["puid"].is_string(), "{row:#}");
    }
}
