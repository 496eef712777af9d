//! The objects in an RTF file. Each is in the format of OLE 1 (MS-OLEDS, `EmbeddedObject`).

use memchr::memmem;

use super::{native::take_counted, object};
use crate::{
    model::{Cause, Failure},
    render::{
        original::{self, MAX_IN_MEMORY_BYTES},
        parse::compound,
        renderer::RenderContext,
        unpack::member::MemberSink,
    },
};

const KEYWORD: &[u8] = b"\\objdata";

pub(super) fn unpack(ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
    // The renderer says that a larger one was not searched.
    if ctx.size > MAX_IN_MEMORY_BYTES {
        return Ok(());
    }
    let rtf = original::read_all(ctx)?;
    // After an odd number of backslashes it is text.
    let is_keyword =
        |&at: &usize| rtf[..at].iter().rev().take_while(|&&b| b == b'\\').count() % 2 == 0;
    for (index, at) in memmem::find_iter(&rtf, KEYWORD).filter(is_keyword).enumerate() {
        let stem = format!("object-{}", index + 1);
        let bytes = decode_data(&rtf[at + KEYWORD.len()..]);
        // 2 is an embedded object, and 1 a link.
        let Some([_, _, _, _, 2, 0, 0, 0, fields @ ..]) = bytes.as_deref() else { continue };
        let rest = &mut &*fields;
        match [(); 4].map(|()| take_counted(rest, 1)) {
            [_, _, _, Some(data)] if data.starts_with(compound::MAGIC) => {
                object::add(data, &stem, sink)?
            }
            [Some(b"Package\0" | b"PBrush\0"), _, _, Some(data)] => {
                object::add_native(data, &stem, sink)?
            }
            [Some(_), Some(_), Some(_), Some(_)] => {}
            _ => {
                let failure = Failure::new(Cause::Truncated, "The object is cut short.");
                sink.add_unreadable(object::named(&stem, "bin"), failure)?
            }
        }
    }
    Ok(())
}

/// Reads hexadecimal digits up to the next control word or brace, or the bytes after `\bin`.
fn decode_data(rest: &[u8]) -> Option<Vec<u8>> {
    let rest = rest.trim_ascii_start();
    if let Some(rest) = rest.strip_prefix(b"\\bin") {
        let (digits, rest) = rest.split_at(rest.iter().take_while(|b| b.is_ascii_digit()).count());
        let length: usize = str::from_utf8(digits).ok()?.parse().ok()?;
        let bytes = rest.strip_prefix(b" ").unwrap_or(rest);
        return Some(bytes[..length.min(bytes.len())].to_vec());
    }
    let end = memchr::memchr3(b'\\', b'{', b'}', rest).unwrap_or(rest.len());
    let mut digits: Vec<u8> = rest[..end].iter().copied().filter(u8::is_ascii_hexdigit).collect();
    digits.truncate(digits.len() & !1);
    hex::decode(digits).ok()
}
