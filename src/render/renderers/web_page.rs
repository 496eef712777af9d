//! Web pages, alone or saved with their pictures by a browser. Nothing that they link to is read.

use std::{fs, io::Cursor};

use base64::{Engine, engine::general_purpose::STANDARD};
use mail_parser::{MessageParser, MimeHeaders};
use regex::Captures;

use super::{
    family::Family,
    mail,
    markup::{
        pattern, {self},
    },
    office, original, written,
};
use crate::{
    model::{Cause, Failure, Format, Layout, Recipe, TextState},
    render::renderer::{Job, Made, Renderer},
};

const PAGES: Family = Family {
    mimes: "text/html|application/xhtml+xml|multipart/related|application/x-mimearchive",
    names: "*Hypertext Markup Language|MHTML|Vector Markup Language|Netscape Bookmark*|\
            Apple Safari Webarchive",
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
        show(job, &original::whole(job)?)
    }
}

/// Lays out a page that is the whole file or lies inside it.
pub fn show(job: &Job<'_>, bytes: &[u8]) -> Result<Made, Failure> {
    let Saved { html, pictures } = match bytes.trim_ascii() {
        start if start.starts_with(b"bplist") => Saved::by_safari(bytes)?,
        start if job.format.mime.contains("html") || start.starts_with(b"<") => Saved::alone(bytes),
        _ => Saved::as_mhtml(bytes).unwrap_or_else(|| Saved::alone(bytes)),
    };
    let as_text = || written::typeset(job, Layout::Prose, markup::plain_text(&html), true);
    if html.len() > LAID_OUT_BYTES && markup::plain_text(&html).len() > LAID_OUT_BYTES / 4 {
        return as_text();
    }

    let path = job.scratch.join("document.html");
    fs::write(&path, self_contained(&html, &pictures)).map_err(original::unwritable)?;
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

/// A page, and the files that were saved with it, each under its address.
struct Saved {
    html: String,
    pictures: Vec<(String, Vec<u8>)>,
}

impl Saved {
    fn alone(bytes: &[u8]) -> Self {
        Self { html: markup::decode(bytes), pictures: Vec::new() }
    }

    fn as_mhtml(bytes: &[u8]) -> Option<Self> {
        let message = MessageParser::new().parse(bytes)?;
        let pictures = message.parts.iter().flat_map(|part| {
            let id = part.content_id().map(|id| format!("cid:{id}"));
            let addresses = id.into_iter().chain(part.content_location().map(str::to_owned));
            addresses.map(|address| (address, part.contents().to_vec()))
        });
        Some(Self { html: mail::html_body(&message)?, pictures: pictures.collect() })
    }

    fn by_safari(bytes: &[u8]) -> Result<Self, Failure> {
        let resource = |value: &plist::Value| {
            let fields = value.as_dictionary()?;
            let address = fields.get("WebResourceURL").and_then(plist::Value::as_string);
            let data = fields.get("WebResourceData")?.as_data()?;
            Some((address.unwrap_or_default().to_owned(), data.to_vec()))
        };
        let archive = plist::Value::from_reader(Cursor::new(bytes)).map_err(original::damaged)?;
        let archive = archive.into_dictionary().unwrap_or_default();
        let page = archive.get("WebMainResource").and_then(resource);
        let (_, page) = page.ok_or_else(|| original::damaged("it holds no page"))?;
        let others = archive.get("WebSubresources").and_then(plist::Value::as_array);
        let pictures = others.into_iter().flatten().filter_map(resource).collect();
        Ok(Self { pictures, ..Self::alone(&page) })
    }
}

/// The page in UTF-8, with the `pictures` put inside and all others left out.
fn self_contained(html: &str, pictures: &[(String, Vec<u8>)]) -> String {
    let html = LINKED.replace_all(html, "");
    let html = PICTURE.replace_all(&html, |tag: &Captures<'_>| {
        let address = (2..=4).find_map(|n| tag.get(n)).map_or("", |address| address.as_str());
        let relative = address.trim_start_matches(['.', '/']);
        match pictures.iter().find(|(saved, _)| !relative.is_empty() && saved.ends_with(relative)) {
            _ if address.starts_with("data:") => tag[0].to_owned(),
            Some((_, picture)) => {
                let data = STANDARD.encode(picture);
                tag[0].replacen(&tag[1], &format!("src=\"data:image/png;base64,{data}\""), 1)
            }
            None => String::new(),
        }
    });
    format!("\u{feff}<!DOCTYPE html><meta charset=\"utf-8\">{html}")
}
