//! Mailboxes in mbox format, and Eudora's. Each message is a member.

use std::fs::File;

use crate::{
    model::{EntryKind, Failure, Format, Recipe, member_name::DELETED_MAIL},
    render::{
        mail::{
            fields,
            mailbox::Mailbox,
            source::{MAILBOX, open_mailbox},
        },
        original::unreadable,
        renderer::RenderContext,
        unpack::{
            Unpacker,
            member::{MemberHeader, MemberSink},
        },
    },
};

pub(super) struct MailboxUnpacker;

impl Unpacker for MailboxUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("mailbox-2".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        format.mime == MAILBOX
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        add_messages(&open_mailbox(ctx)?, sink)
    }
}

/// Adds them in the mailbox's order, so that of two with one name the older keeps it.
pub(super) fn add_messages(file: &File, sink: &mut dyn MemberSink) -> Result<(), Failure> {
    let mut mailbox = Mailbox::new(file).map_err(unreadable)?;
    while let Some(message) = mailbox.next_message().map_err(unreadable)? {
        if message.is_preamble() {
            sink.mark_unread("the text above its first message")?;
            continue;
        }
        let name = message.member_name().map_err(unreadable)?;
        let mut member = MemberHeader::new(EntryKind::File, vec![name.into()]);
        member.rank = message.date().map(fields::utc_seconds);
        if message.is_deleted() {
            member.path.insert(0, DELETED_MAIL.into());
        }
        sink.add(member, &mut message.reader())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::{mail::member_name, unpack::collected::Collected};

    const FROM: &str = "From ann@example.org Tue Mar  3 23:30:00 1998\n";
    const FIRST: &str = "Message-ID: <1@example.org>\nDate: 1 Jan 1970 02:00 +0100\n\nOne\n";

    fn unpack(mailbox: impl AsRef<[u8]>) -> Collected {
        Collected::unpack(&MailboxUnpacker, MAILBOX, mailbox.as_ref())
    }

    #[test]
    fn a_message_is_the_same_when_more_is_appended() {
        let stored = format!("{FROM}{}", FIRST.trim_end());
        let alone = unpack(&stored);
        assert_eq!(alone.files()[0].1, FIRST);
        assert_eq!(alone.members[0].0.rank, Some(3600));
        for gap in ["\n", "\n\n", "\n\n\n"] {
            assert_eq!(unpack(format!("{stored}{gap}")).members, alone.members);
            let grown = unpack(format!("{stored}{gap}{FROM}Subject: Two\n"));
            assert_eq!((&grown.members[..1], grown.members.len()), (&alone.members[..], 2));
        }
    }

    #[test]
    fn a_message_without_a_header_gains_one_and_is_named_from_its_body() {
        let expected = (member_name::of(b"Hello"), "MIME-Version: 1.0\n\nHello\n".to_owned());
        for stored in ["Hello", "\nHello"] {
            assert_eq!(unpack(format!("{FROM}{stored}")).files(), std::slice::from_ref(&expected));
        }
    }

    #[test]
    fn utf_16_gives_the_same_members() {
        let mailbox = format!("{FROM}{FIRST}\n{FROM}Cc: Zoë\n\nTwo\n");
        let wide = format!("\u{feff}{mailbox}");
        let wide: Vec<_> = wide.encode_utf16().flat_map(u16::to_be_bytes).collect();
        assert_eq!(unpack(wide).members, unpack(mailbox).members);
    }

    #[test]
    fn deleted_messages_are_set_apart() {
        let deleted = ["X-Mozilla-Status: 0009", "X-Status: AD"];
        let deleted = deleted.map(|field| format!("{FROM}To: a\n{field}\n\nGone\n")).concat();
        let found = unpack(format!("{deleted}{FROM}{FIRST}"));
        let are_deleted = found.members.iter().map(|(it, _)| it.path[0] == DELETED_MAIL);
        assert_eq!(Vec::from_iter(are_deleted), [true, true, false]);
    }

    #[test]
    fn a_message_from_eudora_gains_its_date_and_loses_its_stale_encoding() {
        let found = unpack(
            "From ???@??? Tue Mar 03 23:30:00 1998\rTo: a\rContent-Transfer-Encoding: base64\r\rYes",
        );
        assert_eq!(
            found.files()[0].1,
            "Date: Tue Mar 03 23:30:00 1998\rTo: a\rX-Eudora-Content-Transfer-Encoding: base64\r\rYes\r"
        );
    }
}
