//! Every download can come from a mirror, which is trusted no more than the origin.

use super::site::Site;
use crate::support::{Fonds, files_under, machine::own_parts, write};

/// The names that a mirror needs for this machine.
fn needed_names(fonds: &Fonds) -> Vec<String> {
    let list = fonds.ok(&["setup", "--list-downloads"]);
    let names = list.lines().map(|line| line.split_whitespace().nth(1).unwrap());
    let is_needed = |name: &&str| !name.contains("linux") || name.contains(std::env::consts::ARCH);
    names.filter(is_needed).map(Into::into).collect()
}

#[test]
fn every_download_is_asked_of_the_mirror_and_other_bytes_are_refused() {
    let mut fonds = Fonds::private();
    let parts = own_parts(&mut fonds, &[]);
    let site = Site::serve(fonds.path("site"));
    let with_password = site.url.replace("//", "//user:hunter2@");
    fonds.configure(&format!("downloads.mirror = \"{with_password}/mirror\""));
    let names = needed_names(&fonds);
    assert_eq!(names.len(), 4);
    for name in &names {
        write(fonds.path("site/mirror").join(name), "other bytes");
    }

    let run = fonds.run(&["setup"]);
    assert_eq!((run.status, run.stderr.matches("not the pinned").count()), (1, 4), "{run:#?}");
    assert!(!run.stderr.contains("hunter2"), "{run:#?}");
    let expected = names.iter().map(String::as_str).chain(["signatures.json"]);
    assert_eq!(site.requests(), expected.map(|name| format!("/mirror/{name}")).collect::<Vec<_>>());
    assert_eq!(files_under(&parts), [parts.join(".install.lock")]);

    // The flag wins over the file.
    let run = fonds.run(&["setup", "--mirror", "empty"]);
    assert!(
        names.iter().all(|name| run.stderr.contains(&format!("cannot get empty/{name}"))),
        "{run:#?}"
    );
    assert_eq!((run.status, site.requests().len()), (1, 0));
}

#[test]
fn a_mirror_of_an_unknown_kind_is_a_wrong_call() {
    let run = Fonds::private().run(&[
        "setup",
        "--list-downloads",
        "--mirror",
        "ftp://u:hunter2@localhost/",
    ]);
    assert!(run.status == 2 && run.stderr.contains("http, https or file"), "{run:#?}");
    assert!(!run.stderr.contains("hunter2"));
}
