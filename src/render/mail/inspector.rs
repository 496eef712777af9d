//! Gathers what the messages of one file hold beyond their shown text.

use std::collections::HashSet;

use super::{
    attachment::Attachment,
    message::Message,
    people::People,
    placeholders::{self, MemberLabel},
};
use crate::{
    model::Place,
    render::{
        inspection::Inspection,
        known_text::KnownText,
        parse::{encoded_data, name_list::NameList},
    },
};

/// What becomes of the messages of a mailbox, and of the attachments of a message.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Members {
    /// Messages are read as text, and other attachments are named.
    Listed,
    /// They are entries of their own.
    Unpacked,
}

pub(crate) struct MailInspector {
    pub(crate) found: Inspection,
    pub(super) members: Members,
    /// The attachments that are not read.
    unopened: NameList,
    /// Those whose bytes should be in the file, and are not.
    missing: NameList,
    people: People,
    /// What every message has, such as the servers that it went through.
    routing: String,
    seen_headers: HashSet<String>,
    max_bytes: usize,
}

impl MailInspector {
    /// `max_bytes` is the limit on hidden text.
    pub(crate) fn new(max_bytes: usize, members: Members) -> Self {
        Self {
            found: Inspection::default(),
            members,
            unopened: NameList::default(),
            missing: NameList::default(),
            people: People::default(),
            routing: String::new(),
            seen_headers: HashSet::new(),
            max_bytes,
        }
    }

    /// Takes note of an attachment that is not read. `listed` is its message's list of them.
    pub(super) fn pass_over(&mut self, attachment: &Attachment<'_>, listed: &mut Vec<String>) {
        match (self.members, attachment.is_present()) {
            (_, false) if attachment.is_damaged => self.missing.add(&attachment.listed_name()),
            (_, false) => {}
            (Members::Listed, true) => {
                self.unopened.add(attachment.label.as_ref().unwrap_or(&attachment.member_name));
            }
            (Members::Unpacked, true) => return,
        }
        listed.push(attachment.listed_name());
    }

    /// Leaves no name of a member in a message that was unpacked.
    pub(crate) fn remove_members(&mut self, message: &mut Message, labels: &[MemberLabel]) {
        // These are not in the file.
        message.attachments.drain(..).for_each(|name| self.found.hide(Place::Link, &name));
        message.edit_text(|text| placeholders::remove(text, labels, &mut self.found));
    }

    pub(super) fn hide_header(&mut self, line: String) {
        if !self.seen_headers.contains(&line) {
            self.found.hide(Place::Header, &line);
            self.seen_headers.insert(line);
        }
    }

    pub(crate) fn hide_routing(&mut self, line: String) {
        if self.routing.len() <= self.max_bytes && !self.seen_headers.contains(&line) {
            self.routing.extend([&line, "\n"]);
            self.seen_headers.insert(line);
        }
    }

    pub(crate) fn hide_body(&mut self, place: Place, text: &str) {
        if encoded_data::is_in(text) {
            self.found.mark_unread(encoded_data::UNREAD);
        }
        self.found.hide(place, text);
    }

    /// Returns the first body that is not blank. Of the others, what is new becomes hidden text.
    pub(super) fn choose_body(&mut self, bodies: Vec<String>) -> String {
        let mut bodies = bodies.into_iter().filter(|body| !body.trim().is_empty());
        let shown = bodies.next().unwrap_or_default();
        let mut known = None;
        for body in bodies.filter(|body| !body.split_whitespace().eq(shown.split_whitespace())) {
            let known = known.get_or_insert_with(|| KnownText::of([shown.as_str()]));
            if !known.covers(&body) {
                known.add(&body);
                self.hide_body(Place::Alternative, &body);
            }
        }
        shown
    }

    /// Only the people of a message that is shown are listed, because the public sees the list.
    pub(crate) fn add_shown(&mut self, message: &Message) {
        message.people.iter().for_each(|person| self.people.add(person));
    }

    /// Bounds the memory that a mailbox takes. Enough is kept for the cut to be reported.
    pub(crate) fn drop_excess(&mut self) {
        for hidden in &mut self.found.hidden {
            hidden.text.truncate(hidden.text.ceil_char_boundary(self.max_bytes.saturating_add(1)));
        }
    }

    /// What is routine comes last, so that it is the first to be cut at the limit.
    pub(crate) fn finish(mut self) -> Inspection {
        self.found.hide(Place::Header, &self.routing);
        self.found.hidden.sort_by_key(|it| match it.place {
            Place::Header => 2,
            Place::Link | Place::Script | Place::Property => 1,
            _ => 0,
        });
        self.people.names().for_each(|name| self.found.add_person(name));
        if let Some(what) = self.unopened.describe("its attachments") {
            self.found.mark_unopened(what);
        }
        if let Some(what) = self.missing.describe("its attachments") {
            self.found.mark_unread(format!("{what}, whose data is missing"));
        }
        self.found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn routine_headers_are_cut_before_other_hidden_text() {
        let mut inspector = MailInspector::new(100, Members::Listed);
        (0..50).for_each(|n| inspector.hide_routing(format!("Received: from host{n}")));
        inspector.hide_header("Bcc: heron".to_owned());
        inspector.found.hide(Place::Comment, "bittern");
        let mut found = inspector.finish();
        found.truncate_hidden(100);
        assert_eq!(found.hidden[0].text, "bittern");
        assert!(found.hidden[1].text.starts_with("Bcc: heron\nReceived"));
        assert_eq!(found.reading.unread.len(), 1);
    }
}
