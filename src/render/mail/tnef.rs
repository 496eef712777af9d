//! `winmail.dat`: the attachment into which Outlook packs a message (MS-OXTNEF).

use chrono::NaiveDate;

use super::{
    inspector::MailInspector,
    mapi,
    mapi::{MULTI_VALUED, MapiProperties},
    message::Message,
};
use crate::{
    model::{Cause, DateSource, Failure, Place},
    render::known_text::KnownText,
};

// The attributes that are read.
const SUBJECT: u16 = 0x8004;
const DATE_SENT: u16 = 0x8005;
const RECIPIENTS: u16 = 0x9004;
const BODY: u16 = 0x800C;
const CODE_PAGE: u16 = 0x9007;
const MESSAGE_PROPERTIES: u16 = 0x9003;
const NEW_ATTACHMENT: u16 = 0x9002;
const ATTACHMENT_TITLE: u16 = 0x8010;
const ATTACHMENT_PROPERTIES: u16 = 0x9005;

const PT_OBJECT: u16 = 0x000D;
const FIRST_NAMED: u16 = 0x8000;

pub(crate) fn read(bytes: &[u8], inspector: &mut MailInspector) -> Result<Message, Failure> {
    let mut rest = TnefReader(bytes.get(6..).unwrap_or_default());
    let mut properties = TnefProperties::default();
    let mut recipients = TnefProperties::default();
    let mut others = Vec::new();
    let mut sent = None;
    let mut attachments = Vec::new();
    // Mail programs append line endings, which are too short to be an attribute.
    while rest.0.len() > 8 {
        let truncated = || Failure::new(Cause::Truncated, "The file ends before the message does.");
        match (rest.attribute().ok_or_else(truncated)?, attachments.last_mut()) {
            ((SUBJECT, text), _) => properties.add_text(mapi::SUBJECT, text),
            ((BODY, text), _) => properties.add_text(mapi::BODY, text),
            ((CODE_PAGE, number), _) => {
                properties.values.push(((mapi::CODE_PAGE, mapi::PT_LONG), number));
            }
            ((MESSAGE_PROPERTIES, list), _) => properties.add_list(&mut TnefReader(list)),
            ((RECIPIENTS, table), _) => recipients.add_table(table),
            ((DATE_SENT, fields), _) => sent = local_time(fields),
            ((NEW_ATTACHMENT, _), _) => attachments.push(TnefProperties::default()),
            ((ATTACHMENT_TITLE, text), Some(last)) => last.add_text(mapi::SHORT_NAME, text),
            ((ATTACHMENT_PROPERTIES, list), Some(last)) => last.add_list(&mut TnefReader(list)),
            ((_, value), None) => others.push(value),
            _ => {}
        }
    }
    let mut message = mapi::read_message(&mut properties, inspector);
    if inspector.found.reading.date.is_none() {
        inspector.found.offer_date(DateSource::Mail, sent.and_then(|it| it.parse().ok()));
    }
    let encoding = mapi::code_page(&mut properties);
    let mut known = KnownText::default();
    mapi::hide_properties(&mut recipients, encoding, &mut known, inspector);
    // The sender, the class and the like: strings, among numbers.
    let strings = others.iter().flat_map(|value| value.split(|&byte| byte < b' '));
    for string in strings.filter(|string| string.len() > 2) {
        let text = mapi::decode_narrow(string, encoding);
        known.hide_if_new(&mut inspector.found, Place::Header, &text);
    }
    for attachment in &mut attachments {
        mapi::add_attachment(attachment, encoding, &mut message, inspector);
    }
    if properties.is_damaged || recipients.is_damaged {
        inspector.found.mark_unread("its damaged properties");
    }
    Ok(message)
}

/// In ISO 8601, from six numbers of two bytes each.
fn local_time(fields: &[u8]) -> Option<String> {
    let fields = fields.as_chunks::<2>().0.first_chunk::<6>()?;
    let [year, month, day, hour, minute, second] =
        fields.map(|it| u32::from(u16::from_le_bytes(it)));
    let day = NaiveDate::from_ymd_opt(year.cast_signed(), month, day)?;
    Some(day.and_hms_opt(hour, minute, second)?.format("%FT%T").to_string())
}

#[derive(Default)]
struct TnefProperties<'a> {
    /// Each value, after its property's id and type.
    values: Vec<((u16, u16), &'a [u8])>,
    is_damaged: bool,
}

