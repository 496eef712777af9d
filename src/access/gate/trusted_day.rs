//! Protects the gate from a clock that runs ahead.

use chrono::{Days, NaiveDate};

/// How far the clock may be ahead of the last decision or publication before it is distrusted.
const MAX_CLOCK_LEAD: Days = Days::new(31);

/// The day on which the gate evaluates end dates. One clock that runs ahead must not let a copy of
/// a closed file through, so this is the earliest day that any of the sources allows.
pub(crate) fn trusted_day(
    local: NaiveDate,
    database: NaiveDate,
    last_record: Option<NaiveDate>,
) -> NaiveDate {
    let bound = last_record.and_then(|day| day.checked_add_days(MAX_CLOCK_LEAD));
    local.min(database).min(bound.unwrap_or(NaiveDate::MAX))
}
