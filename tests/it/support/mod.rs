//! Runs the real program, with a data directory and a database of its own for each test.

pub mod browser;
mod database;
mod failpoint;
mod http;
pub mod machine;
mod program;
mod s3;
pub mod sample;
mod server;

use std::{
    fs,
    path::Path,
    sync::LazyLock,
    time::{Duration, Instant},
};

pub use database::Database;
pub use failpoint::{start_with_failpoint, stopped_at, wait_until_stopped};
pub use http::{Call, Reply};
pub use program::{Fonds, Run, assert_fails, id_of, original};
pub use s3::S3;
pub use server::{Process, Server};

pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    static RUNTIME: LazyLock<tokio::runtime::Runtime> =
        LazyLock::new(|| tokio::runtime::Runtime::new().unwrap());
    RUNTIME.block_on(future)
}

/// Writes a file, with the folders above it.
pub fn write(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
    fs::create_dir_all(path.as_ref().parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}

/// Asks until there is an answer. The limit only keeps a broken test from hanging.
#[track_caller]
pub fn eventually<T>(what: &str, mut ask: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(180);
    loop {
        if let Some(answer) = ask() {
            return answer;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

/// Every object in a folder store but its marker, sorted.
pub fn objects_in(store: impl AsRef<Path>) -> Vec<std::path::PathBuf> {
    files_under(store).into_iter().filter(|file| !file.ends_with("fonds-store.json")).collect()
}

/// Every file below `dir`, sorted.
pub fn files_under(dir: impl AsRef<Path>) -> Vec<std::path::PathBuf> {
    let entries = walkdir::WalkDir::new(dir).sort_by_file_name().into_iter().map(Result::unwrap);
    entries.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path()).collect()
}
