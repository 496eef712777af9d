//! Reads what a child says about a container's members, and holds it to the limits. The child may
//! be compromised, so its names are escaped and its bytes are hashed here.

use anyhow::Result;

use super::limits::Allowance;
use crate::{
    model::{Cause, Digest, EntryKind, Failure, NotUnpacked, pluralize},
    render::unpack::{
        member::MemberHeader,
        stream::{Frame, MemberEvent, MemberStream},
    },
};

const MAX_UNREAD_NOTES: usize = 20;
const MAX_NOTE_BYTES: usize = 500;

/// Where the members of one container go.
pub(in crate::archive) trait MemberWriter {
    /// Adds to the bytes of the member that is arriving.
    fn write(&mut self, bytes: &[u8]) -> Result<()>;

    /// Ends that member. Without `is_whole`, the bytes that came are not its own.
    fn end(&mut self, header: &MemberHeader, size: u64, is_whole: bool) -> Result<()>;

    /// How many files and folders there are so far, and the bytes of all their paths.
    fn extent(&self) -> (u32, u64);
}

/// What came besides the members themselves.
#[derive(Default)]
pub(in crate::archive) struct Receipt {
    pub bytes: u64,
    pub message_key: Option<Digest>,
    unread: Vec<String>,
    unreadable: u64,
    first_reason: Option<Failure>,
    is_cut_short: bool,
}

impl Receipt {
    /// `failure` is why the unpacking ended early, if it did.
    pub fn into_rest(self, failure: Option<Failure>) -> NotUnpacked {
        let cut_short = || Failure::new(Cause::Crashed, "The unpacker's reply made no sense.");
        let of_members = self.first_reason.map(|Failure { cause, message }| {
            let count = pluralize(self.unreadable, "member", "members");
            Failure::new(cause, format!("{count} could not be read. {message}"))
        });
        let failure = failure.or(self.is_cut_short.then(cut_short)).or(of_members);
        NotUnpacked { failure, unread: self.unread }
    }
}

/// Returns at the end of the stream, or with the limit that the container is past.
pub(in crate::archive) fn receive(
    mut stream: MemberStream,
    allowance: Allowance,
    writer: &mut impl MemberWriter,
) -> Result<(Receipt, Option<Failure>)> {
    let mut receipt = Receipt::default();
    let mut arriving: Option<(MemberHeader, u64)> = None;
    let mut refusal = None;
    while refusal.is_none() {
        match (stream.next_frame(), &mut arriving) {
            (Ok(Some(Frame::Event(MemberEvent::Start(header)))), None) => {
                let (count, path_bytes) = writer.extent();
                refusal = allowance.check_members(u64::from(count) + 1, path_bytes).err();
                if refusal.is_none() {
                    let declared = header.size.filter(|_| header.kind == EntryKind::File);
                    let total = receipt.bytes.saturating_add(declared.unwrap_or(0));
                    refusal = allowance.check_bytes(total).err();
                    arriving = Some((header, 0));
                }
            }
            (Ok(Some(Frame::Bytes(bytes))), Some((header, size)))
                if header.kind == EntryKind::File =>
            {
                *size += bytes.len() as u64;
                receipt.bytes += bytes.len() as u64;
                refusal = allowance.check_bytes(receipt.bytes).err();
                writer.write(bytes)?;
            }
            (Ok(Some(Frame::Event(MemberEvent::End(None)))), Some((header, size))) => {
                writer.end(header, *size, true)?;
                arriving = None;
            }
            (Ok(Some(Frame::Event(MemberEvent::End(Some(why))))), Some((header, _))) => {
                writer.end(header, header.size.unwrap_or(0), false)?;
                receipt.unreadable += 1;
                receipt.first_reason.get_or_insert(why);
                arriving = None;
            }
            (Ok(Some(Frame::Event(MemberEvent::Unread(mut what)))), _) => {
                what.truncate(what.floor_char_boundary(MAX_NOTE_BYTES));
                if receipt.unread.len() < MAX_UNREAD_NOTES && !receipt.unread.contains(&what) {
                    receipt.unread.push(what);
                }
            }
            (Ok(Some(Frame::Event(MemberEvent::MessageKey(key)))), _) => {
                receipt.message_key = Some(Digest::of(key.as_bytes()));
            }
            (Ok(None), None) => break,
            _ => {
                receipt.is_cut_short = true;
                break;
            }
        }
    }
    if let Some((header, _)) = arriving {
        writer.end(&header, header.size.unwrap_or(0), false)?;
    }
    Ok((receipt, refusal))
}
