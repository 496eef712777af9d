//! File times, kept as the file system gave them.

use chrono::{DateTime, Datelike, SecondsFormat, Utc};

/// Seconds and nanoseconds since 1970. Not a `DateTime`, because damaged disks hold times outside
/// its range.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp {
    pub seconds: i64,
    pub nanos: u32,
}

impl Timestamp {
    /// Stands for a time that a container does not record. No file system gives such nanoseconds.
    pub(crate) const UNKNOWN: Self = Self { seconds: i64::MIN, nanos: u32::MAX };

    pub(crate) fn known(self) -> Option<Self> {
        (self != Self::UNKNOWN).then_some(self)
    }

    /// The time, if it falls in the years 1 to 9999, which every date syntax can write.
    pub fn to_utc(self) -> Option<DateTime<Utc>> {
        DateTime::from_timestamp(self.seconds, self.nanos)
            .filter(|time| (1..=9999).contains(&time.year()))
    }

    /// As `2003-03-25T10:00:00Z`.
    pub fn to_rfc3339(self) -> Option<String> {
        self.to_utc().map(|time| time.to_rfc3339_opts(SecondsFormat::Secs, true))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_before_1970_are_dates_and_absurd_ones_are_unknown() {
        let text = |seconds| Timestamp { seconds, nanos: 5 }.to_rfc3339();
        assert_eq!(text(-86_400).as_deref(), Some("1969-12-31T00:00:00Z"));
        assert_eq!(text(400_000_000_000), None);
    }
}
