//! Groups messages into threads by the ids that they refer to. A subject alone joins nothing, since
//! "Hello" would put strangers in one thread.

use std::collections::HashMap;

use crate::model::MessageHeader;

/// A union-find over messages, which are numbered in the order that they are added.
#[derive(Default)]
pub(super) struct ThreadBuilder {
    parents: Vec<u32>,
    /// The first message that had or named each id.
    by_id: HashMap<Box<str>, u32>,
}

impl ThreadBuilder {
    pub fn add(&mut self, header: &MessageHeader) {
        let message = self.parents.len() as u32;
        self.parents.push(message);
        // Some programs give every message the same stub of an id.
        for id in header.id.iter().chain(&header.references).filter(|id| id.len() > 2) {
            let other = *self.by_id.entry(id.as_str().into()).or_insert(message);
            let (a, b) = (self.thread_of(other), self.thread_of(message));
            self.parents[a.max(b) as usize] = a.min(b);
        }
    }

    /// The number of the first message of its thread.
    pub fn thread_of(&mut self, mut message: u32) -> u32 {
        while self.parents[message as usize] != message {
            let grandparent = self.parents[self.parents[message as usize] as usize];
            self.parents[message as usize] = grandparent;
            message = grandparent;
        }
        message
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replies_to_a_message_that_is_not_there_share_a_thread() {
        let mut threads = ThreadBuilder::default();
        for (id, references) in
            [("b@x", "a@x"), ("other@x", ""), ("d@x", "c@x"), ("c@x", "a@x"), ("", ""), ("", "")]
        {
            let references = references.split_terminator(' ').map(str::to_owned).collect();
            threads.add(&MessageHeader { id: Some(id.into()), references, ..Default::default() });
        }
        assert_eq!(
            [0, 1, 2, 3, 4, 5].map(|message| threads.thread_of(message)),
            [0, 1, 0, 0, 4, 5]
        );
    }
}
