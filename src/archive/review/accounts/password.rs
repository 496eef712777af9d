//! Hashes and checks passwords with Argon2id.

use anyhow::{Result, anyhow, ensure};
use argon2::{
    Argon2,
    password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash},
};
use tokio::sync::Semaphore;
use unicode_normalization::UnicodeNormalization;

use crate::archive::{Refused, blocking};

pub const SHORTEST: usize = 12;
const LONGEST: usize = 1000;

/// A hash takes 19 MB and a core, so a flood of sign-ins must queue.
static HASHING: Semaphore = Semaphore::const_new(1);

pub async fn hash(password: &str) -> Result<String> {
    let advice = format!("a password needs {SHORTEST} to {LONGEST} characters");
    ensure!((SHORTEST..=LONGEST).contains(&password.chars().count()), Refused::Invalid(advice));
    let hash = hashing(password, |password| Argon2::default().hash_password(password)).await?;
    Ok(hash.map_err(|error| anyhow!("cannot hash the password: {error}"))?.to_string())
}

pub async fn verify(password: &str, stored: Option<String>) -> Result<bool> {
    hashing(password, move |password| match stored.as_deref().map(PasswordHash::new) {
        Some(Ok(stored)) => Argon2::default().verify_password(password, &stored).is_ok(),
        // The same work, so that the time taken does not tell which names have accounts.
        _ => {
            let _unused = std::hint::black_box(Argon2::default().hash_password(password));
            false
        }
    })
    .await
}

async fn hashing<T: Send + 'static>(
    password: &str,
    work: impl FnOnce(&[u8]) -> T + Send + 'static,
) -> Result<T> {
    // Keyboards differ in how they spell an accent.
    let password: String = password.nfkc().collect();
    let turn = HASHING.acquire().await?;
    blocking(move || (work(password.as_bytes()), turn).0).await
}
