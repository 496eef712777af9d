//! Bags, AIPs and tables inside a container are read as those in a folder are.

use std::{fs, io::Write};

use md5::{Digest, Md5};
use zip::{ZipWriter, write::SimpleFileOptions};

use super::{
    aip_fixture::{LETTER, LETTER_COPY, MEDICAL, write_bagged_aip},
    ingest, problems,
};
use crate::support::{Fonds, files_under, original, write};

/// Zips the folder `loose` as the source's `backup.zip`.
fn zip_into_source(fonds: &Fonds) {
    let mut zip = ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for file in files_under(fonds.path("loose")) {
        let name = file.strip_prefix(fonds.path("loose")).unwrap().to_str().unwrap();
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(&fs::read(&file).unwrap()).unwrap();
    }
    fonds.write("backup.zip", zip.finish().unwrap().into_inner());
}

#[test]
fn a_zipped_bag_in_a_folder_is_verified() {
    for top in ["", "bag/"] {
        let fonds = Fonds::new();
        let put = |name: &str, text: &str| write(fonds.path(format!("loose/{top}{name}")), text);
        put("bagit.txt", "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n");
        put("manifest-md5.txt", &format!("{} data/a.txt\n", hex::encode(Md5::digest("Dear Anne"))));
        put("data/a.txt", "Dear Anne");
        zip_into_source(&fonds);
        for name in ["first.txt", "second.txt"] {
            fonds.write(name, name);
            let (status, result) = ingest(&fonds, "source", &[]);
            assert_eq!((status, problems(&result)), (0, vec![]));
        }

        put("data/a.txt", "Dear Ann!");
        put("data/b.txt", "Added");
        zip_into_source(&fonds);
        let (status, result) = ingest(&fonds, "source", &[]);
        let problems = problems(&result);
        let found = Vec::from_iter(problems.iter().filter_map(|it| it.split(':').next()));
        let expected = [("checksum", "a"), ("bag", "b")]
            .map(|(kind, name)| format!("{kind} backup.zip/{top}data/{name}.txt"));
        assert_eq!((status, &result["published"]), (3, &false.into()));
        assert_eq!(found, expected);
    }
}

#[test]
fn a_zipped_aip_keeps_its_rights_and_its_control_files_private() {
    let fonds = Fonds::new();
    write_bagged_aip(&fonds.path("loose/aip"));
    zip_into_source(&fonds);
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let status =
        |path: &str| server.get(&original(&format!("backup.zip/aip/data/objects/{path}"))).status;
    let control = "metadata/transfers/t/directory_tree.txt";
    assert_eq!([LETTER, LETTER_COPY, MEDICAL, control].map(status), [200, 200, 404, 404]);
    assert_eq!(server.get(&original("backup.zip")).status, 404);
    fonds.ok(&["access", "R", "backup.zip", "restricted"]);
    assert_eq!([LETTER, LETTER_COPY].map(status), [404, 404]);
}

#[test]
fn a_table_in_a_zip_closes_what_it_names_or_stops_the_version() {
    let fonds = Fonds::new();
    write(fonds.path("loose/objects/medical.txt"), "quillwort");
    for (named, expected) in [("medicine.txt", 3), ("medical.txt", 0)] {
        let table = format!("filename,access\nobjects/{named},closed\n");
        write(fonds.path("loose/metadata/metadata.csv"), table);
        zip_into_source(&fonds);
        assert_eq!(ingest(&fonds, "source", &["--ref", "R"]).0, expected);
    }
    assert_eq!(fonds.serve(&[]).get(&original("backup.zip/objects/medical.txt")).status, 404);
}

#[test]
fn the_copy_of_a_container_is_withheld_while_one_of_its_members_is() {
    let fonds = Fonds::new();
    write(fonds.path("loose/medical.txt"), "quillwort");
    zip_into_source(&fonds);
    let copy = "manualNormalization/access/backup.txt";
    fonds.write(copy, "All of it: quillwort").ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    assert_eq!(server.get(&original(copy)).status, 200);
    fonds.ok(&["access", "R", "backup.zip/medical.txt", "closed"]);
    assert_eq!(server.get(&original(copy)).status, 404);
}
