//! Detects mail by its headers. PRONOM's signatures miss most messages in a Maildir, and mistake a
//! mailbox for one message, or a message for the web page in its body.

/// Header fields that mail software writes, and that the heading of a typed memo lacks.
const SOFTWARE_FIELDS: [&str; 9] = [
    "received",
    "return-path",
    "message-id",
    "mime-version",
    "delivered-to",
    "content-type",
    "x-mailer",
    "x-mozilla-status",
    "dkim-signature",
];

/// How many lines may stand above the headers: of a file that is named as mail, and of one whose
/// name says nothing.
const MAX_STRAY_LINES: usize = 39;
const MAX_STRAY_LINES_UNNAMED: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum MailKind {
    Message {
        is_mime: bool,
    },
    Mailbox,
    /// A web page that a browser saved in the form of a message.
    SavedPage,
}

impl MailKind {
    /// `head` is the start of a file.
    pub(super) fn detect(head: &[u8], extension: &str) -> Option<Self> {
        let head = head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head).trim_ascii_start();
        let line_end = if memchr::memchr(b'\n', head).is_some() { b'\n' } else { b'\r' };
        let lines = head.split(move |&byte| byte == line_end);
        // Only the name tells a message below many lines from a text that quotes one.
        let max_stray = match extension {
            "eml" | "emlx" | "mbox" | "mbx" => MAX_STRAY_LINES,
            "" | "msg" | "mail" => MAX_STRAY_LINES_UNNAMED,
            // The names in a Maildir.
            _ if extension.contains(',') => MAX_STRAY_LINES_UNNAMED,
            _ => 0,
        };
        let is_mailbox = head.starts_with(b"From ");
        let below = |count| Self::from_lines(lines.clone().skip(count), is_mailbox, extension);
        below(0).or_else(|| (1..=max_stray).filter_map(below).find(|it| *it != Self::SavedPage))
    }

    fn from_lines<'a>(
        lines: impl Iterator<Item = &'a [u8]>,
        follows_separator: bool,
        extension: &str,
    ) -> Option<Self> {
        let mut lines = lines.peekable();
        let is_mailbox =
            lines.next_if(|line| line.starts_with(b"From ")).is_some() || follows_separator;
        let lines = lines.take_while(|line| !line.trim_ascii().is_empty());
        let unfolded = lines.filter(|line| !matches!(line, [b' ' | b'\t', ..]));
        let fields: Vec<(&[u8], &[u8])> = unfolded.map_while(parse_field).take(500).collect();
        let value = |name: &str| {
            fields
                .iter()
                .find(|(field, _)| field.eq_ignore_ascii_case(name.as_bytes()))
                .map(|field| field.1)
        };
        let count = |names: &[&str]| names.iter().filter(|name| value(name).is_some()).count();

        let is_addressed = count(&["to", "received"]) > 0;
        let is_related = value("content-type").is_some_and(|value| {
            value.trim_ascii().to_ascii_lowercase().starts_with(b"multipart/related")
        });
        let has_mhtml_extension =
            matches!(extension, "mht" | "mhtml") && count(&["content-type"]) > 0;
        if !is_mailbox && extension != "eml" && (has_mhtml_extension || is_related && !is_addressed)
        {
            return Some(Self::SavedPage);
        }
        let has_address = value("from").is_some_and(|from| from.contains(&b'@'));
        let hints = count(&SOFTWARE_FIELDS) + usize::from(has_address && extension != "txt");
        let is_likely_mail = is_mailbox || matches!(extension, "eml" | "emlx");
        let basic_fields = count(&["from", "to", "date", "subject"]);
        let is_mail = is_mailbox && matches!(extension, "mbox" | "mbx")
            || basic_fields + count(&SOFTWARE_FIELDS) >= 2 && basic_fields > 0 && is_likely_mail
            || basic_fields + count(&SOFTWARE_FIELDS) > 0 && extension == "eml"
            || basic_fields >= 2 && hints > 0;
        let message = Self::Message { is_mime: count(&["mime-version"]) > 0 };
        is_mail.then_some(if is_mailbox && extension != "eml" { Self::Mailbox } else { message })
    }

    /// Its PUID, its media type, and a name to use when no signatures are installed.
    pub(super) fn puid_mime_and_name(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Message { is_mime: true } => ("fmt/950", "message/rfc822", "Mail message"),
            Self::Message { is_mime: false } => ("fmt/278", "message/rfc822", "Mail message"),
            Self::Mailbox => ("fmt/720", "application/mbox", "Mailbox"),
            Self::SavedPage => ("x-fmt/429", "multipart/related", "MHTML"),
        }
    }
}

fn parse_field(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let colon = line.iter().position(|byte| !byte.is_ascii_graphic() || *byte == b':')?;
    (colon > 0 && line[colon] == b':').then(|| (&line[..colon], &line[colon + 1..]))
}
