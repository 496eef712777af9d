//! Measures the memory that a process and all its descendants hold.
//!
//! A limit on address space would not do: LibreOffice and ffmpeg reserve far more than they use,
//! and it would count each process by itself.

use std::fs;

/// Resident bytes that no file backs. A process that has just ended counts for nothing.
pub fn of_tree(root: u32) -> u64 {
    let mut pages = 0;
    let mut waiting = vec![root];
    while let Some(process) = waiting.pop() {
        if let [_, resident, shared, ..] = numbers(format!("/proc/{process}/statm"))[..] {
            pages += u64::from(resident.saturating_sub(shared));
        }
        for thread in fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten()
        {
            waiting.extend(numbers(thread.path().join("children")));
        }
    }
    pages * rustix::param::page_size() as u64
}

fn numbers(path: impl AsRef<std::path::Path>) -> Vec<u32> {
    let text = fs::read_to_string(path).unwrap_or_default();
    text.split_ascii_whitespace().map(|number| number.parse().unwrap_or(u32::MAX)).collect()
}
