//! The attributes of TNEF, and the lists of MAPI properties in them.

use super::mapi::{self, MULTI_VALUED, MapiProperties};

pub(super) const PT_OBJECT: u16 = 0x000D;
const FIRST_NAMED: u16 = 0x8000;

#[derive(Default)]
pub(super) struct TnefProperties<'a> {
    /// Each value, after its property's id and type.
    values: Vec<((u16, u16), &'a [u8])>,
    pub(super) is_damaged: bool,
}

impl<'a> TnefProperties<'a> {
    pub(super) fn add(&mut self, id: u16, kind: u16, value: &'a [u8]) {
        self.values.push(((id, kind), value));
    }

    /// Adds the properties as far as they can be parsed.
    pub(super) fn add_list(&mut self, list: &mut TnefReader<'a>) {
        let count = list.read_u32();
        let is_whole = |count| (0..count).all(|_| list.property(&mut self.values).is_some());
        self.is_damaged |= !count.is_some_and(is_whole);
    }

    /// The rows of a table, up to the first that is damaged.
    pub(super) fn table(table: &'a [u8]) -> Vec<Self> {
        let mut rest = TnefReader(table);
        let count = rest.read_u32().unwrap_or(0) as usize;
        let mut rows = Vec::<Self>::new();
        while rows.len() < count && !rows.last().is_some_and(|row| row.is_damaged) {
            let mut row = Self::default();
            row.add_list(&mut rest);
            rows.push(row);
        }
        rows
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

pub(super) struct TnefReader<'a>(pub(super) &'a [u8]);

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

    pub(super) fn attribute(&mut self) -> Option<(u16, &'a [u8])> {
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
