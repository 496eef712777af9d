//! Dates that are known to the year, month, day or second, and where a file's date came from.

use std::{fmt, str::FromStr, sync::LazyLock};

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use regex::Regex;
use serde::{Deserialize, Serialize};

use super::{Timestamp, serde_as_string, string_enum};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Precision {
    Year,
    Month,
    Day,
    Second,
}

/// A date as its source gives it. It keeps the calendar of the place where it was written, so a
/// letter sent late on 3 March in California is of 3 March.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct PartialDate {
    /// The start of the period that it names.
    local: NaiveDateTime,
    precision: Precision,
    offset: Option<FixedOffset>,
}

#[derive(Debug, thiserror::Error)]
#[error("it is not a date")]
pub(crate) struct InvalidDateError;

/// ISO 8601, and the variants of it that Exif, PDF and IPTC use.
static STAMP: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?x-u)^(?:D:)?(\d{4})(?:[-:/.]?(\d\d)(?:[-:/.]?(\d\d)
        (?:[T\x20]?(\d\d):?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?\x20?
        (?:(Z|UTC)[0']*|([+-]\d\d)[:']?(\d\d)?'?)?)?)?)?$";
    Regex::new(pattern).expect("the pattern is a constant")
});

impl PartialDate {
    /// Reads what a cataloguer types. Of a range, or of a date whose order of day and month is in
    /// doubt, only the first year is taken.
    pub(crate) fn from_typed(text: &str) -> Option<Self> {
        let text = text.trim();
        let in_words = |text: &str, pattern, precision| {
            let local = NaiveDate::parse_from_str(text, pattern).ok()?.and_time(NaiveTime::MIN);
            Some(Self { local, precision, offset: None })
        };
        let year = text.split(|c: char| !c.is_ascii_digit()).find(|digits| digits.len() == 4);
        (text.parse().ok()).or_else(|| {
            let year = year?;
            (in_words(text, "%d %B %Y", Precision::Day)
                .filter(|_| !text.starts_with(char::is_alphabetic)))
            .or_else(|| in_words(&format!("1 {text}"), "%d %B %Y", Precision::Month))
            .or_else(|| in_words(text, "%B %d, %Y", Precision::Day))
            .or_else(|| year.parse().ok())
        })
    }

    /// Reads what C's `ctime` writes, such as `Tue Mar  3 09:30:00 1998`.
    pub(crate) fn from_ctime(text: &str) -> Option<Self> {
        let time = NaiveDateTime::parse_from_str(text, "%a %b %e %T %Y").ok()?;
        time.format("%FT%T").to_string().parse().ok()
    }

    pub(crate) fn from_timestamp(time: Timestamp) -> Option<Self> {
        Timestamp { nanos: 0, ..time }.to_utc().map(|time| time.fixed_offset().into())
    }

    /// Seconds since 1970 on its own clock, by which dates are sorted, charted and filtered.
    pub(crate) fn local_seconds(self) -> i64 {
        self.local.and_utc().timestamp()
    }

    /// Seconds since 1970, by which messages from different zones are put in order.
    pub(crate) fn utc_seconds(self) -> i64 {
        self.local_seconds() - self.offset.map_or(0, |offset| i64::from(offset.local_minus_utc()))
    }

    /// Without the time of day: `1998`, `1998-03` or `1998-03-03`.
    pub(crate) fn without_time(self) -> Self {
        match self.precision {
            Precision::Second => {
                let local = self.local.date().and_time(NaiveTime::MIN);
                Self { local, precision: Precision::Day, offset: None }
            }
            _ => self,
        }
    }

    /// Its first second, with a time zone, as `navDate` requires. An unknown zone becomes UTC.
    pub(crate) fn to_nav_date(self) -> String {
        let offset = self.offset.or(FixedOffset::east_opt(0));
        Self { precision: Precision::Second, offset, ..self }.to_string()
    }

    /// False for a date in the future, and for what a clock that was never set writes.
    pub(crate) fn is_plausible(self, now: DateTime<Utc>) -> bool {
        const CLOCK_STARTS: [&str; 5] =
            ["1899-12-30", "1904-01-01", "1969-12-31", "1970-01-01", "1980-01-01"];
        let stamp = self.local.format("%F %R").to_string();
        let is_unset = CLOCK_STARTS.iter().any(|day| stamp.starts_with(day))
            || ["2000-01-01 00:00", "2001-01-01 00:00"].contains(&stamp.as_str());
        !(is_unset && self.precision == Precision::Second)
            && stamp.as_str() >= "1800"
            && self.local_seconds() < now.timestamp() + 86_400
    }
}

impl From<DateTime<FixedOffset>> for PartialDate {
    fn from(time: DateTime<FixedOffset>) -> Self {
        Self {
            local: time.naive_local(),
            precision: Precision::Second,
            offset: Some(*time.offset()),
        }
    }
}

impl FromStr for PartialDate {
    type Err = InvalidDateError;

    fn from_str(text: &str) -> Result<Self, InvalidDateError> {
        let parse = || {
            let fields = STAMP.captures(text.trim_matches([' ', '\0', '\n', '\r', '\t']))?;
            let number = |index: usize| fields.get(index)?.as_str().parse::<u32>().ok();
            let year = number(1).filter(|&year| year > 0)?.cast_signed();
            let day = NaiveDate::from_ymd_opt(year, number(2).unwrap_or(1), number(3).unwrap_or(1));
            let [hour, minute, second] = [4, 5, 6].map(|index| number(index).unwrap_or(0));
            let offset = fields.get(8).map(|hours| {
                format!("{}:{:02}", hours.as_str(), number(9).unwrap_or(0)).parse().ok()
            });
            Some(Self {
                local: day?.and_hms_opt(hour, minute, second)?,
                precision: match (number(2), number(3), number(4)) {
                    (None, ..) => Precision::Year,
                    (_, None, _) => Precision::Month,
                    (.., None) => Precision::Day,
                    _ => Precision::Second,
                },
                offset: offset.unwrap_or_else(|| fields.get(7).and(FixedOffset::east_opt(0))),
            })
        };
        parse().ok_or(InvalidDateError)
    }
}

/// ISO 8601, with only as much as is known.
impl fmt::Display for PartialDate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pattern = match self.precision {
            Precision::Year => "%Y",
            Precision::Month => "%Y-%m",
            Precision::Day => "%F",
            Precision::Second => "%FT%T",
        };
        write!(f, "{}", self.local.format(pattern))?;
        match self.offset {
            Some(offset) if offset.local_minus_utc() == 0 => f.write_str("Z"),
            Some(offset) => write!(f, "{offset}"),
            None => Ok(()),
        }
    }
}

