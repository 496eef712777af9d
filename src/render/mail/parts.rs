//! Reads every part of an Internet message: one as its body, the rest as hidden text or as the
//! names of attachments.

use super::{
    attachment::Attachment,
    body_text, fields,
    inspector::{MailInspector, Members},
    message::Message,
    outline::{BodyText, MAX_DEPTH, Part},
};
use crate::{
    model::Place,
    render::parse::{
        mime::{Entity, Header},
        rtf,
    },
};

pub(super) struct PartReader<'a> {
    inspector: &'a mut MailInspector,
    attachments: Vec<String>,
    depth: usize,
}

impl<'a> PartReader<'a> {
    pub(super) fn new(inspector: &'a mut MailInspector) -> Self {
        Self { inspector, attachments: Vec::new(), depth: 0 }
    }

    pub(super) fn read_message(&mut self, entity: &Entity<'_>) -> Message {
        let mut message = fields::read(&entity.header, self.inspector);
        if entity.header.media_type() == "message/partial" {
            self.inspector.found.mark_unread("what it encodes, since it is one piece of a message");
        }
        let outer = std::mem::take(&mut self.attachments);
        message.body = self.read_part(&Part::of_message(entity, self.depth), true);
        message.attachments = std::mem::replace(&mut self.attachments, outer);
        message
    }

    /// Returns the text to show. `is_whole` says that it is a message's only part.
    fn read_part(&mut self, part: &Part<'_>, is_whole: bool) -> String {
        let is_listed = self.inspector.members == Members::Listed;
        let mut text = String::new();
        self.depth += 1;
        match part {
            Part::Multiple { media_type, around, parts, is_closed } => {
                // Some programs leave out the closing boundary of an inner part.
                if is_whole && !is_closed {
                    self.inspector.found.mark_unread("the end of a message that is cut short");
                }
                around.iter().for_each(|text| self.read_around(text));
                text = self.read_multiple(media_type, parts);
            }
            Part::Text { media_type, text: body } => {
                text = self.read_inline(body, media_type, is_whole);
            }
            Part::RichText(bytes) => text = rtf::read_body(bytes, &mut self.inspector.found),
            Part::Signature(armour) => {
                let notes = armour.lines().filter(|it| it.contains(' ') && !it.starts_with("--"));
                notes.for_each(|line| self.inspector.hide_header(line.to_owned()));
            }
            Part::InlineFile(_, shown) if is_listed => text = self.read_part(shown, false),
            Part::Forwarded { message, is_inline } if is_listed => {
                text = self.read_forwarded(message, *is_inline);
            }
            Part::File(it) | Part::InlineFile(it, _) | Part::Forwarded { message: it, .. } => {
                self.inspector.pass_over(it, &mut self.attachments);
            }
            Part::TooDeep => {
                let what = format!("parts that are nested more than {MAX_DEPTH} deep");
                self.inspector.found.mark_unread(what);
            }
        }
        self.depth -= 1;
        text
    }

    /// Reads a preamble or an epilogue. Most are the same notice for programs that know no MIME.
    fn read_around(&mut self, text: &BodyText) {
        let text = self.read_text(text, "");
        match text.len() < 300 && text.contains("MIME") {
            true => self.inspector.hide_header(text),
            false => self.inspector.hide_body(Place::Elsewhere, &text),
        }
    }

    fn read_multiple(&mut self, media_type: &str, parts: &[(Header, Part<'_>)]) -> String {
        let mut texts = Vec::new();
        for (header, part) in parts {
            fields::hide(header, &[], self.inspector);
            let is_plain = matches!(&*header.media_type(), "" | "text" | "text/plain");
            texts.push((is_plain, self.read_part(part, false)));
        }
        if media_type == "multipart/alternative" {
            // Plain text keeps the sender's own lines. After it, the last is the richest.
            texts.reverse();
            texts.sort_by_key(|(is_plain, _)| !is_plain);
            let texts: Vec<_> = texts.into_iter().map(|(_, text)| text).collect();
            return self.inspector.choose_body(texts);
        }
        let mut texts: Vec<_> =
            texts.iter().map(|it| it.1.trim()).filter(|it| !it.is_empty()).collect();
        if media_type == "multipart/related" && !texts.is_empty() {
            texts.drain(1..).for_each(|text| self.inspector.hide_body(Place::Embedded, text));
        }
        texts.join("\n\n")
    }

    /// Invitations, cards and style sheets are for a program to read, unless they are all there is.
    fn read_inline(&mut self, body: &BodyText, media_type: &str, is_whole: bool) -> String {
        let text = &body.text;
        let is_folded = ["calendar", "vcard", "directory"].iter().any(|it| media_type.contains(it));
        let is_data =
            is_folded || ["css", "headers", "xml"].iter().any(|it| media_type.ends_with(it));
        if is_folded && ["ENCODING=B", "ENCODING=b"].iter().any(|it| text.contains(it)) {
            self.inspector.found.mark_unread("files within an invitation or a card");
        }
        let text = match is_folded {
            true => {
                body.files
                    .iter()
                    .for_each(|it| self.inspector.pass_over(it, &mut self.attachments));
                text.replace("\n ", "").replace("\n\t", "").replace("\\n", "\n")
            }
            false => self.read_text(body, media_type),
        };
        if is_data && !is_whole {
            self.inspector.hide_body(Place::Embedded, &text);
            return String::new();
        }
        text
    }

    /// A message that is attached, and not inline, is listed, and its text is hidden.
    fn read_forwarded(&mut self, message: &Attachment<'_>, is_inline: bool) -> String {
        let bytes = message.bytes();
        let (header, body) = Header::parse_message(&bytes);
        let text = self.read_message(&Entity { header, body }).to_string();
        if is_inline {
            return text;
        }
        self.attachments.push(message.listed_name());
        self.inspector.hide_body(Place::Embedded, &text);
        String::new()
    }

    fn read_text(&mut self, text: &BodyText, media_type: &str) -> String {
        body_text::read(text, media_type, &mut self.attachments, self.inspector)
    }
}
