//! Writes JSON incrementally, so that no document has to be in memory whole, and deeply nested
//! folders need no recursion.

use serde::Serialize;

pub fn write(out: &mut Vec<u8>, value: &impl Serialize) {
    serde_json::to_writer(out, value).expect("our documents have only text as keys");
}

pub fn to_bytes(value: &impl Serialize) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut out, value);
    out
}

/// Adds `value` to the array that is open.
pub fn write_item(out: &mut Vec<u8>, is_first: &mut bool, value: &impl Serialize) {
    if !std::mem::take(is_first) {
        out.push(b',');
    }
    write(out, value);
}

/// Reopens the object just written, and in it opens the array `items`.
pub fn open_items(out: &mut Vec<u8>) {
    out.pop();
    out.extend(br#","items":["#);
}

/// Closes the array that is open, and ends its object with the members of `rest`.
pub fn close_with(out: &mut Vec<u8>, rest: &impl Serialize) {
    out.push(b']');
    match to_bytes(rest).as_slice() {
        [_, members @ .., _] if !members.is_empty() => out.extend([b",", members, b"}"].concat()),
        _ => out.push(b'}'),
    }
}
