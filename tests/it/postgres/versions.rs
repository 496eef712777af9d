//! The private Postgres on a machine with several major versions.

use std::{fs, os::unix::fs::PermissionsExt, path::Path};

use super::{
    assert_fails,
    sample_archive::SampleArchive,
    servers::{as_ordinary_user, newest_postgres, system_postgres},
};
use crate::support::{Fonds, write};

fn put_first_on_path(fonds: &mut Fonds, dirs: &[&Path]) {
    let path = std::env::var_os("PATH").unwrap();
    let all = dirs.iter().map(|dir| dir.to_path_buf()).chain(std::env::split_paths(&path));
    fonds.env.push(("PATH".into(), std::env::join_paths(all).unwrap().into_string().unwrap()));
}

fn cluster_version(fonds: &Fonds) -> u32 {
    let file = fonds.path("data/postgres/cluster/PG_VERSION");
    fs::read_to_string(file).unwrap().trim().parse().unwrap()
}

#[test]
fn a_cluster_whose_version_is_gone_is_refused_by_name_and_left_alone() {
    let fonds = Fonds::private();
    fonds.write("a.txt", "a").ingest("R", &[]);
    let file = fonds.path("data/postgres/cluster/PG_VERSION");
    let real = fs::read(&file).unwrap();
    write(&file, "99\n");
    for command in ["list", "doctor"] {
        assert_fails(fonds.run(&[command]), "made by Postgres 99, which is not installed");
    }
    write(&file, real);
    assert!(fonds.ok(&["list"]).contains("draft"));
}

#[test]
fn a_new_cluster_passes_over_a_version_that_is_too_old() {
    let mut fonds = Fonds::private();
    let old = fonds.path("old");
    for program in ["initdb", "postgres"] {
        write(old.join(program), "#!/bin/sh\necho 'postgres (PostgreSQL) 9.6.24'\n");
        fs::set_permissions(old.join(program), fs::Permissions::from_mode(0o755)).unwrap();
    }
    put_first_on_path(&mut fonds, &[&old]);
    fonds.ok(&["list"]);
    assert!(cluster_version(&fonds) >= 14);
}

#[test]
#[ignore = "slow: scripts/test-slow"]
fn the_documented_upgrade_keeps_everything_and_each_cluster_keeps_its_version() {
    let (older, newest) = (system_postgres(), newest_postgres());
    let mut fonds = Fonds::private();
    fonds.wrapper = as_ordinary_user();
    let sample = SampleArchive::fill(&fonds);
    let first_version = cluster_version(&fonds);

    put_first_on_path(&mut fonds, &[&newest]);
    fonds.ok(&["backup", "backup"]);
    assert_eq!(cluster_version(&fonds), first_version);
    fs::rename(fonds.path("data/postgres"), fonds.path("data/postgres.old")).unwrap();
    fonds.ok(&["restore", "backup"]);
    let new_version = cluster_version(&fonds);
    assert!(new_version > first_version);

    // Found where it last ran, though that is not on the PATH, and then by its version alone.
    put_first_on_path(&mut fonds, &[&older]);
    assert!(fonds.run(&["doctor"]).stdout.contains(&format!("{new_version}, private")));
    sample.assert_is_in(&fonds);
    fs::remove_file(fonds.path("data/postgres-programs")).unwrap();
    put_first_on_path(&mut fonds, &[&older, &newest]);
    fonds.ok(&["backup", "backup"]);

    let back = Fonds::private();
    back.ok(&["restore", fonds.path("backup").to_str().unwrap()]);
    assert_eq!(cluster_version(&back), first_version);
    sample.assert_is_in(&back);
}
