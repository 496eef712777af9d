//! One message, in any format. Its attachments, pictures and forwarded messages are its members.

use super::mailbox;
use crate::{
    model::{EntryKind, Failure, Format, Recipe},
    render::{
        mail::{
            attachment::Attachment,
            mime, msg,
            source::{MAIL, Source},
            tnef,
        },
        original,
        renderer::RenderContext,
        unpack::{
            Unpacker,
            member::{MemberHeader, MemberSink},
        },
    },
};

pub(super) struct MessageUnpacker;

impl Unpacker for MessageUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("message-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        MAIL.matches(format)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        let mut rank = 0;
        let mut add = |attachment: Attachment<'_>| {
            if !attachment.is_present() {
                return Ok(());
            }
            rank += 1;
            add_attachment(&attachment, rank, sink)
        };
        match Source::open(ctx)? {
            Source::Mailbox(file) => mailbox::add_messages(&file, sink),
            Source::Mime(bytes) => mime::for_each_member(&bytes, &mut add),
            Source::Msg => msg::for_each_member(original::reader(ctx)?, &mut add),
            Source::Tnef(bytes) => tnef::for_each_member(&bytes, &mut add),
        }
    }
}

fn add_attachment(
    attachment: &Attachment<'_>,
    rank: i64,
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    let bytes = attachment.bytes();
    let mut member =
        MemberHeader::new(EntryKind::File, vec![attachment.member_name.clone().into()]);
    member.size = Some(bytes.len() as u64);
    member.rank = Some(rank);
    sink.add(member, &mut &*bytes)?;
    match attachment.is_damaged {
        true => sink.mark_unread("part of an attachment, which is damaged or cut short"),
        false => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::{mail::member_name, unpack::collected::Collected};

    fn members(parts: &[&str]) -> Vec<(String, String)> {
        let parts: String = parts.iter().map(|part| format!("--b\n{part}\n")).collect();
        let message = format!("To: a\nContent-Type: multipart/mixed; boundary=b\n\n{parts}--b--\n");
        let found = Collected::unpack(&MessageUnpacker, "message/rfc822", message.as_bytes());
        assert_eq!((&found.failure, &found.unread), (&None, &vec![]));
        assert!(found.members.is_sorted_by_key(|it| it.0.rank));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        found.members.into_iter().map(|it| (text(&it.0.path[0]), text(&it.1.unwrap()))).collect()
    }

    #[test]
    fn bodies_and_empty_parts_are_no_members() {
        let empty = "Content-Type: image/png; name=a.png\nX-Apple-Content-Length: 9\n\n";
        assert_eq!(members(&["\nHello", "Content-Type: text/html\n\n<p>Hello", empty]), []);
    }

    #[test]
    fn every_kind_of_attachment_is_decoded_in_order() {
        let forwarded = "Subject: Old\n\nscaup";
        let found = members(&[
            "\nSee\nbegin 644 pay.txt\n$4&%Y<@``\n`\nend\n",
            "Content-Type: application/pdf\nContent-Transfer-Encoding: base64\n\nJVBERg==",
            "Content-Disposition: inline; filename*=utf-8''Zo%C3%AB.txt\n\nknot",
            &format!("Content-Type: message/rfc822; name=Old.eml\n\n{forwarded}"),
            "Content-Type: a/b; name=\"C:\\\\x\\\\u.bin\"\nContent-Transfer-Encoding: x-uuencode\n\n\
             begin 644 x\n$4&%Y<@``\n`\nend",
            "Content-Type: multipart/appledouble; boundary=c\n\n--c\n\
             Content-Type: application/applefile; name=Poem\n\nfork\n--c\n\
             Content-Type: text/plain; name=Poem\n\nverse\n--c--",
        ]);
        let expected = [
            ("pay.txt", "Payr"),
            ("attachment.pdf", "%PDF"),
            ("Zoë.txt", "knot"),
            (&member_name::of(forwarded.as_bytes()), forwarded),
            ("u.bin", "Payr"),
            ("Poem.rsrc", "fork"),
            ("Poem", "verse"),
        ];
        assert_eq!(found, expected.map(|(name, text)| (name.to_owned(), text.to_owned())));
    }
}
