//! BagIt: a good bag is published from `data/`, and each kind of bad one is named and held back.

use std::{fs, net::TcpListener, path::Path};

use md5::{Digest, Md5};

use super::{aip_fixture::write_bag_around, ingest, problems, sha256};
use crate::support::{Fonds, write};

const FILES: [(&str, &str); 3] =
    [("a letter.txt", "Dear Anne"), ("100%\n.txt", "all"), ("Zoe\u{308}/b.txt", "Bye")];
const INFO: &str = "Contact-Email: donor@example.org\nTitle: Papers of\n  a poet\n\
                    External-Description: Letters\nInternal-Sender-Description: moonwort\nPayload-Oxum: 15.3\n";

fn make_bag(dir: &Path, version: &str) {
    write(
        dir.join("bagit.txt"),
        format!("BagIt-Version: {version}\r\nTag-File-Character-Encoding: UTF-8"),
    );
    write(dir.join("bag-info.txt"), INFO);
    write(dir.join("tagmanifest-sha256.txt"), format!("{} bag-info.txt\n", sha256(INFO)));
    let mut manifest = String::new();
    for (name, text) in FILES {
        write(dir.join("data").join(name), text);
        let name = name.replace('%', "%25").replace('\n', "%0A");
        manifest += &format!("{}  data/{name}\n", hex::encode(Md5::digest(text)));
    }
    write(dir.join("manifest-md5.txt"), manifest);
}

fn append(file: &Path, line: &str) {
    write(file, fs::read_to_string(file).unwrap() + line);
}

#[test]
fn a_good_bag_shows_its_payload_and_title_and_keeps_its_contacts_for_staff() {
    let fonds = Fonds::new();
    make_bag(&fonds.path("bag"), "1.0");
    for _again_without_reading in 0..2 {
        let (status, result) = ingest(&fonds, "bag", &[]);
        assert_eq!((status, problems(&result), &result["published"]), (0, vec![], &true.into()));
    }
    assert!(fonds.row("bag", "a letter.txt")["left_out"].is_null());
    assert_eq!(fonds.row("bag", "../bag-info.txt")["left_out"], "transfer documentation");
    let manifest = fonds.serve(&[]).get("/iiif/manifest/bag").text();
    assert!(manifest.contains("Papers of a poet") && manifest.contains("Letters"));
    for private in ["donor@example.org", "moonwort", "bagit.txt"] {
        assert!(!manifest.contains(private), "{private}");
    }
}

#[test]
fn each_fault_in_a_bag_is_named_and_keeps_it_from_being_published() {
    const EMPTY: &str = "d41d8cd98f00b204e9800998ecf8427e";
    type Damage = fn(&Path);
    let cases: [(&str, Damage); 11] = [
        ("checksum a letter.txt: its checksum is", |bag| {
            write(bag.join("data/a letter.txt"), "Dear Ann!")
        }),
        ("missing a letter.txt: manifest-md5.txt lists it", |bag| {
            fs::remove_file(bag.join("data/a letter.txt")).unwrap()
        }),
        ("bag .extra: it is in the bag, but", |bag| write(bag.join("data/.extra"), "")),
        ("checksum ../bag-info.txt", |bag| append(&bag.join("bag-info.txt"), "More: 1\n")),
        ("bagit.txt is missing", |bag| fs::remove_file(bag.join("bagit.txt")).unwrap()),
        ("byte order mark", |bag| write(bag.join("bagit.txt"), "\u{FEFF}BagIt-Version: 1.0\n")),
        ("Tag-File-Character-Encoding", |bag| write(bag.join("bagit.txt"), "BagIt-Version: 1.0\n")),
        ("no payload manifest", |bag| fs::remove_file(bag.join("manifest-md5.txt")).unwrap()),
        ("outside the data folder", |bag| {
            append(&bag.join("manifest-md5.txt"), &format!("{EMPTY} data/../../x\n"))
        }),
        ("twice, with different", |bag| {
            append(&bag.join("manifest-md5.txt"), &format!("{EMPTY} data/a letter.txt\n"))
        }),
        ("manifest-sha256.txt does not list it", |bag| write(bag.join("manifest-sha256.txt"), "")),
    ];
    let fonds = Fonds::new();
    let mut nested = Vec::new();
    for (number, (expected, damage)) in cases.into_iter().enumerate() {
        let folder = format!("bag{number}");
        make_bag(&fonds.path(&folder), "1.0");
        damage(&fonds.path(&folder));
        let (status, result) = ingest(&fonds, &folder, &[]);
        assert_eq!((status, &result["published"]), (3, &false.into()), "{expected}");
        assert!(
            problems(&result).iter().any(|problem| problem.contains(expected)),
            "{expected}: {result:#}"
        );
        // The same bag further down has the same problems, at its own paths.
        write(fonds.path("all/2003/note.txt"), "Bags");
        fs::rename(fonds.path(&folder), fonds.path("all/2003").join(&folder)).unwrap();
        nested.extend(problems(&result).iter().map(|problem| {
            let (kind, rest) = problem.split_once(' ').unwrap();
            let outside = rest.strip_prefix("../").map(str::to_owned);
            let path = outside.unwrap_or(format!("data/{rest}").replace("data/:", "data:"));
            format!("{kind} 2003/{folder}/{path}")
        }));
    }
    let (status, result) = ingest(&fonds, "all", &[]);
    let mut found = problems(&result);
    // Its tag files are shown, and one of them is empty.
    found.retain(|problem| !problem.starts_with("preview"));
    found.sort();
    nested.sort();
    assert_eq!((status, found), (3, nested));
}

