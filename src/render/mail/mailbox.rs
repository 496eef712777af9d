//! Splits a mailbox into messages, in constant memory. A line that starts with "From " separates two
//! of them only if it has the form of a separator and header fields follow it.

use std::{fs::File, io, ops::Range};

use memchr::memmem::Finder;

use super::stored_message::{StoredMessage, read_range};
use crate::render::parse::{
    mime::{first_line, is_known_field},
    static_regex::static_regex,
};

static_regex!(
    SEPARATOR = r"(?i)^From +(?:\S*@\S*\s*$|-\s*$|MAILER-DAEMON\s*$|.*(?-u:\b)(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w* +\d+,? +(?:\d+ +)?\d+:\d\d|\S+ +\d{4}-\d\d-\d\d)"
);

const FROM: &[u8] = b"From ";
/// How far below a separator its first known field may be.
const MAX_LINES_TO_FIELD: usize = 200;
const MAX_BYTES_TO_FIELD: usize = 1 << 16;
const WINDOW_BYTES: u64 = 1 << 20;

pub(crate) struct Mailbox<'a> {
    file: &'a File,
    size: u64,
    /// Where the next message starts, with its separator.
    position: u64,
    window: Vec<u8>,
    window_start: u64,
    finder: Finder<'static>,
}

impl<'a> Mailbox<'a> {
    pub(crate) fn new(file: &'a File) -> io::Result<Self> {
        let size = file.metadata()?.len();
        let has_mark = read_range(file, 0..size.min(3))? == b"\xef\xbb\xbf";
        let position = if has_mark { 3 } else { 0 };
        let finder = Finder::new(FROM);
        Ok(Self { file, size, position, window: Vec::new(), window_start: 0, finder })
    }

    /// How many bytes have been passed.
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    pub(crate) fn next_message(&mut self) -> io::Result<Option<StoredMessage<'a>>> {
        while self.position < self.size {
            let line = first_line(lookahead(self.bytes_from(self.position)?));
            let separator = if line.starts_with(FROM) { line.to_vec() } else { Vec::new() };
            let start = self.position + separator.len() as u64;
            self.position = self.find_separator(start)?;
            let mut message = self.message(separator, start..self.position)?;
            if let Some(end) = message.declared_end().filter(|&end| end > self.position)
                && let Some(next) = self.boundary_at(end)?
            {
                self.position = next;
                message = self.message(message.separator, start..next)?;
            }
            if !message.head().trim_ascii().is_empty() {
                return Ok(Some(message));
            }
        }
        Ok(None)
    }

    /// Leaves out the line ends at the end of `range`: how many there are depends on whether another
    /// message follows.
    fn message(&self, separator: Vec<u8>, mut range: Range<u64>) -> io::Result<StoredMessage<'a>> {
        loop {
            let tail = range.end.saturating_sub(256).max(range.start)..range.end;
            let tail = read_range(self.file, tail)?;
            let count = tail.iter().rev().take_while(|&&byte| is_line_end(byte)).count();
            range.end -= count as u64;
            if count < 256 {
                return StoredMessage::read(self.file, separator, range);
            }
        }
    }

    /// The offset of the first separator from `start`, which begins a line, or else the file's size.
    fn find_separator(&mut self, start: u64) -> io::Result<u64> {
        if is_separator(self.bytes_from(start)?) {
            return Ok(start);
        }
        // A match is looked for after this byte, which says whether it begins a line.
        let mut offset = start;
        while offset + (FROM.len() as u64) < self.size {
            self.bytes_from(offset)?;
            let bytes = &self.window[(offset - self.window_start) as usize..];
            let Some(at) = self.finder.find(&bytes[1..]) else {
                offset += (bytes.len() - FROM.len()) as u64;
                continue;
            };
            offset += at as u64 + 1;
            if is_line_end(bytes[at]) && is_separator(self.bytes_from(offset)?) {
                return Ok(offset);
            }
        }
        Ok(self.size)
    }

    /// Where the next message starts or the file ends, if only line ends lie between `end` and that.
    /// A Content-Length is believed only then, since most are left over from another mailbox.
    fn boundary_at(&self, end: u64) -> io::Result<Option<u64>> {
        if end > self.size {
            return Ok(None);
        }
        let bytes = read_range(self.file, end..self.size.min(end + MAX_BYTES_TO_FIELD as u64))?;
        let count = bytes.iter().take_while(|&&byte| is_line_end(byte)).count();
        let next = end + count as u64;
        Ok((next == self.size || is_separator(&bytes[count..])).then_some(next))
    }

    /// At least [`MAX_BYTES_TO_FIELD`] bytes, or all that are left.
    fn bytes_from(&mut self, offset: u64) -> io::Result<&[u8]> {
        let needed = self.size.min(offset + MAX_BYTES_TO_FIELD as u64);
        if offset < self.window_start || needed > self.window_start + self.window.len() as u64 {
            self.window = read_range(self.file, offset..self.size.min(offset + WINDOW_BYTES))?;
            self.window_start = offset;
        }
        Ok(&self.window[(offset - self.window_start) as usize..])
    }
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// What is decided from `bytes` must not depend on where the window happens to end.
fn lookahead(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(MAX_BYTES_TO_FIELD)]
}

