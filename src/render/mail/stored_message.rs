//! One message of a mailbox, as it would be in a file of its own. Only its start is held in memory.

use std::{
    borrow::Cow,
    fs::File,
    io,
    io::{Cursor, Read},
    ops::Range,
    os::unix::fs::FileExt,
};

use regex::bytes::Regex;

use super::{fields, member_name};
use crate::{
    model::PartialDate,
    render::parse::{
        mime::{Header, first_line, normalise_line_ends},
        static_regex::static_regex,
    },
    tabular::encoding::decode,
};

const CHUNK_BYTES: u64 = 1 << 18;
const EUDORA_SEPARATOR: &[u8] = b"From ???@???";
/// The fields in which Mozilla marks a message as deleted, each with its flag.
const DELETED_FLAGS: [(&str, u32); 2] =
    [("x-mozilla-status", 0x8), ("x-mozilla-status2", 0x20_0000)];

static_regex!(SEPARATOR_TIME = r"^From +\S+ +(\S.*\S)");

static_regex!(ENCODING_IN_HEADER: Regex = r"(?i-u)\A((?:[^\r\n]+(?:\r*\n|\r))*?)(Content-Transfer-Encoding: *(?:quoted|base64))"
);
static_regex!(ENCODING_OF_TEXT_PART: Regex = r"(?i-u)([\r\n])(Content-Transfer-Encoding: *quoted)");

pub(crate) struct StoredMessage<'a> {
    /// Empty for what comes before the first separator.
    pub(crate) separator: Vec<u8>,
    header: Header,
    head: Vec<u8>,
    rest: Chunks<'a>,
    declared_end: Option<u64>,
}

impl<'a> StoredMessage<'a> {
    pub(super) fn read(file: &'a File, separator: Vec<u8>, range: Range<u64>) -> io::Result<Self> {
        let start = range.start;
        let is_eudora = separator.starts_with(EUDORA_SEPARATOR);
        // Its first line stays quoted, or the message would pass for a mailbox.
        let mut rest = Chunks { file, range, is_eudora, is_at_line_start: false };
        let head = rest.next_chunk()?;
        let normalised = normalise_line_ends(&head);
        let (header, body) = Header::parse_message(&normalised);
        let length = header.get("content-length").and_then(|it| it.parse::<u32>().ok());
        let body_start = start + (normalised.len() - body.len()) as u64;
        let declared_end = length.map(|length| body_start + u64::from(length));
        let mut message = Self { separator, header, head, rest, declared_end };
        if is_eudora {
            message.restore_eudora_header();
        }
        message.mark_as_message();
        Ok(message)
    }

    /// Without any of the usual fields, it would be identified as plain text.
    fn mark_as_message(&mut self) {
        let has_usual_field = member_name::from_header(&self.header).is_some();
        if has_usual_field || self.is_preamble() || self.head.trim_ascii().is_empty() {
            return;
        }
        let needs_gap =
            self.header.fields.is_empty() && !first_line(&self.head).trim_ascii().is_empty();
        let line_ends = self.line_end().repeat(1 + usize::from(needs_gap));
        self.head = [&b"MIME-Version: 1.0"[..], &line_ends, &self.head].concat();
    }

    /// Eudora decodes a body but keeps the field that names its encoding, and gives the mail that it
    /// sends no Date field.
    fn restore_eudora_header(&mut self) {
        self.head = rename_field(&ENCODING_IN_HEADER, std::mem::take(&mut self.head));
        if self.header.get("date").is_none()
            && let Some(time) = self.separator_time().filter(|it| fields::parse_date(it).is_some())
        {
            self.head = [b"Date: ", time.as_bytes(), self.line_end(), &self.head].concat();
            self.header.fields.push(("Date".to_owned(), time));
        }
    }

    pub(super) fn head(&self) -> &[u8] {
        &self.head
    }

    /// Where it ends in the mailbox, by its Content-Length field.
    pub(super) fn declared_end(&self) -> Option<u64> {
        self.declared_end
    }

    /// Its bytes, without the quoting of "From ", and with one line end after the last line.
    pub(crate) fn reader(&self) -> impl Read {
        let rest = ChunkReader { chunks: self.rest.clone(), current: Cursor::default() };
        self.head.as_slice().chain(rest).chain(self.line_end())
    }

