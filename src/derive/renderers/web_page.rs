//! Web pages, alone or saved with their pictures as MHTML. Nothing that they link to is read.

use std::fs;

use base64::{Engine, engine::general_purpose::STANDARD};
use mail_parser::{Message, MessageParser, MessagePart, MimeHeaders};
use regex::Captures;

use super::{
    family::Family,
    mail,
    markup::{self, pattern},
    office, original, written,
};
use crate::{
    derive::renderer::{Job, Made, Renderer},
    model::{Cause, Failure, Format, Layout, Recipe, TextState},
};

const PAGES: Family = Family {
    mimes: "text/html|application/xhtml+xml|multipart/related|application/x-mimearchive",
    names: "*Hypertext Markup Language|MHTML|Vector Markup Language|Netscape Bookmark*",
};

/// LibreOffice takes minutes over a longer page, which is therefore shown as text.
const LAID_OUT_BYTES: usize = 2_000_000;

pattern!(
    LINKED = r"(?is)<script.*?</script>|<(?:link|meta|base|/?iframe|/?object|embed|\?xml)[^>]*>"
);
pattern!(
    PICTURE = r#"(?is)<img\s(?:[^>]*?\s)?(src\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))[^>]*>"#
);

pub struct WebPage;

impl Renderer for WebPage {
    fn recipe(&self) -> Recipe {
        Recipe("web-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        PAGES.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let bytes = original::whole(job)?;
        let is_archive = !job.format.mime.contains("html") && !bytes.trim_ascii().starts_with(b"<");
        let archive = is_archive.then(|| MessageParser::new().parse(&bytes)).flatten();
        let html = match archive.as_ref().and_then(mail::html_body) {
            Some(html) => html,
            None => markup::decode(&bytes),
        };
        let as_text = || written::typeset(job, Layout::Prose, markup::plain_text(&html), true);
        if html.len() > LAID_OUT_BYTES && markup::plain_text(&html).len() > LAID_OUT_BYTES / 4 {
            return as_text();
        }

        let path = job.scratch.join("document.html");
        fs::write(&path, self_contained(&html, archive.as_ref())).map_err(original::unwritable)?;
        match office::convert(job, &path, false) {
            Ok(made) if made.derivative.text != TextState::Unread => Ok(made),
            Ok(made) if made.derivative.failure.is_none() => Ok(made),
            // Frames and scripts leave nothing to see, and then the source is the content.
            Ok(_) => as_text().or_else(|_| written::typeset(job, Layout::Code, html.clone(), true)),
            Err(failure) if failure.cause == Cause::NotInstalled => {
                written::despite(failure, as_text())
            }
            Err(failure) => as_text().map_err(|_| failure),
        }
    }
}

/// The page in UTF-8, with the pictures that `archive` holds put inside and all others left out.
fn self_contained(html: &str, archive: Option<&Message<'_>>) -> String {
    let html = LINKED.replace_all(html, "");
    let html = PICTURE.replace_all(&html, |tag: &Captures<'_>| {
        let address = (2..=4).find_map(|n| tag.get(n)).map_or("", |address| address.as_str());
        let parts = archive.into_iter().flat_map(|archive| &archive.parts);
        match parts.into_iter().find(|part| is_at(part, address)) {
            _ if address.starts_with("data:") => tag[0].to_owned(),
            Some(part) => {
                let data = STANDARD.encode(part.contents());
                tag[0].replacen(&tag[1], &format!("src=\"data:image/png;base64,{data}\""), 1)
            }
            None => String::new(),
        }
    });
    format!("\u{feff}<!DOCTYPE html><meta charset=\"utf-8\">{html}")
}

fn is_at(part: &MessagePart<'_>, address: &str) -> bool {
    let relative = address.trim_start_matches(['.', '/']);
    match address.strip_prefix("cid:") {
        Some(id) => part.content_id() == Some(id),
        None => {
            !relative.is_empty() && part.content_location().is_some_and(|l| l.ends_with(relative))
        }
    }
}
