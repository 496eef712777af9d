//! `winmail.dat`: the attachment into which Outlook packs a message (MS-OXTNEF).

use std::collections::HashMap;

use super::{
    letter::Letter,
    mapi::{
        Properties, {self},
    },
};
use crate::model::{Cause, Failure};

// The attributes that are read.
const SUBJECT: u16 = 0x8004;
const BODY: u16 = 0x800C;
const CODE_PAGE: u16 = 0x9007;
const MESSAGE_PROPERTIES: u16 = 0x9003;
const NEW_ATTACHMENT: u16 = 0x9002;
const ATTACHMENT_TITLE: u16 = 0x8010;
const ATTACHMENT_PROPERTIES: u16 = 0x9005;

const IS_LIST: u16 = 0x1000;
const OBJECT: u16 = 0x000D;
const FIRST_NAMED: u16 = 0x8000;

pub fn read(bytes: &[u8]) -> Result<Letter, Failure> {
    let mut rest = Reader(bytes.get(6..).unwrap_or_default());
    let (mut message, mut attachments) = (Values::default(), Vec::new());
    // Mail programs add line ends, which are too short to be an attribute.
    while rest.0.len() > 8 {
        let cut = || Failure::new(Cause::Truncated, "The file ends before the message does.");
        match (rest.attribute().ok_or_else(cut)?, attachments.last_mut()) {
            ((SUBJECT, text), _) => message.add_text(mapi::SUBJECT, text),
            ((BODY, text), _) => message.add_text(mapi::BODY, text),
            ((CODE_PAGE, number), _) => {
                message.0.extend([((mapi::CODE_PAGE, mapi::NUMBER), number)])
            }
            ((MESSAGE_PROPERTIES, list), _) => message.add_list(list),
            ((NEW_ATTACHMENT, _), _) => attachments.push(Values::default()),
            ((ATTACHMENT_TITLE, text), Some(last)) => last.add_text(mapi::SHORT_NAME, text),
            ((ATTACHMENT_PROPERTIES, list), Some(last)) => last.add_list(list),
            _ => {}
        }
    }
    let (mut letter, page) = (mapi::letter(&mut message), mapi::code_page(&mut message));
    letter.attachments = attachments.iter_mut().map(|it| mapi::name(it, page)).collect();
    Ok(letter)
}

/// By the number and the type of a property.
#[derive(Default)]
struct Values<'a>(HashMap<(u16, u16), &'a [u8]>);

impl<'a> Values<'a> {
    fn add_text(&mut self, id: u16, text: &'a [u8]) {
        self.0.insert((id, mapi::NARROW), text);
    }

    /// Takes the properties as far as they can be read.
    fn add_list(&mut self, list: &'a [u8]) {
        let mut rest = Reader(list);
        let count = rest.number().unwrap_or(0);
        self.0.extend((0..count).map_while(|_| rest.property()));
    }
}

impl Properties for Values<'_> {
    fn value(&mut self, id: u16, kind: u16) -> Option<Vec<u8>> {
        self.0.get(&(id, kind)).map(|value| value.to_vec())
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn number(&mut self) -> Option<u32> {
        self.take(4)?.first_chunk().copied().map(u32::from_le_bytes)
    }

    /// Bytes after their length, padded to a multiple of four.
    fn counted(&mut self) -> Option<&'a [u8]> {
        let length = self.number()? as usize;
        self.take(length.checked_next_multiple_of(4)?).map(|padded| &padded[..length])
    }

    fn attribute(&mut self) -> Option<(u16, &'a [u8])> {
        let (_level, id, length) = (self.take(1)?, self.number()?, self.number()?);
        let (value, _checksum) = (self.take(length as usize)?, self.take(2)?);
        // The upper half is the type of the value, which the lower already settles.
        Some((id as u16, value))
    }

    /// Of a list of values, only the last is kept.
    fn property(&mut self) -> Option<((u16, u16), &'a [u8])> {
        let tag = self.number()?;
        let (id, kind) = ((tag >> 16) as u16, tag as u16);
        if id >= FIRST_NAMED {
            let (_set, is_named_in_words) = (self.take(16)?, self.number()? != 0);
            if is_named_in_words { self.counted() } else { self.take(4) }?;
        }
        let size = match kind & !IS_LIST {
            mapi::NARROW | mapi::WIDE | mapi::BYTES | OBJECT => None,
            0x02..=0x04 | 0x0A | 0x0B => Some(4),
            0x05..=0x07 | 0x14 | mapi::TIME => Some(8),
            0x48 => Some(16),
            _ => return None,
        };
        let count = if size.is_none() || kind & IS_LIST != 0 { self.number()? } else { 1 };
        let next = |_, _| match size {
            Some(size) => self.take(size),
            None => self.counted(),
        };
        Some(((id, kind), (0..count).try_fold(&[][..], next)?))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::renderers::seeded;

    fn counted(bytes: &[u8]) -> Vec<u8> {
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
                counted(&name),
                numbers(&[2, 7, 8]),
                numbers(&[0x0037_001E, 1]),
                counted(&value),
                damage,
            ];
            let (list, mut values) = (list.concat(), Values::default());
            values.add_list(&list);
            prop_assert_eq!(values.value(mapi::SUBJECT, mapi::NARROW), Some(value));
        }
    }
}
