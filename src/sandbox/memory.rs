//! Measures the memory that a process and all its descendants use.
//!
//! A limit on address space is no substitute: LibreOffice and ffmpeg reserve far more than they
//! use, and it applies to each process separately.

use std::{fs, path::Path};

/// Resident bytes that are not backed by a file. A process that has just exited counts as zero.
pub(super) fn process_tree_bytes(root_pid: u32) -> u64 {
    let mut pages = 0;
    let mut pending = vec![root_pid];
    while let Some(pid) = pending.pop() {
        if let [_, resident, shared, ..] = read_numbers(format!("/proc/{pid}/statm"))[..] {
            pages += u64::from(resident.saturating_sub(shared));
        }
        for thread in fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten() {
            pending.extend(read_numbers(thread.path().join("children")));
        }
    }
    pages * rustix::param::page_size() as u64
}

fn read_numbers(path: impl AsRef<Path>) -> Vec<u32> {
    let text = fs::read_to_string(path).unwrap_or_default();
    text.split_ascii_whitespace().map(|number| number.parse().unwrap_or(u32::MAX)).collect()
}
