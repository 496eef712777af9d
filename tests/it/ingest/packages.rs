//! Archives and disk images as sources.

use std::{fs, io::Write, process::Command};

use rustix::process::Signal;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{counts, original, problems};
use crate::{
    review::person::{Person, add_account, token},
    support::{
        Fonds, Server, assert_fails, eventually, files_under, id_of, objects_in, sample,
        stopped_at, write,
    },
};

const RIGHTS: &str =
    "file,basis,grant_act,grant_restriction\nobjects/private.txt,donor,disseminate,disallow\n";

/// The files of a bag that holds an Archivematica transfer.
pub(super) fn bag_files() -> Vec<(String, Vec<u8>)> {
    let payload = [
        ("data/objects/letters/a.txt", b"Dear Ada".to_vec()),
        ("data/objects/private.txt", b"A diagnosis".to_vec()),
        ("data/objects/photo.png", sample::png(1)),
        (
            "data/metadata/metadata.csv",
            b"filename,dc.title\nobjects/photo.png,The harbour\n".to_vec(),
        ),
        ("data/metadata/rights.csv", RIGHTS.into()),
    ];
    let line = |(path, bytes): &(&str, Vec<u8>)| {
        format!("{}  {path}\n", hex::encode(Sha256::digest(bytes)))
    };
    let tags = [
        ("manifest-sha256.txt", payload.iter().map(line).collect::<String>().into()),
        ("bagit.txt", b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n".to_vec()),
    ];
    payload.into_iter().chain(tags).map(|(path, bytes)| (path.to_owned(), bytes)).collect()
}

fn write_bag(fonds: &Fonds) {
    bag_files().iter().for_each(|(path, bytes)| _ = fonds.write(path, bytes));
}

/// Runs a command line in the test's folder.
fn shell(fonds: &Fonds, line: &str) {
    let output =
        Command::new("sh").args(["-ec", line]).current_dir(fonds.path("")).output().unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
}

/// A zip without compression, in which every file has the same time.
pub(super) fn zip_of(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default()
        .compression_method(zip::CompressionMethod::Stored)
        .last_modified_time(zip::DateTime::from_date_and_time(2003, 3, 25, 10, 0, 0).unwrap());
    for (path, bytes) in files {
        zip.start_file(path.as_ref(), options).unwrap();
        zip.write_all(bytes.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Ingests `source` as `R` and tries to publish it: the status and the result.
pub(super) fn publish(fonds: &Fonds, source: &str) -> (i32, Value) {
    let run = fonds.run(&["ingest", source, "--ref", "R", "--publish", "--no-ocr", "--json"]);
    (run.status, run.json())
}

pub(super) fn columns(fonds: &Fonds, names: &[&str]) -> Vec<String> {
    let line = |row: Value| {
        Vec::from_iter(names.iter().map(|name| row[name].as_str().unwrap_or("-"))).join(" ")
    };
    fonds.report("R").into_iter().map(line).filter(|line| !line.is_empty()).collect()
}

pub(super) fn assert_nothing_is_staged(fonds: &Fonds) {
    let left = Vec::from_iter(
        fs::read_dir(fonds.path("data/staging")).unwrap().map(|it| it.unwrap().file_name()),
    );
    assert_eq!(left, ["lock"]);
}

/// Submits an ingest through the API, and returns it once it has ended.
pub(super) fn run_job(server: &Server, token: &str, body: Value) -> Value {
    let reply = server.call("POST", "/api/ingests").bearer(token).json(&body).send();
    assert_eq!(reply.status, 202, "{}", reply.text());
    wait_for_jobs(server, token).remove(0)
}

/// Presses "Ingest again" for `R`, and returns that ingest once it has ended.
pub(super) fn ingest_again(fonds: &Fonds, server: &Server, token: &str) -> Value {
    add_account(fonds, "ada", "admin");
    let ada = Person::signed_in(server, "ada");
    assert!(ada.page("/review").contains("name=\"again\" value=\"R\""));
    assert_eq!(ada.submit("/review", "/review/ingest", &[("again", "R")]).status, 303);
    wait_for_jobs(server, token).remove(0)
}

fn wait_for_jobs(server: &Server, token: &str) -> Vec<Value> {
    eventually("the ingests end", || {
        let page = server.call("GET", "/api/ingests").bearer(token).send().json();
        let jobs = page["items"].as_array().unwrap().clone();
        jobs.iter().all(|job| !job["ended"].is_null()).then_some(jobs)
    })
}

#[test]
fn a_packed_bag_gives_what_the_unpacked_one_does() {
    const COMPARED: [&str; 6] = ["path", "id", "sha256", "access", "left_out", "preview"];
    let fonds = Fonds::new();
    write_bag(&fonds);
    let (status, expected) = publish(&fonds, "source");
    assert_eq!((status, &fonds.row("R", "private.txt")["access"]), (0, &json!("closed")));
    let rows = columns(&fonds, &COMPARED);
    shell(&fonds, "tar czf bag.tar.gz source; 7zz a bag.7z source; tar cf bare.tar -C source .");
    let mut wrapped =
        Vec::from_iter(bag_files().into_iter().map(|(path, it)| (format!("b/{path}"), it)));
    wrapped.push(("__MACOSX/b/._bagit.txt".into(), b"clutter".into()));
    write(fonds.path("bag.zip"), zip_of(&wrapped));

    for package in ["bag.tar.gz", "bag.7z", "bare.tar", "bag.zip"] {
        fonds.ok(&["remove", "R"]);
        let (status, result) = publish(&fonds, package);
        let names = ["files", "folders", "bytes", "left_out"];
        assert_eq!((status, counts(&result, names)), (0, counts(&expected, names)), "{result}");
        assert_eq!(columns(&fonds, &COMPARED), rows, "{package}");
        assert!(fonds.ok(&["manifest", "R"]).contains("The harbour"));
        assert_nothing_is_staged(&fonds);
    }
    assert_eq!(fonds.row("R", "photo.png")["modified"], "2003-03-25T10:00:00Z");
    assert_eq!(fonds.row("R", "letters")["modified"], Value::Null);
    let result = fonds.run(&["ingest", "bag.tar.gz", "--no-ocr", "--json"]).json();
    assert_eq!(result["reference"], "bag");
}

#[test]
fn the_files_of_a_disk_image_are_the_source() {
    let fonds = Fonds::new();
    write_bag(&fonds);
    publish(&fonds, "source");
    let rows = columns(&fonds, &["id", "sha256", "access"]);
    fonds.ok(&["remove", "R"]);
    shell(&fonds, "genisoimage -R -o bag.iso source");
    assert_eq!(publish(&fonds, "bag.iso").0, 0);
    assert_eq!(columns(&fonds, &["id", "sha256", "access"]), rows);
}

#[test]
fn a_plain_top_folder_stays_and_containers_inside_are_opened() {
    let fonds = Fonds::new();
    let inner = zip_of(&[("b.txt", "inner")]);
    write(fonds.path("p.zip"), zip_of(&[("top/a.txt", &b"a"[..]), ("top/inner.zip", &inner)]));
    let (status, result) = publish(&fonds, "p.zip");
    assert_eq!((status, counts(&result, ["files", "members"])), (0, [2, 1]));
    assert_eq!(columns(&fonds, &["path"]), ["top", "top/a.txt", "top/inner.zip"]);
    assert_eq!(fonds.serve(&[]).get(&original("top/inner.zip/b.txt")).body, b"inner");
}

#[test]
fn a_damaged_or_cut_package_is_never_published() {
    let fonds = Fonds::new();
    let mut altered = bag_files();
    altered[0].1 = b"Dear Bob".into();
    write(fonds.path("altered.zip"), zip_of(&altered));
    let (status, result) = publish(&fonds, "altered.zip");
    assert_eq!((status, problems(&result)), (3, vec!["checksum letters/a.txt".to_owned()]));

    let whole = zip_of(&[("a.txt", "first"), ("b.txt", "second"), ("c.txt", "third")]);
    let at = |word: &[u8]| whole.windows(word.len()).position(|it| it == word).unwrap();
    let mut flipped = whole.clone();
    flipped[at(b"second")] ^= 1;
    write(fonds.path("flipped.zip"), flipped);
    let (status, result) = publish(&fonds, "flipped.zip");
    assert!(status == 3 && problems(&result).contains(&"unreadable b.txt".into()), "{result}");

    fonds.write("a.txt", "a").write("b.txt", sample::noise(50_000));
    shell(&fonds, "tar cf whole.tar -C source a.txt b.txt; gzip -k whole.tar");
    shell(&fonds, "head -c 1024 whole.tar >between.tar; head -c 9000 whole.tar.gz >cut.tgz");
    write(fonds.path("cut.zip"), &whole[..at(b"second") + 6]);
    for package in ["cut.zip", "cut.tgz", "between.tar"] {
        let (status, result) = publish(&fonds, package);
        assert_eq!((status, &result["published"]), (3, &json!(false)), "{package}: {result}");
    }
}

#[test]
fn a_package_that_gives_nothing_or_too_much_changes_nothing() {
    let mut fonds = Fonds::new();
    fonds.write("a.txt", "a").write("b.txt", "b").write("c.pdf", sample::pdf("c"));
    shell(&fonds, "7zz a -psecret locked.zip source; 7zz a -psecret -mhe locked.7z source");
    shell(&fonds, "tar cf many.tar source; mkdir hollow; tar cf hollow.tar hollow");
    assert_fails(fonds.run(&["ingest", "locked.zip"]), "cannot unpack");
    assert_fails(fonds.run(&["ingest", "locked.7z"]), "encrypted");
    assert_fails(fonds.run(&["ingest", "hollow.tar"]), "it holds no files");
    let run = fonds.run(&["ingest", "source/c.pdf"]);
    assert!(run.status == 2 && run.stderr.contains("an archive or a disk image"), "{run:?}");
    fonds.configure("[unpack]\nmembers = 3");
    assert_fails(fonds.run(&["ingest", "many.tar"]), "unpack.members");
    fonds.configure("[disk]\nreserve_mb = 1_000_000_000");
    assert_fails(fonds.run(&["ingest", "many.tar"]), "No space left");
    assert!(!fonds.ok(&["list"]).contains("many"));
    assert_nothing_is_staged(&fonds);
}

#[test]
fn no_name_or_link_leads_outside_and_none_is_lost() {
    let fonds = Fonds::new();
    let long = "語".repeat(100) + ".txt";
    let mut tar = tar::Builder::new(Vec::new());
    let mut header = tar::Header::new_gnu();
    header.set_entry_type(tar::EntryType::Symlink);
    header.set_size(0);
    tar.append_link(&mut header, "out", fonds.path("")).unwrap();
    header = tar::Header::new_gnu();
    header.set_size(1);
    for path in ["out/escaped", "same.txt", "same.txt", &long] {
        tar.append_data(&mut header, path, &b"x"[..]).unwrap();
    }
    header = tar::Header::new_gnu();
    header.set_size(1);
    header.as_old_mut().name[..19].copy_from_slice(b"../../../../escaped");
    header.set_cksum();
    tar.append(&header, &b"x"[..]).unwrap();
    write(fonds.path("odd.tar"), tar.into_inner().unwrap());

    let (status, result) = publish(&fonds, "odd.tar");
    assert_eq!((status, counts(&result, ["files", "left_out"])), (0, [5, 1]), "{result}");
    assert_eq!(fonds.row("R", "out")["left_out"], "link");
    for path in ["out (2)/escaped", "same (2).txt", "%2E%2E/%2E%2E/%2E%2E/%2E%2E/escaped"] {
        assert!(problems(&result).contains(&format!("warning {path}")), "{path}: {result}");
    }
    assert!(!files_under(fonds.path("")).iter().any(|file| file.ends_with("escaped")));
}

#[test]
fn a_second_file_under_a_closed_name_stops_publishing() {
    let fonds = Fonds::new();
    fonds.write("objects/private.txt", "first").write("metadata/rights.csv", RIGHTS);
    shell(&fonds, "tar cf t.tar source; echo second >source/objects/private.txt");
    shell(&fonds, "tar rf t.tar source/objects/private.txt");
    let (status, result) = publish(&fonds, "t.tar");
    assert_eq!((status, &result["published"]), (3, &json!(false)));
    assert!(problems(&result).contains(&"restriction private (2).txt".into()), "{result}");
}

#[test]
fn a_repeat_unpacks_nothing_and_a_remade_package_is_no_new_version() {
    let mut fonds = Fonds::new();
    write(fonds.path("p.zip"), zip_of(&[("a.txt", "a"), ("b/c.txt", "c")]));
    publish(&fonds, "p.zip");
    fs::remove_dir_all(fonds.path("data/staging")).unwrap();
    assert_eq!(publish(&fonds, "p.zip").1["version"], 1);
    assert!(!fonds.path("data/staging").exists());

    write(fonds.path("p.zip"), zip_of(&[("b/c.txt", "c"), ("a.txt", "a")]));
    assert_eq!(publish(&fonds, "p.zip").1["version"], 1);
    fonds.configure("clutter = ['a.txt']");
    assert_eq!(counts(&publish(&fonds, "p.zip").1, ["version", "files"]), [2, 1]);
}

#[test]
fn decisions_follow_files_from_a_folder_to_a_package_and_back() {
    let fonds = Fonds::new();
    fonds.write("letter.txt", "private").write("poem.txt", "poem").ingest("R", &[]);
    fonds.ok(&["access", "R", "letter.txt", "closed"]);
    for name in ["moved/letter.txt", "renamed.txt"] {
        write(fonds.path("p.zip"), zip_of(&[(name, "private"), ("poem.txt", "poem")]));
        assert_eq!(publish(&fonds, "p.zip").0, 0);
        assert_eq!(fonds.row("R", name)["access"], "closed");
    }
    fs::rename(fonds.path("source/letter.txt"), fonds.path("source/back.txt")).unwrap();
    fonds.ingest("R", &[]);
    assert_eq!(columns(&fonds, &["path", "access"]), ["back.txt closed", "poem.txt open"]);
}

#[test]
fn an_accession_outlives_its_package_on_any_server_and_in_a_backup() {
    let fonds = Fonds::new();
    write(fonds.path("bag.zip"), zip_of(&bag_files()));
    drop(fonds.serve(&["bag.zip", "--ref", "R"]));
    fs::remove_file(fonds.path("bag.zip")).unwrap();
    let store = fonds.path("data/store");
    let other = fonds.serve(&["--data-dir", "other", "--store", store.to_str().unwrap()]);
    assert_eq!(other.get(&original("photo.png")).body, sample::png(1));
    let image = format!("/iiif/image/{}/full/max/0/default.jpg", id_of("R", "photo.png"));
    assert_eq!(other.get(&image).status, 200);
    assert!(fonds.ok(&["verify", "R"]).contains("only copies"));

    fonds.ok(&["backup", "backup"]);
    let restored = Fonds::new();
    restored.ok(&["restore", fonds.path("backup").to_str().unwrap()]);
    assert_eq!(restored.serve(&[]).get(&original("letters/a.txt")).body, b"Dear Ada");
}

#[test]
fn verify_and_retry_read_the_package_again() {
    let fonds = Fonds::new();
    write(fonds.path("p.zip"), zip_of(&[("a.txt", "first"), ("b.txt", "second")]));
    publish(&fonds, "p.zip");
    let verify = || {
        let run = fonds.run(&["verify", "R", "--json"]);
        (run.status, problems(&run.json()).join(", "))
    };
    assert_eq!(verify(), (0, String::new()));

    let is_copy = |file: &&std::path::PathBuf| fs::read(file).unwrap() == b"first";
    fs::remove_file(objects_in(fonds.path("data/store")).iter().find(is_copy).unwrap()).unwrap();
    let server = fonds.serve(&[]);
    assert_eq!(server.get(&original("a.txt")).status, 410);
    assert_eq!(verify(), (3, "missing a.txt".into()));
    fonds.ok(&["retry", "R"]);
    assert_eq!(server.get(&original("a.txt")).body, b"first");

    write(fonds.path("p.zip"), zip_of(&[("a.txt", "first"), ("b.txt", "other"), ("c.txt", "")]));
    assert_eq!(verify(), (3, "changed b.txt, added c.txt".into()));
    write(fonds.path("p.zip"), "no longer a zip");
    assert_eq!(verify().0, 3);
    assert_nothing_is_staged(&fonds);
}

#[test]
fn the_next_ingest_removes_what_a_killed_one_staged() {
    let fonds = Fonds::new();
    write(fonds.path("p.zip"), zip_of(&[("a.txt", "a")]));
    let is_staged =
        || files_under(fonds.path("data/staging")).iter().any(|it| it.ends_with("a.txt"));
    let mut stopped = stopped_at(&fonds, &["ingest", "p.zip"], "source-staged");
    fonds.write("b.txt", "b").ingest("Other", &[]);
    assert!(is_staged());
    stopped.signal(Signal::KILL);
    stopped.wait();
    fonds.ingest("Other", &[]);
    assert_nothing_is_staged(&fonds);
}

#[test]
fn the_api_and_the_staff_pages_take_a_package_and_name_it() {
    let fonds = Fonds::new();
    fonds.write("R.zip", zip_of(&bag_files())).write("note.txt", "note");
    let token = token(&fonds, "ingest");
    let server = fonds.serve(&["--source-root", "source"]);
    let refused =
        server.call("POST", "/api/ingests").bearer(&token).json(&json!({"path": "note.txt"}));
    assert_eq!(refused.send().status, 400);
    let job = run_job(&server, &token, json!({"path": "R.zip", "publish": true}));
    assert_eq!((&job["status"], &job["result"]["files"]), (&json!("done"), &json!(3)), "{job}");

    let again = ingest_again(&fonds, &server, &token);
    let package = fonds.path("source/R.zip").canonicalize().unwrap();
    assert_eq!((&again["path"], &again["result"]["version"]), (&json!(package), &json!(1)));
    let events = fonds.ok(&["events", "R"]);
    assert!(events.contains(package.to_str().unwrap()) && !events.contains("staging"), "{events}");
}
