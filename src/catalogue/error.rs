//! The catalogue's error type, which is the database driver's.

pub type Error = sqlx::Error;
pub type Result<T> = std::result::Result<T, Error>;

/// Whether `error` means that Postgres cannot be reached or is too busy, so that a retry may succeed.
pub fn is_unavailable(error: &Error) -> bool {
    match error {
        Error::Io(_) | Error::PoolTimedOut | Error::PoolClosed | Error::Protocol(_) => true,
        // SQLSTATE: connection exception, too many connections, a statement that was cancelled or
        // timed out, and shutdown or recovery.
        Error::Database(error) => error.code().is_some_and(|code| {
            ["08", "53300", "57014", "57P"].iter().any(|prefix| code.starts_with(prefix))
        }),
        _ => false,
    }
}
