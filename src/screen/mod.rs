//! Finds likely personal data in text.
