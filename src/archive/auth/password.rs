//! Hashes and verifies passwords with Argon2id.

use std::{sync::LazyLock, time::Duration};

use anyhow::anyhow;
use argon2::{
    Argon2,
    password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash},
};
use unicode_normalization::UnicodeNormalization;

use crate::{
    archive::{
        blocking::blocking,
        error::{RequestError, Result, ensure},
    },
    load::{QueueLimits, WorkQueue},
};

pub const MIN_PASSWORD_LENGTH: usize = 12;
const MAX_PASSWORD_LENGTH: usize = 1000;

/// A hash takes 19 MB and a core, so only one runs at a time and other sign-ins queue.
pub(in crate::archive) static HASHING: LazyLock<WorkQueue> = LazyLock::new(|| {
    let limits = QueueLimits { running: 1, waiting: 256, max_wait: Duration::from_secs(60) };
    WorkQueue::new("passwords", limits)
});

pub(super) async fn hash(password: &str) -> Result<String> {
    ensure!(
        (MIN_PASSWORD_LENGTH..=MAX_PASSWORD_LENGTH).contains(&password.chars().count()),
        RequestError::Invalid(format!(
            "a password needs {MIN_PASSWORD_LENGTH} to {MAX_PASSWORD_LENGTH} characters"
        ))
    );
    let hash = run_hasher(password, |password| Argon2::default().hash_password(password)).await?;
    Ok(hash.map_err(|error| anyhow!("cannot hash the password: {error}"))?.to_string())
}

pub(super) async fn verify(password: &str, stored_hash: Option<String>) -> Result<bool> {
    run_hasher(password, move |password| match stored_hash.as_deref().map(PasswordHash::new) {
        Some(Ok(stored)) => Argon2::default().verify_password(password, &stored).is_ok(),
        // Hash anyway, so that the response time does not reveal which names have accounts.
        _ => {
            let _ = std::hint::black_box(Argon2::default().hash_password(password));
            false
        }
    })
    .await
}

async fn run_hasher<T: Send + 'static>(
    password: &str,
    work: impl FnOnce(&[u8]) -> T + Send + 'static,
) -> Result<T> {
    // Keyboards differ in whether they send an accented letter composed or decomposed.
    let password: String = password.nfkc().collect();
    let turn = HASHING.acquire().await?;
    blocking(move || {
        // Held by the thread, which runs on even if the request is dropped.
        let _turn = turn;
        work(password.as_bytes())
    })
    .await
}