#[test]
fn bags_inside_a_folder_keep_their_paths_and_only_their_own_files_get_their_checksums() {
    let fonds = Fonds::new();
    fonds.write("loose.txt", "loose");
    make_bag(&fonds.path("source/one"), "1.0");
    make_bag(&fonds.path("source/deeper/still/two"), "0.97");
    let (status, result) = ingest(&fonds, "source", &[]);
    assert_eq!((status, problems(&result)), (0, vec![]));
    assert_eq!(fonds.row("source", "one/data/a letter.txt")["access"], "open");
    let sql = "SELECT count(*)::text FROM entries WHERE checksums::text LIKE '%md5%'";
    assert_eq!(fonds.database.as_ref().unwrap().sql(sql), ["14"]);

    // The unchanged files are verified from the catalogue.
    fonds.write("one/manifest-md5.txt", format!("{} data/a letter.txt", "0".repeat(32)));
    let (status, result) = ingest(&fonds, "source", &[]);
    let is_mismatch = |it: &String| it.starts_with("checksum one/data/a letter.txt");
    assert!(status == 3 && problems(&result).iter().any(is_mismatch), "{result:#}");
}

#[test]
fn in_a_bag_that_was_bagged_again_only_a_changed_tag_file_is_a_warning() {
    let fonds = Fonds::new();
    for (folder, file, expected) in
        [("tag", "bag-info.txt", 0), ("payload", "data/a letter.txt", 3)]
    {
        let inner = fonds.path(folder).join("data");
        write(inner.join("data/a letter.txt"), "A: 1");
        write(inner.join("bag-info.txt"), "A: 1");
        write(inner.join("manifest-sha256.txt"), format!("{} data/a letter.txt", sha256("A: 1")));
        write(inner.join("tagmanifest-sha256.txt"), format!("{} bag-info.txt", sha256("A: 1")));
        write(inner.join("bagit.txt"), "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n");
        write(inner.join(file), "More: 1");
        write_bag_around(&fonds.path(folder));
        let (status, result) = ingest(&fonds, folder, &[]);
        assert_eq!((status, problems(&result).len()), (expected, 1), "{result:#}");
    }
}

#[test]
fn what_a_copy_to_another_system_does_to_a_bag_is_only_a_warning() {
    let fonds = Fonds::new();
    let bag = fonds.path("bag");
    make_bag(&bag, "0.97");
    fs::rename(bag.join("data/Zoe\u{308}"), bag.join("data/Zoë")).unwrap();
    write(bag.join("data/.DS_Store"), "clutter");
    let (status, result) = ingest(&fonds, "bag", &[]);
    let told: Vec<_> =
        problems(&result).iter().map(|p| p.split(':').next().unwrap().to_owned()).collect();
    assert_eq!((status, told), (0, vec!["warning .DS_Store".into(), "warning Zoë/b.txt".into()]));

    write(bag.join("data/Zoë/b.txt"), "Hi!");
    assert_eq!(ingest(&fonds, "bag", &[]).0, 3, "a renamed file is still verified");
}

#[test]
fn nothing_is_fetched_for_a_bag_with_holes() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let fonds = Fonds::new();
    let bag = fonds.path("bag");
    make_bag(&bag, "1.0");
    fs::remove_file(bag.join("data/a letter.txt")).unwrap();
    write(
        bag.join("fetch.txt"),
        format!("http://{}/a 9 data/a letter.txt\n", listener.local_addr().unwrap()),
    );
    let (status, result) = ingest(&fonds, "bag", &[]);
    assert_eq!(status, 3);
    assert!(problems(&result).iter().any(|problem| problem.contains("still to be fetched")));
    assert!(listener.accept().is_err());
}
