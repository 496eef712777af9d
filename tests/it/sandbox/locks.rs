//! File locks follow the rule of NFS, which makes them byte-range locks: a shared lock needs a file
//! that is open for reading, and an exclusive one a file that is open for writing.

use std::{collections::HashMap, fs};

use crate::support::{Fonds, files_under, sample};

/// Each lock in a trace, with the latest call that opened its file.
fn locks_in(trace: &str) -> Vec<(&str, &str)> {
    let path_in = |text| str::split(text, ['<', '>']).nth(1);
    let mut opened = HashMap::new();
    let mut locks = Vec::new();
    for line in trace.lines() {
        if line.contains("openat(") {
            opened.extend(line.rsplit(" = ").next().and_then(path_in).map(|path| (path, line)));
        } else if line.contains("flock(") && !line.contains("LOCK_UN") {
            locks.push((line, opened[path_in(line).unwrap()]));
        }
    }
    locks
}

#[test]
fn every_lock_is_taken_on_a_file_that_is_open_in_the_mode_that_nfs_needs() {
    let mut fonds = Fonds::private();
    fonds.write("a.png", sample::png(1));
    let traces = fonds.path("traces");
    fs::create_dir(&traces).unwrap();
    // A file for each thread, so that no call is split. Programs that fonds starts are not traced.
    let strace = "strace -ff -ttt -y -z -b execve -e trace=openat,flock -o traces/thread";
    fonds.wrapper = strace.split(' ').map(Into::into).collect();
    fonds.ingest("R", &["--publish"]);
    fonds.ok(&["export", "R", "site", "--base-url", "https://example.org"]);

    let threads: Vec<_> =
        files_under(traces).iter().map(|it| fs::read_to_string(it).unwrap()).collect();
    let mut lines: Vec<_> = threads.iter().flat_map(|thread| thread.lines()).collect();
    lines.sort_unstable();
    let trace = lines.join("\n");
    let locks = locks_in(&trace);
    for (lock, open) in &locks {
        let forbidden = if lock.contains("LOCK_SH") { "O_WRONLY" } else { "O_RDONLY" };
        assert!(!open.contains(forbidden), "{open}\n{lock}");
    }
    for place in ["/children/", "/site/", "/locks/users"] {
        assert!(locks.iter().any(|(lock, _)| lock.contains(place)), "none in {place}: {locks:#?}");
    }
}
