//! Builds small mailboxes, and finds their members again.

use std::fmt;

use serde_json::Value;

use crate::support::Fonds;

pub const ANN: &str = "Ann Crick <ann@example.org>";
pub const BOB: &str = "Bob Tide <bob@example.org>";

#[derive(Default)]
pub struct Message<'a> {
    /// Makes its id, and its date in days from the start of 2001.
    pub number: u32,
    pub from: &'a str,
    pub to: &'a str,
    pub subject: &'a str,
    pub body: &'a str,
    pub reply_to: Option<u32>,
    /// Names and texts.
    pub attachments: &'a [(&'a str, &'a str)],
}

impl<'a> Message<'a> {
    pub fn new(number: u32, from: &'a str, to: &'a str, subject: &'a str) -> Self {
        Self { number, from, to, subject, body: "Hello.", ..Self::default() }
    }
}

impl fmt::Display for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { number, from, to, subject, body, .. } = self;
        let seconds = 978_350_400 + i64::from(number % 5000) * 86_400;
        let date = chrono::DateTime::from_timestamp(seconds, 0).unwrap().to_rfc2822();
        writeln!(f, "From: {from}\nTo: {to}\nSubject: {subject}\nDate: {date}")?;
        writeln!(f, "Message-ID: <m{number}@example.org>")?;
        if let Some(earlier) = self.reply_to {
            writeln!(f, "In-Reply-To: <m{earlier}@example.org>")?;
        }
        if self.attachments.is_empty() {
            return writeln!(f, "\n{body}");
        }
        writeln!(f, "MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=B\n")?;
        writeln!(f, "--B\nContent-Type: text/plain\n\n{body}")?;
        for (name, text) in self.attachments {
            writeln!(f, "--B\nContent-Type: text/plain")?;
            writeln!(f, "Content-Disposition: attachment; filename=\"{name}\"\n\n{text}")?;
        }
        writeln!(f, "--B--")
    }
}

pub fn mbox<'a>(messages: impl IntoIterator<Item = Message<'a>>) -> String {
    let stored = |message| format!("From sender@example.org Mon Jan  1 12:00:00 2001\n{message}\n");
    messages.into_iter().map(stored).collect()
}

/// The report's rows for the accession `R`, with members.
pub fn rows(fonds: &Fonds) -> Vec<Value> {
    serde_json::from_str(&fonds.ok(&["report", "R", "--members"])).unwrap()
}

/// The paths of the attachment called `name`, and of its message.
#[track_caller]
pub fn attachment(fonds: &Fonds, name: &str) -> (String, String) {
    let paths = rows(fonds).into_iter().map(|row| row["path"].as_str().unwrap().to_owned());
    let path = paths.into_iter().find(|path| path.ends_with(&format!(".eml/{name}"))).unwrap();
    let message = path.rsplit_once('/').unwrap().0.to_owned();
    (path, message)
}

/// The names and values of the hidden fields in the form with this `id`.
#[track_caller]
pub fn hidden_fields(page: &str, id: &str) -> Vec<(String, String)> {
    let form = super::person::between(page, &format!("id=\"{id}\""), "</form>");
    let field = |rest: &str| {
        let (name, rest) = rest.split_once("\" value=\"").unwrap();
        (name.to_owned(), unescape(rest.split('"').next().unwrap()))
    };
    form.split("<input type=\"hidden\" name=\"").skip(1).map(field).collect()
}

pub fn unescape(url: &str) -> String {
    url.replace("&#38;", "&").replace("&amp;", "&")
}
