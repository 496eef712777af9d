//! Queries behind accounts, findings and the staff pages.

mod accounts;
mod credentials;
mod places;

pub use accounts::{Account, AccountId};
pub use credentials::Token;
pub use places::Twin;
