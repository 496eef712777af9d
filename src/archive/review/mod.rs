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
mod states;
pub mod survey;
mod values;

pub use checks::check_version;
pub use copies::OpenCopy;
pub use decide::Change;
pub(crate) use decide::{Conflict, DecisionRequest, Entries, Recorded, act_of};
pub(crate) use log::ActReport;
pub use log::{Effect, LogEntry};
pub use survey::Surveys;
pub(crate) use values::ValueChange;