    pub(crate) fn member_name(&self) -> io::Result<String> {
        match member_name::from_header(&self.header) {
            Some(name) => Ok(name),
            None => member_name::from_body(&self.head, self.reader()),
        }
    }

    /// When it was sent or, failing that, stored.
    pub(crate) fn date(&self) -> Option<PartialDate> {
        (self.header.get("date").and_then(fields::parse_date))
            .or_else(|| fields::parse_date(&self.separator_time()?))
    }

    /// A deleted message stays in its mailbox until that is compacted.
    pub(crate) fn is_deleted(&self) -> bool {
        let has_flag = |(name, flag): (&str, u32)| {
            let flags = self.header.get(name).and_then(|it| u32::from_str_radix(it, 16).ok());
            flags.is_some_and(|flags| flags & flag != 0)
        };
        // Pine, Mutt and Dovecot write a letter for each flag.
        let is_flag_list = |flags: &&str| flags.chars().all(|it| "ADFT$ ".contains(it));
        DELETED_FLAGS.into_iter().any(has_flag)
            || self.header.get("x-status").filter(is_flag_list).is_some_and(|it| it.contains('D'))
    }

    /// Whether it is only text above the first message.
    pub(crate) fn is_preamble(&self) -> bool {
        self.separator.is_empty() && self.header.fields.is_empty()
    }

    fn separator_time(&self) -> Option<String> {
        Some(SEPARATOR_TIME.captures(&decode(&self.separator))?[1].to_owned())
    }

    /// That of its first line, or else of its separator.
    fn line_end(&self) -> &[u8] {
        let lines = [first_line(&self.head), &self.separator];
        let mut ends =
            lines.into_iter().filter_map(|line| line.get(memchr::memchr2(b'\r', b'\n', line)?..));
        ends.next().unwrap_or(b"\n")
    }
}

/// The part of a message that is still to be read, in pieces that end with a line if they can.
#[derive(Clone)]
struct Chunks<'a> {
    file: &'a File,
    range: Range<u64>,
    is_eudora: bool,
    is_at_line_start: bool,
}

impl Chunks<'_> {
    fn next_chunk(&mut self) -> io::Result<Vec<u8>> {
        let end = self.range.end.min(self.range.start + CHUNK_BYTES);
        let mut chunk = read_range(self.file, self.range.start..end)?;
        let last_line_end = memchr::memrchr2(b'\r', b'\n', &chunk).filter(|_| end < self.range.end);
        chunk.truncate(last_line_end.map_or(chunk.len(), |at| at + 1));
        self.range.start += chunk.len() as u64;
        let is_at_line_start =
            std::mem::replace(&mut self.is_at_line_start, last_line_end.is_some());
        let chunk = unquote(chunk, is_at_line_start);
        Ok(if self.is_eudora { rename_field(&ENCODING_OF_TEXT_PART, chunk) } else { chunk })
    }
}

struct ChunkReader<'a> {
    chunks: Chunks<'a>,
    current: Cursor<Vec<u8>>,
}

impl Read for ChunkReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            self.current = Cursor::new(self.chunks.next_chunk()?);
        }
        self.current.read(buffer)
    }
}

/// Takes one `>` from each line that has only those before "From ".
fn unquote(chunk: Vec<u8>, is_at_line_start: bool) -> Vec<u8> {
    let mut unquoted = Vec::new();
    let mut copied = 0;
    for at in memchr::memmem::find_iter(&chunk, b">From ") {
        let before = chunk[..at].iter().rfind(|&&byte| byte != b'>');
        if before.map_or(is_at_line_start, |byte| matches!(byte, b'\r' | b'\n')) {
            unquoted.extend(&chunk[copied..at]);
            copied = at + 1;
        }
    }
    if copied == 0 {
        return chunk;
    }
    unquoted.extend(&chunk[copied..]);
    unquoted
}

fn rename_field(field: &Regex, bytes: Vec<u8>) -> Vec<u8> {
    match field.replace_all(&bytes, b"${1}X-Eudora-${2}") {
        Cow::Owned(renamed) => renamed,
        Cow::Borrowed(_) => bytes,
    }
}

pub(super) fn read_range(file: &File, range: Range<u64>) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; (range.end - range.start) as usize];
    file.read_exact_at(&mut bytes, range.start)?;
    Ok(bytes)
}
