//! Accounts, screening and decisions.

pub mod accounts;
mod checks;
mod copies;
mod decide;
mod locate;
mod log;
mod screening;
pub mod sheet;
mod sources;
pub mod survey;

pub use checks::check_version;
pub use copies::OpenCopy;
pub use decide::{Change, Target};
pub use log::{Effect, LogEntry};
pub use survey::Surveys;