impl<'a> TnefProperties<'a> {
    fn add_text(&mut self, id: u16, text: &'a [u8]) {
        self.values.push(((id, mapi::PT_STRING8), text));
    }

    /// Adds the properties as far as they can be parsed.
    fn add_list(&mut self, list: &mut TnefReader<'a>) {
        let count = list.read_u32();
        let is_whole = |count| (0..count).all(|_| list.property(&mut self.values).is_some());
        self.is_damaged |= !count.is_some_and(is_whole);
    }

    fn add_table(&mut self, table: &'a [u8]) {
        let mut rest = TnefReader(table);
        for _ in 0..rest.read_u32().unwrap_or(0) {
            self.add_list(&mut rest);
            if self.is_damaged {
                break;
            }
        }
    }
}

impl MapiProperties for TnefProperties<'_> {
    fn value(&mut self, id: u16, kind: u16) -> Option<Vec<u8>> {
        self.values.iter().rfind(|it| it.0 == (id, kind)).map(|it| it.1.to_vec())
    }

    fn values(&mut self, is_wanted: fn(u16) -> bool) -> Vec<(u16, Vec<u8>)> {
        let wanted = self.values.iter().filter(|((id, _), _)| is_wanted(*id));
        wanted.map(|((_, kind), value)| (*kind, value.to_vec())).collect()
    }
}

struct TnefReader<'a>(&'a [u8]);

impl<'a> TnefReader<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn read_u32(&mut self) -> Option<u32> {
        self.take(4)?.first_chunk().copied().map(u32::from_le_bytes)
    }

    /// Reads a length, then that many bytes, padded to a multiple of four.
    fn length_prefixed(&mut self) -> Option<&'a [u8]> {
        let length = self.read_u32()? as usize;
        self.take(length.checked_next_multiple_of(4)?).map(|padded| &padded[..length])
    }

    fn attribute(&mut self) -> Option<(u16, &'a [u8])> {
        let _level = self.take(1)?;
        let id = self.read_u32()?;
        let length = self.read_u32()?;
        let value = self.take(length as usize)?;
        let _checksum = self.take(2)?;
        // The upper half is the value's type, which the lower half already determines.
        Some((id as u16, value))
    }

    /// Adds each value of the next property.
    fn property(&mut self, values: &mut Vec<((u16, u16), &'a [u8])>) -> Option<()> {
        let tag = self.read_u32()?;
        let id = (tag >> 16) as u16;
        let kind = tag as u16;
        if id >= FIRST_NAMED {
            let _set = self.take(16)?;
            let has_string_name = self.read_u32()? != 0;
            if has_string_name { self.length_prefixed() } else { self.take(4) }?;
        }
        let size = match kind & !MULTI_VALUED {
            mapi::PT_STRING8 | mapi::PT_UNICODE | mapi::PT_BINARY | PT_OBJECT => None,
            0x02..=0x04 | 0x0A | 0x0B => Some(4),
            0x05..=0x07 | 0x14 | mapi::PT_SYSTIME => Some(8),
            0x48 => Some(16),
            _ => return None,
        };
        let count = if size.is_none() || kind & MULTI_VALUED != 0 { self.read_u32()? } else { 1 };
        for _ in 0..count {
            let value = match size {
                Some(size) => self.take(size),
                None => self.length_prefixed(),
            };
            values.push(((id, kind), value?));
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::proptest_config::seeded;

    fn length_prefixed(bytes: &[u8]) -> Vec<u8> {
        let padding = vec![0; bytes.len().next_multiple_of(4) - bytes.len()];
        [&(bytes.len() as u32).to_le_bytes(), bytes, &padding].concat()
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_property_is_found_past_a_named_one_and_before_any_damage(
            name in any::<Vec<u8>>(),
            value in any::<Vec<u8>>(),
            damage in any::<Vec<u8>>(),
        ) {
            let numbers = |all: &[u32]| all.iter().flat_map(|it| it.to_le_bytes()).collect();
            let list: [Vec<u8>; 6] = [
                numbers(&[u32::MAX, 0x8001_1003, 0, 0, 0, 0, 1]),
                length_prefixed(&name),
                numbers(&[2, 7, 8]),
                numbers(&[0x0037_001E, 1]),
                length_prefixed(&value),
                damage,
            ];
            let list = list.concat();
            let mut values = TnefProperties::default();
            values.add_list(&mut TnefReader(&list));
            prop_assert_eq!(values.value(mapi::SUBJECT, mapi::PT_STRING8), Some(value));
        }
    }
}
