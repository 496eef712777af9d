//! Backup and restore with a store in S3.

use super::{assert_fails, backup_of, read_tree, sample_archive::SampleArchive};
use crate::support::{Fonds, S3};

const BACKUP: [&str; 3] = ["backup", "backup", "--json"];

#[test]
fn an_archive_moves_from_a_bucket_to_another_prefix_and_on_to_a_folder() {
    let mut first = Fonds::new();
    let s3 = S3::start(&first);
    let use_bucket = |fonds: &mut Fonds, prefix: &str| {
        fonds.env.extend(S3::variables(&s3.endpoint));
        fonds.env.push(("FONDS_STORE".into(), format!("s3://archive/{prefix}")));
    };
    use_bucket(&mut first, "fonds");
    let large: Vec<u8> = (0..9_000_000_u32).map(|n| (n % 251) as u8).collect();
    first.write("large.bin", &large);
    let sample = SampleArchive::fill(&first);
    let objects = first.run(&BACKUP).json()["copied"].clone();

    // One prefix starts with the other's name, and neither may see the other's objects.
    let mut second = Fonds::new();
    use_bucket(&mut second, "fonds-2");
    assert_eq!(second.run(&["restore", &backup_of(&first), "--json"]).json()["copied"], objects);
    sample.assert_is_in(&second);
    let again = first.run(&BACKUP).json();
    assert_eq!((&again["objects"], again["copied"].as_u64()), (&objects, Some(0)));

    second.write("b.txt", "b").ingest("S", &["--copy"]);
    second.ok(&["remove", "S"]);
    second.ok(&BACKUP);
    let third = Fonds::new();
    third.ok(&["restore", &backup_of(&second)]);
    sample.assert_is_in(&third);
    assert!(read_tree(third.path("data/store")).iter().any(|(_, bytes)| *bytes == large));

    let before = read_tree(first.path("backup"));
    let elsewhere = ["backup", "backup", "--store", "s3://archive/other"];
    assert_fails(first.run(&elsewhere), "is not this archive's");
    assert_eq!(read_tree(first.path("backup")), before);
}
