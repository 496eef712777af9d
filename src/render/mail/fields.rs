//! Sorts the header fields of an Internet message into those that are shown, those that are hidden
//! text, and those that hold no words.

use mail_parser::{DateTime, parsers::MessageStream};

use super::{
    inspector::MailInspector,
    message::Message,
    message_ids::{message_id, references},
};
use crate::{
    model::{Correspondent, DateSource, PartialDate},
    render::{
        known_text::KnownText,
        parse::{encoded_data, mime::Header, static_regex::static_regex},
    },
};

const SHOWN: [&str; 5] = ["From", "To", "Cc", "Date", "Subject"];
/// Signatures, hashes, counters and flags. A name that ends in `-` stands for all that start so.
const WORDLESS: &str = "arc-message-signature arc-seal content-length content-md5 \
    content-transfer-encoding dkim-signature domainkey-signature lines mime-version status \
    thread-index x-gm-gg x-gm-message-state x-google-dkim-signature x-google-smtp-source \
    x-microsoft-antispam x-microsoft-antispam- x-mozilla-status x-mozilla-status2 \
    x-ms-exchange-antispam- x-status x-uid x-uidl x-ymail-osg";
const ROUTING: &str = "arc- authentication-results content-id content-type in-reply-to message-id \
    received received-spf references return-path x-forefront- x-gm-thrid x-ms- x-received x-spam-";

static_regex!(
    QUEUE_ID_AND_TIME = r"(?-u)\bid [\w.@<>+-]+|; *(?:\w{3}, *)?\d+ \w{3} \d+ [\d:]+ *[+-]?\d*"
);
static_regex!(
    PLAIN_TYPE = r#"(?i)^[\w/.+-]*(?:; *(?:charset|boundary|format|delsp)=(?:"[^"]*"|\S*))*;?$"#
);
static_regex!(
    TIME_AND_ZONE = r"(?i)^(.*?\d:\d\d)(:\d\d)?(?: *([AP]M))?(?: +(?:GMT|UTC)?([+-]\d{4}|[A-Z]+))?"
);

/// Starts a message with the fields that a reader sees, and hides the others.
pub(super) fn read(header: &Header, inspector: &mut MailInspector) -> Message {
    let mut message = Message::default();
    for label in SHOWN {
        let Some(value) = header.get(label) else { continue };
        let text = Header::decode_words(value);
        if matches!(label, "Date" | "Subject") {
            message.add_field(label, text);
            continue;
        }
        let people = correspondents(value);
        let parsed = people.iter().flat_map(|it| [&it.name, &it.address]).flatten();
        // The parser drops the names of groups, and some of what is malformed.
        if !KnownText::of(parsed.map(String::as_str)).covers(&text) {
            inspector.hide_header(format!("{label}: {text}"));
        }
        message.add_people(label, people);
    }
    message.set_ids(message_id(header), &references(header));
    hide(header, &SHOWN, inspector);
    message
}

/// A time without a zone is taken as UTC.
pub(crate) fn utc_seconds(date: PartialDate) -> i64 {
    let zoned = chrono::DateTime::parse_from_rfc3339(&date.to_string());
    zoned.map_or(date.local_seconds(), |time| time.timestamp())
}

/// Hides every field but the first of each name in `shown`.
pub(super) fn hide(header: &Header, shown: &[&str], inspector: &mut MailInspector) {
    header.stray_lines.iter().for_each(|line| inspector.hide_header(line.clone()));
    let mut shown = shown.to_vec();
    for (name, value) in &header.fields {
        if let Some(at) = shown.iter().position(|it| it.eq_ignore_ascii_case(name)) {
            shown.swap_remove(at);
            continue;
        }
        let key = name.to_ascii_lowercase();
        let is_in = |names: &str| {
            names.split(' ').any(|it| it == key || it.ends_with('-') && key.starts_with(it))
        };
        let line = |value: &str| format!("{name}: {}", Header::decode_words(value));
        match key.as_str() {
            _ if is_in(WORDLESS) => {}
            "content-type" if PLAIN_TYPE.is_match(value) => {}
            "received" | "x-received" => {
                inspector.hide_routing(line(&QUEUE_ID_AND_TIME.replace_all(value, "")));
            }
            // Each earlier message of a thread is listed again in every reply.
            "references" => {
                value.split_whitespace().for_each(|id| inspector.hide_routing(line(id)))
            }
            _ if is_in(ROUTING) => inspector.hide_routing(line(value)),
            _ => {
                if encoded_data::is_in(&value.replace(' ', "\n")) {
                    inspector.found.mark_unread("encoded data in its headers");
                }
                inspector.hide_header(line(value));
            }
        }
    }
}