serde_as_string!(PartialDate);

string_enum! {
    /// Where a date was found, best first.
    pub(crate) enum DateSource {
        /// The field `dc.date`, from staff or from the transfer.
        Description = "description",
        Mail = "mail header",
        Exif = "EXIF",
        Iptc = "IPTC",
        Properties = "document properties",
        Xmp = "XMP",
        MediaTags = "media tags",
        /// When the file was last modified, which is often the day that it was copied.
        FileSystem = "file system",
    }
}

/// Stored as JSON: never rename a field.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SourcedDate {
    pub date: PartialDate,
    pub source: DateSource,
}

impl SourcedDate {
    /// The best of what is known about one file.
    pub(crate) fn best(
        described: Option<PartialDate>,
        in_content: Option<Self>,
        modified: Option<Timestamp>,
    ) -> Option<Self> {
        let from = |source| move |date| Self { date, source };
        (described.map(from(DateSource::Description)))
            .or(in_content)
            .or_else(|| PartialDate::from_timestamp(modified?).map(from(DateSource::FileSystem)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn each_format_s_stamp_keeps_its_precision_and_zone() {
        for (stamp, expected) in [
            ("2003:03:25 10:00:07", "2003-03-25T10:00:07"),
            ("D:19980303233000-08'00'", "1998-03-03T23:30:00-08:00"),
            ("D:19980303233000Z00'00'", "1998-03-03T23:30:00Z"),
            ("2011-06-01T09:15:00.000000Z", "2011-06-01T09:15:00Z"),
            ("2011-06-01T09:15+0530", "2011-06-01T09:15:00+05:30"),
            ("19750412", "1975-04-12"),
            ("1975-04", "1975-04"),
            ("1975", "1975"),
        ] {
            assert_eq!(stamp.parse::<PartialDate>().unwrap().to_string(), expected);
        }
        for stamp in ["0000:00:00 00:00:00", "2003-02-30", "    :  :     :  :  ", "1990-1995"] {
            assert!(stamp.parse::<PartialDate>().is_err(), "{stamp}");
        }
    }

    #[test]
    fn a_typed_date_gives_only_what_is_certain() {
        let read = |text| PartialDate::from_typed(text).map(|date| date.to_string());
        for (text, expected) in [
            ("3 March 1998", "1998-03-03"),
            ("March 3, 1998", "1998-03-03"),
            ("March 1998", "1998-03"),
            ("03/04/1998", "1998"),
            ("c. 1990-1995", "1990"),
        ] {
            assert_eq!(read(text).as_deref(), Some(expected));
        }
        assert_eq!([read("undated"), read("3 March 98")], [None, None]);
    }

    #[test]
    fn a_clock_that_was_never_set_gives_no_date() {
        let now = "2020-05-05T00:00:00Z".parse().unwrap();
        let is_plausible = |text: &str| text.parse::<PartialDate>().unwrap().is_plausible(now);
        assert!(["1970", "1923-07-01", "2000-01-01T14:00:00"].into_iter().all(is_plausible));
        let unset = ["1970-01-01T00:00:00Z", "2000:01:01 00:00:12", "1601-01-01", "2036"];
        assert!(!unset.into_iter().any(is_plausible));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(14), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn a_date_survives_being_stored(text in "[12][0-9]{3}(-[01][0-9](-[0-3][0-9](T[0-2][0-9]:[0-6]0(Z|[+-][0-9]{2}:[03]0)?)?)?)?") {
            if let Ok(date) = text.parse::<PartialDate>() {
                prop_assert_eq!(date.to_string().parse::<PartialDate>().unwrap(), date);
                prop_assert!(DateTime::parse_from_rfc3339(&date.to_nav_date()).is_ok());
            }
        }
    }
}
