//! `winmail.dat`: the attachment into which Outlook packs a message (MS-OXTNEF).

use chrono::NaiveDate;

use super::{
    attachment::{AddMember, Attachment},
    inspector::MailInspector,
    mapi,
    mapi::{CodePage, MapiProperties},
    mapi_attachment::{self, Content},
    mapi_ids,
    message::Message,
    tnef_reader::{PT_OBJECT, TnefProperties, TnefReader},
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
const ATTACHMENT_DATA: u16 = 0x800F;
const ATTACHMENT_PROPERTIES: u16 = 0x9005;

pub(super) const SIGNATURE: &[u8] = b"\x78\x9f\x3e\x22";
/// An object starts with the id of its interface.
const INTERFACE_ID_BYTES: usize = 16;

#[derive(Default)]
struct Tnef<'a> {
    properties: TnefProperties<'a>,
    recipients: Vec<TnefProperties<'a>>,
    attachments: Vec<TnefProperties<'a>>,
    /// The values of the message's other attributes.
    others: Vec<&'a [u8]>,
    sent: Option<String>,
    is_truncated: bool,
}

impl<'a> Tnef<'a> {
    fn parse(bytes: &'a [u8]) -> Self {
        let mut rest = TnefReader(bytes.get(6..).unwrap_or_default());
        let mut tnef = Self::default();
        // Mail programs append line endings, which are too short to be an attribute.
        while rest.0.len() > 8 && !tnef.is_truncated {
            match rest.attribute() {
                Some((id, value)) => tnef.add(id, value),
                None => tnef.is_truncated = true,
            }
        }
        tnef
    }

    fn add(&mut self, id: u16, value: &'a [u8]) {
        let properties = &mut self.properties;
        match (id, self.attachments.last_mut()) {
            (SUBJECT, _) => properties.add(mapi::SUBJECT, mapi::PT_STRING8, value),
            (BODY, _) => properties.add(mapi::BODY, mapi::PT_STRING8, value),
            (CODE_PAGE, _) => properties.add(mapi::CODE_PAGE, mapi::PT_LONG, value),
            (MESSAGE_PROPERTIES, _) => properties.add_list(&mut TnefReader(value)),
            (RECIPIENTS, _) => self.recipients.extend(TnefProperties::table(value)),
            (DATE_SENT, _) => self.sent = local_time(value),
            (NEW_ATTACHMENT, _) => self.attachments.push(TnefProperties::default()),
            (ATTACHMENT_TITLE, Some(last)) => {
                last.add(mapi_attachment::SHORT_NAME, mapi::PT_STRING8, value)
            }
            (ATTACHMENT_DATA, Some(last)) => {
                last.add(mapi::ATTACHMENT_DATA, mapi::PT_BINARY, value)
            }
            (ATTACHMENT_PROPERTIES, Some(last)) => last.add_list(&mut TnefReader(value)),
            (_, None) => self.others.push(value),
            _ => {}
        }
    }

    fn check_whole(&self) -> Result<(), Failure> {
        match self.is_truncated {
            true => Err(Failure::new(Cause::Truncated, "The file ends before the message does.")),
            false => Ok(()),
        }
    }
}

/// Gives `add` all that [`read`] leaves out of a message that is unpacked.
pub(crate) fn for_each_member(bytes: &[u8], add: AddMember<'_>) -> Result<(), Failure> {
    let mut tnef = Tnef::parse(bytes);
    mapi::for_each_encoded_file(&mut tnef.properties, add)?;
    let encoding = mapi::code_page(&mut tnef.properties);
    tnef.attachments.iter_mut().try_for_each(|it| add(attachment(it, encoding)))?;
    tnef.check_whole()
}

/// Beside an object, the plain data is only a stand-in for older programs.
fn attachment(properties: &mut TnefProperties<'_>, encoding: CodePage) -> Attachment<'static> {
    let object = properties.value(mapi::ATTACHMENT_DATA, PT_OBJECT);
    let content = match object.as_ref().and_then(|it| it.get(INTERFACE_ID_BYTES..)) {
        Some(bytes) if bytes.starts_with(SIGNATURE) => {
            let header = mapi_ids::naming_fields(&mut Tnef::parse(bytes).properties);
            Content::message(&header, "tnef", bytes.to_vec())
        }
        Some(bytes) => Content::File(bytes.to_vec()),
        None => properties
            .value(mapi::ATTACHMENT_DATA, mapi::PT_BINARY)
            .map_or(Content::Missing, Content::File),
    };
    mapi_attachment::read(properties, encoding, content)
}

pub(crate) fn read(bytes: &[u8], inspector: &mut MailInspector) -> Result<Message, Failure> {
    let tnef = Tnef::parse(bytes);
    tnef.check_whole()?;
    let Tnef { mut properties, mut recipients, mut attachments, others, sent, .. } = tnef;
    let mut message = mapi::read_message(&mut properties, inspector);
    mapi_ids::set_thread(&mut properties, &mut message);
    if inspector.found.reading.date.is_none() {
        inspector.found.offer_date(DateSource::Mail, sent.and_then(|it| it.parse().ok()));
    }
    let encoding = mapi::code_page(&mut properties);
    let mut known = KnownText::default();
    recipients.iter_mut().for_each(|it| mapi::hide_properties(it, encoding, &mut known, inspector));
    let open: Vec<_> =
        recipients.iter_mut().filter_map(|it| mapi::recipient(it, encoding)).collect();
    mapi::set_recipients(&mut message, &open);
    // The sender, the class and the like: strings, among numbers.
    let strings = others.iter().flat_map(|value| value.split(|&byte| byte < b' '));
    for string in strings.filter(|string| string.len() > 2) {
        let text = mapi::decode_narrow(string, encoding);
        known.hide_if_new(&mut inspector.found, Place::Header, &text);
    }
    for properties in &mut attachments {
        let attachment = attachment(properties, encoding);
        mapi_attachment::pass_over(&attachment, properties, encoding, &mut message, inspector);
    }
    if properties.is_damaged || recipients.iter().chain(&attachments).any(|it| it.is_damaged) {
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