fn is_separator(bytes: &[u8]) -> bool {
    let has_form =
        |line: &[u8]| line.starts_with(FROM) && SEPARATOR.is_match(&String::from_utf8_lossy(line));
    let mut rest = lookahead(bytes);
    let mut lines = std::iter::from_fn(|| rest.split_off(..first_line(rest).len()));
    lines.next().is_some_and(has_form)
        && (lines.take(MAX_LINES_TO_FIELD + 1))
            .take_while(|line| !line.trim_ascii().is_empty() && !has_form(line))
            .any(is_known_field)
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};

    use proptest::prelude::*;

    use super::*;
    use crate::render::proptest_config::seeded;

    const SEPARATOR: &str = "From (a@b|-) Tue Mar  3 23:30:00 1998\n|From a@b\n";
    const BODY: &str =
        "(From here on\n|From me\nTo: you\n|From a@b Tue Mar  3 23:30:00 1998\n\n|\n|Yes\n){0,5}";

    fn split(mailbox: &str) -> Vec<String> {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(mailbox.as_bytes()).unwrap();
        let mut mailbox = Mailbox::new(&file).unwrap();
        let read = |message: StoredMessage<'_>| {
            let mut text = String::new();
            message.reader().read_to_string(&mut text).unwrap();
            text
        };
        std::iter::from_fn(|| mailbox.next_message().unwrap()).map(read).collect()
    }

    #[test]
    fn a_separator_is_found_wherever_the_window_ends() {
        let filler = ">From x\n".repeat(WINDOW_BYTES as usize / 8 - 4);
        for padding in (0..16).map(|length| "y".repeat(length)) {
            let first = format!("To: a\n\n{filler}z{padding}\n");
            let messages = split(&format!("From a@b\n{first}From a@b\nTo: b\n"));
            assert!(messages == [first.replace('>', ""), "To: b\n".to_owned()], "{padding}");
        }
    }

    #[test]
    fn only_a_true_content_length_keeps_a_quoted_message_in_its_body() {
        let body = "See:\nFrom c@d\nTo: e\n\nquoted\n";
        for (length, count) in [(body.len(), 2), (body.len() - 4, 3), (9999, 3)] {
            let mailbox =
                format!("From a@b\nTo: a\nContent-Length: {length}\n\n{body}\nFrom a@b\nTo: b\n");
            assert_eq!(split(&mailbox).len(), count, "{length}");
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn messages_come_back_whole_with_any_line_ends(
            messages in prop::collection::vec((SEPARATOR, BODY), 1..4),
            line_end in "\n|\r|\r\n|\r\r\n",
        ) {
            let message = |body: &str, quote: &str| format!("Subject: a\n\n{quote}From b\n{body}");
            let mailbox: String =
                messages.iter().map(|it| it.0.clone() + &message(&it.1, ">")).collect();
            let expected = |body| format!("{}\n", message(body, "").trim_end());
            let expected: Vec<_> =
                messages.iter().map(|it| expected(&it.1).replace('\n', &line_end)).collect();
            prop_assert_eq!(split(&mailbox.replace('\n', &line_end)), expected);
        }
    }
}
