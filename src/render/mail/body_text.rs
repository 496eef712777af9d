//! Turns a textual body into what a reader sees: plain, HTML, enriched, or as Eudora stores it.

use regex::Captures;

use super::{inspector::MailInspector, outline::BodyText};
use crate::{
    model::Place,
    render::parse::{html::HtmlSource, static_regex::static_regex},
};

static_regex!(
    EUDORA_SECTION = r"(?is)<x-(html|rich)(?:\s[^<>]*)?>(.*?)(?:</x-(?:html|rich)>|\z)|</?x-(?:flowed|charset)(?:\s[^<>]*)?>"
);
static_regex!(
    EUDORA_ATTACHMENT =
        r#"(?mi)^(?:Attachment Converted|Embedded Content): *(?:"([^"\n]+)"|(.+)).*\n?"#
);
static_regex!(
    ENRICHED_TOKEN = r"(?is)<<|<(param|comment)>(.*?)</(?:param|comment)>|</?([a-z0-9-]{1,60})>"
);
static_regex!(HTML_START = r"(?i)^\s*<(?:!doctype html|html[\s>])");
static_regex!(UNSPLIT_PART = r"(?mi)^[> ]*Content-Transfer-Encoding: *base64");

/// `attachments` gains the names of the files that are in the text, or that it refers to.
pub(super) fn read(
    body: &BodyText,
    media_type: &str,
    attachments: &mut Vec<String>,
    inspector: &mut MailInspector,
) -> String {
    body.files.iter().for_each(|file| inspector.pass_over(file, attachments));
    let text = &body.text;
    if body.is_guessed {
        inspector.found.mark_unread("text in a character set that fonds cannot decode");
    }
    if UNSPLIT_PART.is_match(text) {
        inspector.found.mark_unread("encoded parts within its text");
    }
    // Eudora has moved these files out of the mailbox, so nothing of them is left here to read.
    let text = EUDORA_ATTACHMENT.replace_all(text, |line: &Captures<'_>| {
        inspector.found.hide(Place::Link, &line[0]);
        let path = line.get(1).or(line.get(2)).map_or("", |path| path.as_str());
        let name = path.rsplit(['\\', '/', ':']).next().unwrap_or(path);
        attachments.push(name.split(" (").next().unwrap_or(name).trim().to_owned());
        ""
    });
    if EUDORA_SECTION.is_match(&text) && !HTML_START.is_match(&text) {
        let read_section = |section: &Captures<'_>| match section.get(1).map(|it| it.as_str()) {
            Some("rich" | "RICH") => read_enriched(&section[2], inspector),
            Some(_) => HtmlSource::new(&section[2]).text(&mut inspector.found),
            None => String::new(),
        };
        let text = EUDORA_SECTION.replace_all(&text, read_section);
        return text.into_owned();
    }
    match media_type {
        _ if media_type.contains("html") || HTML_START.is_match(&text) => {
            HtmlSource::new(&text).text(&mut inspector.found)
        }
        "text/enriched" | "text/richtext" => read_enriched(&text, inspector),
        _ => text.into_owned(),
    }
}

/// RFC 1896, and the `richtext` of RFC 1341.
fn read_enriched(text: &str, inspector: &mut MailInspector) -> String {
    let text = ENRICHED_TOKEN.replace_all(text, |token: &Captures<'_>| {
        token.get(2).into_iter().for_each(|it| inspector.found.hide(Place::Property, it.as_str()));
        match token.get(3).map(|name| name.as_str()) {
            Some("nl") => "\n",
            Some("lt") => "<",
            Some(name) => {
                inspector.hide_routing(format!("<{name}>"));
                ""
            }
            None if &token[0] == "<<" => "<",
            None => "",
        }
    });
    text.into_owned()
}