pub(super) fn offer_date(header: &Header, inspector: &mut MailInspector) {
    inspector.found.offer_date(DateSource::Mail, header.get("date").and_then(parse_date));
}

pub(crate) fn parse_date(value: &str) -> Option<PartialDate> {
    (value.parse().ok())
        .or_else(|| PartialDate::from_ctime(value))
        .or_else(|| parse_rfc822(value))
        .or_else(|| PartialDate::from_typed(value))
}

/// A zone that is missing, or whose name is ambiguous, is left unknown.
fn parse_rfc822(value: &str) -> Option<PartialDate> {
    let found = TIME_AND_ZONE.captures(value)?;
    let group = |index| found.get(index).map(|it| it.as_str().to_ascii_uppercase());
    let local = format!("{}{} +0000\n", &found[1], group(2).as_deref().unwrap_or(":00"));
    let mut time = DateTime::parse_rfc822(&local).filter(DateTime::is_valid)?;
    if let Some(half) = group(3) {
        time.hour = time.hour % 12 + if half == "PM" { 12 } else { 0 };
    }
    let zone = group(4).unwrap_or_default();
    let offset = match zone.as_str() {
        "GMT" | "UT" | "UTC" | "Z" => "Z",
        "EDT" => "-04",
        "EST" | "CDT" => "-05",
        "CST" | "MDT" => "-06",
        "MST" | "PDT" => "-07",
        "PST" => "-08",
        offset if offset.starts_with(['+', '-']) => offset,
        _ => "",
    };
    format!("{}{offset}", time.to_rfc3339().get(..19)?).parse().ok()
}

/// The people in a list with semicolons between names.
pub(super) fn named_people(names: &str) -> Vec<Correspondent> {
    let names = names.split(';').map(str::trim).filter(|name| !name.is_empty());
    names.map(|name| Correspondent { name: Some(name.to_owned()), address: None }).collect()
}

fn correspondents(value: &str) -> Vec<Correspondent> {
    // Outlook lists bare names, which may have commas in them, with semicolons.
    let decoded = Header::decode_words(value);
    if decoded.contains(';') && !decoded.contains(['@', ':', '<']) {
        return named_people(decoded.trim_matches('"'));
    }
    let line = format!("{value}\n");
    let parsed = MessageStream::new(line.as_bytes()).parse_address();
    let mut people: Vec<Correspondent> = Vec::new();
    for person in parsed.as_address().into_iter().flat_map(|list| list.iter()) {
        let mut name = person.name().map(str::to_owned);
        // `Smith, John <js@example.org>`, without its quotes, is parsed as two people.
        let is_family_name = |it: &mut Correspondent| {
            it.address.is_none() && it.name.as_ref().is_some_and(|name| !name.contains(' '))
        };
        if let (Some(given), Some(_)) = (&mut name, person.address())
            && let Some(family) = people.pop_if(is_family_name)
        {
            *given = format!("{family}, {given}");
        }
        people.push(Correspondent { name, address: person.address().map(str::to_owned) });
    }
    people
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_keeps_its_zone_and_is_given_none() {
        for (value, expected) in [
            ("Tue, 3 Mar 1998 23:30:00 -0800 (PST)", "1998-03-03T23:30:00-08:00"),
            ("3 Mar 98 23:30 EST", "1998-03-03T23:30:00-05:00"),
            ("Tue, 3 Mar 1998 23:30:00", "1998-03-03T23:30:00"),
            ("Tue Mar  3 23:30:00 1998", "1998-03-03T23:30:00"),
            ("1998-03-03 23:30:00", "1998-03-03T23:30:00"),
            ("Tue, 3 Mar 1998 11:30 PM MET", "1998-03-03T23:30:00"),
            ("3 March 1998", "1998-03-03"),
        ] {
            assert_eq!(parse_date(value).unwrap().to_string(), expected, "{value}");
        }
    }
}
