//! One message, in any format. Its attachments, pictures and forwarded messages are its members.

use super::mailbox;
use crate::{
    model::{EntryKind, Failure, Format, Recipe},
    render::{
        mail::{
            attachment::Attachment,
            mime, msg,
            source::{MAIL, Source},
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
        Recipe("message-2".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        MAIL.matches(format)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        let source = Source::open(ctx)?;
        let key = match &source {
            Source::Mailbox(file) => return mailbox::add_messages(file, sink),
            Source::Mime(bytes) => mime::message_key(bytes),
            Source::Msg => msg::message_key(original::reader(ctx)?),
            // It has the fields of the message that it is attached to.
            Source::Tnef(_) => None,
        };
        key.map_or(Ok(()), |key| sink.set_message_key(&key))?;
        let mut rank = 0;
        source.for_each_attachment(ctx, &mut |attachment: Attachment<'_>| {
            if !attachment.is_present() {
                return Ok(());
            }
            rank += 1;
            add_attachment(&attachment, rank, sink)
        })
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
    use std::io::{Cursor, Write};

    use super::*;
    use crate::{
        model::Cause,
        render::{mail::member_name, unpack::collected::Collected},
    };

    fn members(parts: &[&str]) -> Vec<(String, String)> {
        let parts: String = parts.iter().map(|part| format!("--b\n{part}\n")).collect();
        let message = format!("To: a\nContent-Type: multipart/mixed; boundary=b\n\n{parts}--b--\n");
        let found = Collected::unpack(&MessageUnpacker, "message/rfc822", message.as_bytes());
        assert_eq!((&found.failure, &found.unread), (&None, &vec![]));
        assert!(found.members.is_sorted_by_key(|it| it.0.rank));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        found.members.into_iter().map(|it| (text(&it.0.path[0]), text(&it.1.unwrap()))).collect()
    }

    fn wide(text: &str) -> Vec<u8> {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    }

    fn only_member(message: &[u8]) -> (String, Vec<u8>) {
        let mut found = Collected::unpack(&MessageUnpacker, "message/rfc822", message);
        assert_eq!((found.members.len(), &found.failure), (1, &None));
        let (member, bytes) = found.members.remove(0);
        (String::from_utf8(member.path.concat()).unwrap(), bytes.unwrap())
    }

    #[test]
    fn a_message_embedded_in_outlook_s_is_one_of_its_own_and_the_same_each_time() {
        let inner = "__attach_version1.0_#00000000/__substg1.0_3701000D";
        let attachment = format!("{inner}/__attach_version1.0_#00000000");
        let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
        for (storage, name, bytes) in [
            ("/", "__substg1.0_0037001F", wide("Outer")),
            (inner, "__properties_version1.0", vec![0; 24]),
            (inner, "__substg1.0_1035001F", wide("<1@example.org>")),
            (&attachment, "__substg1.0_3707001F", wide("a.txt")),
            (&attachment, "__substg1.0_37010102", b"knot".to_vec()),
        ] {
            file.create_storage_all(storage).unwrap();
            file.create_stream(format!("{storage}/{name}")).unwrap().write_all(&bytes).unwrap();
        }
        let outer = file.into_inner().into_inner();
        let (name, bytes) = only_member(&outer);
        assert_eq!(name, member_name::of(b"Message-ID: <1@example.org>").replace("eml", "msg"));
        assert!(only_member(&outer).1 == bytes);
        assert_eq!(only_member(&bytes), ("a.txt".to_owned(), b"knot".to_vec()));
        assert_eq!(key_of(&bytes).unwrap(), key_of(b"Message-ID: <1@example.org>\n").unwrap());
    }

    fn key_of(message: &[u8]) -> Option<String> {
        Collected::unpack(&MessageUnpacker, "message/rfc822", message).message_key
    }

    #[test]
    fn only_a_message_with_an_id_or_a_date_has_a_key() {
        let dated = key_of(b"Date: today\nSubject: a\n\nb").unwrap();
        assert_eq!(key_of(b"Status: RO\r\nSubject: a\r\nDate: today\r\n\r\nb").unwrap(), dated);
        assert_ne!(key_of(b"Date: today\nSubject: c\n\nb").unwrap(), dated);
        assert_eq!(key_of(b"To: ann\nSubject: a\n\nb"), None);
    }

    #[test]
    fn winmail_dat_gives_the_attachments_before_a_cut() {
        let attribute = |id: u32, value: &[u8]| {
            [&[2][..], &id.to_le_bytes(), &(value.len() as u32).to_le_bytes(), value, &[0; 2]]
                .concat()
        };
        let file = [
            attribute(0x9002, &[0; 14]),
            attribute(0x8010, b"a.txt\0"),
            attribute(0x800f, b"knot"),
        ];
        let whole = [b"\x78\x9f\x3e\x22\x01\0", &file.concat()[..]].concat();
        assert_eq!(only_member(&whole), ("a.txt".to_owned(), b"knot".to_vec()));
        let cut = [&whole, &file[0][..12]].concat();
        let found = Collected::unpack(&MessageUnpacker, "application/vnd.ms-tnef", &cut);
        assert_eq!((found.files().len(), found.failure.unwrap().cause), (1, Cause::Truncated));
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
