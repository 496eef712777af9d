//! The names of accounts and tokens.

use unicode_normalization::UnicodeNormalization;

use crate::archive::error::RequestError;

const MAX_LENGTH: usize = 100;

/// Trims and normalises `name`, and checks its length.
pub(super) fn validate_name(name: &str) -> Result<String, RequestError> {
    let name: String = name.trim().nfc().collect();
    if (1..=MAX_LENGTH).contains(&name.chars().count()) && !name.chars().any(char::is_control) {
        return Ok(name);
    }
    Err(RequestError::Invalid(format!("a name needs 1 to {MAX_LENGTH} characters, on one line")))
}

pub(super) fn name_taken(name: &str) -> RequestError {
    RequestError::Conflict(format!("an account is already called \"{name}\""))
}
