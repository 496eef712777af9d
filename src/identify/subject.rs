//! The order in which the evidence about one file is heard: its bytes first, its name last.

use std::fs::File;

use super::{
    Sample, extension,
    mail::Mail,
    marks, media_type,
    pronom::{Members, Pronom, Registered, Window, contained},
    text::Text,
};
use crate::model::Format;

const PLAIN_TEXT: &str = "x-fmt/111";
/// Words in the name of a format that show it to be a kind of text.
const TEXTUAL_NAMES: [&str; 8] =
    ["Batch", "Data File", "Definition", "Language", "Script", "Server Page", "Source", "Text"];

/// PRONOM's signatures expect the very spacing and quotes with which Office writes its packages.
const OFFICE_PARTS: [(&str, &str); 3] = [
    ("word/document.xml", "wordprocessingml.document"),
    ("xl/workbook.xml", "spreadsheetml.sheet"),
    ("ppt/presentation.xml", "presentationml.presentation"),
];

/// A file to identify.
pub struct Subject<'a> {
    pronom: Option<&'a Pronom>,
    file: &'a File,
    window: Window<'a>,
    extension: String,
    /// The media type that the extension stands for.
    named: Option<String>,
    text: Option<Text<'a>>,
}

/// What some evidence says.
struct Finding<'a> {
    registered: Option<&'a Registered>,
    mime: String,
    /// For a format that PRONOM did not name.
    name: Option<&'static str>,
    evidence: String,
}

impl<'a> Finding<'a> {
    fn new(
        registered: Option<&'a Registered>,
        mime: impl Into<String>,
        evidence: impl Into<String>,
    ) -> Self {
        Self { registered, mime: mime.into(), name: None, evidence: evidence.into() }
    }
}

impl<'a> Subject<'a> {
    pub fn new(
        pronom: Option<&'a Pronom>,
        name: &[u8],
        sample: &'a Sample,
        file: &'a File,
    ) -> Self {
        let extension = extension::of(name);
        let named = media_type::of_extension(&extension);
        let text = Text::of(sample.head(), named.as_deref().is_some_and(media_type::is_textual));
        let window = Window::new(sample.head(), sample.tail(), sample.size());
        Self { pronom, file, window, extension, named, text }
    }

    /// Without the release, which the caller knows.
    pub fn identify(&self) -> Format {
        if self.window.size() == 0 {
            let (name, evidence) = ("Empty file".to_owned(), "no bytes".to_owned());
            let mime = self.named.clone().filter(|mime| mime == "text/plain");
            let unknown = Format::unknown();
            return Format { name, evidence, mime: mime.unwrap_or(unknown.mime), ..unknown };
        }
        let finding = (self.by_headers())
            .or_else(|| self.by_members())
            .or_else(|| self.by_signature())
            .or_else(|| self.by_magic_number())
            .or_else(|| self.by_text())
            .or_else(|| self.by_extension());
        let registered = finding.as_ref().and_then(|finding| finding.registered);
        let mut format = finding.map_or_else(Format::unknown, |finding| self.describe(finding));
        let usual = registered.map_or(&[][..], |format| &format.extensions);
        format.mismatch = extension::mismatch(&self.extension, &format, usual, self.text.is_some());
        format
    }

    fn describe(&self, Finding { registered, mime, name, evidence }: Finding<'_>) -> Format {
        let mime = media_type::refined(mime, self.window.head(), &self.extension);
        let name = registered.map(|format| format.name.as_str()).or(name);
        Format {
            name: name.map_or_else(|| self.plain_name(&mime), str::to_owned),
            puid: registered.map(|format| format.puid.clone()),
            version: registered.and_then(|format| format.version.clone()),
            mime,
            evidence,
            ..Format::unknown()
        }
    }

    /// "JPEG image", for a format that only has a media type.
    fn plain_name(&self, mime: &str) -> String {
        let (family, subtype) = mime.split_once('/').unwrap_or_default();
        let word = subtype.split('+').next().unwrap_or_default().trim_start_matches("x-");
        let is_short = word.len() <= 5;
        let word =
            if !is_short && self.named.as_deref() == Some(mime) { &self.extension } else { word };
        let word = word.rsplit('.').next().unwrap_or_default().to_ascii_uppercase();
        match family {
            _ if mime == "text/plain" => "Plain text".to_owned(),
            "image" | "audio" | "video" | "font" | "text" => format!("{word} {family}"),
            _ => format!("{word} file"),
        }
    }

    fn registered(&self, puid: &str) -> Option<&'a Registered> {
        self.pronom?.format(puid)
    }

    fn by_headers(&self) -> Option<Finding<'a>> {
        let head = self.window.head();
        // The body of a message may be binary, and its headers may be longer than the text's start.
        let start = self.text.as_ref().map(Text::bytes).filter(|start| !head.starts_with(start));
        let (puid, mime, name) = Mail::of(start.unwrap_or(head), &self.extension)?.identity();
        Some(Finding {
            name: Some(name),
            ..Finding::new(self.registered(puid), mime, "mail headers")
        })
    }

    fn by_members(&self) -> Option<Finding<'a>> {
        let mut members = Members::open(self.file, &self.window)?;
        // OpenDocument and EPUB state their own type, also in versions that PRONOM has yet to see.
        let stated = std::str::from_utf8(members.start_of("mimetype")).ok().map(str::trim);
        let is_type = |text: &&str| {
            let subtype = text
                .strip_prefix("application/")
                .filter(|subtype| (1..80).contains(&subtype.len()));
            subtype.is_some_and(|s| {
                s.starts_with("vnd.oasis.opendocument.")
                    || s.starts_with("vnd.sun.xml.")
                    || s == "epub+zip"
            }) && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/.+-".contains(&byte))
        };
        let stated = stated.filter(is_type).map(str::to_owned);
        match self.pronom.and_then(|pronom| pronom.by_members(&mut members, &self.extension)) {
            Some((format, evidence)) => {
                Some(Finding::new(Some(format), self.mime_of(format), evidence))
            }
            None if stated.is_none() => {
                let (path, kind) = OFFICE_PARTS.into_iter().find(|(path, _)| members.has(path))?;
                let mime = format!("application/vnd.openxmlformats-officedocument.{kind}");
                Some(Finding::new(None, mime, format!("container match on {path}")))
            }
            None => Some(Finding::new(None, stated?, "the container's mimetype member")),
        }
    }

    fn by_signature(&self) -> Option<Finding<'a>> {
        let (format, evidence) = self.pronom?.by_bytes(&self.window, self.file, &self.extension)?;
        let mime = self.mime_of(format);
        // These signatures are a few words that may stand anywhere near the start, so they also
        // match notes and programs that only quote a web page or a message.
        let is_loose =
            matches!(mime.as_str(), "text/html" | "message/rfc822" | "multipart/related");
        let is_named = format.extensions.contains(&self.extension);
        let is_quoted = self.text.as_ref().is_some_and(|text| !text.is_markup())
            && self.named.as_deref().is_some_and(media_type::is_textual);
        (!is_loose || is_named || !is_quoted).then(|| Finding::new(Some(format), mime, evidence))
    }

    fn mime_of(&self, format: &Registered) -> String {
        let is_text = self.text.is_some();
        let named = self.named.clone().filter(|mime| {
            format.extensions.contains(&self.extension) && media_type::is_textual(mime) == is_text
        });
        (media_type::of_registered(format, self.text.as_ref()))
            .or_else(|| self.magic_number())
            .or(named)
            .unwrap_or_else(|| if is_text { "text/plain" } else { Format::UNKNOWN_MIME }.to_owned())
    }

    fn by_magic_number(&self) -> Option<Finding<'a>> {
        let (mime, name) = match marks::of(&self.window).filter(|_| self.text.is_none()) {
            Some((mime, name)) => (mime.to_owned(), Some(name)),
            None => (self.magic_number()?, None),
        };
        Some(Finding { name, ..Finding::new(None, mime, "magic number") })
    }

    fn magic_number(&self) -> Option<String> {
        let head = self.window.head();
        // Readers allow up to a kilobyte of rubbish before a PDF's header.
        let pdf = memchr::memmem::find(&head[..head.len().min(1024)], b"%PDF-");
        if pdf.is_some_and(|at| at == 0 || self.extension == "pdf" || self.text.is_none()) {
            return Some("application/pdf".to_owned());
        }
        match &self.text {
            // Some magic numbers are two letters, with which any sentence may start.
            Some(text) => text.declared().map(str::to_owned),
            // Without this, `infer` calls any OLE2 file that it cannot see whole a Word document.
            None if head.starts_with(b"\xD0\xCF\x11\xE0") => {
                let named = self
                    .named
                    .clone()
                    .filter(|_| matches!(self.extension.as_str(), "doc" | "xls" | "ppt" | "msg"));
                Some(named.unwrap_or_else(|| "application/x-ole-storage".to_owned()))
            }
            // PRONOM knows an Access database by a table that not all of them have.
            None if matches!(head.get(4..19), Some(b"Standard Jet DB" | b"Standard ACE DB")) => {
                Some("application/vnd.ms-access".to_owned())
            }
            None => {
                let kind = contained(|| infer::get(head))?;
                media_type::canonical(kind.mime_type()).filter(|mime| !media_type::is_textual(mime))
            }
        }
    }

    fn by_text(&self) -> Option<Finding<'a>> {
        let text = self.text.as_ref()?;
        let named = self.named.as_deref().filter(|mime| match *mime {
            "image/svg+xml" => false,
            mime if mime.ends_with("xml") => text.is_markup(),
            mime => media_type::is_textual(mime),
        });
        // Early word processors wrote text with a few control codes in it.
        if !text.is_clean
            && named.is_none()
            && matches!(self.extension.as_str(), "doc" | "wp" | "wpd")
        {
            return None;
        }
        let registered = self.pronom.and_then(|pronom| pronom.by_extension(&self.extension));
        let is_of_text = |format: &&Registered| match media_type::of_registered(format, None) {
            Some(mime) => media_type::is_textual(&mime),
            None => named.is_some() || TEXTUAL_NAMES.iter().any(|word| format.name.contains(word)),
        };
        Some(match (registered.filter(is_of_text), named) {
            (Some(format), _) if format.puid == PLAIN_TEXT => {
                Finding::new(Some(format), "text/plain", "text")
            }
            (None, None | Some("text/plain")) => {
                Finding::new(self.registered(PLAIN_TEXT), "text/plain", "text")
            }
            (Some(format), _) => {
                Finding::new(Some(format), self.mime_of(format), "text, and the extension")
            }
            (None, Some(mime)) => {
                let is_plain = !matches!(mime, "text/html") && !mime.ends_with("xml");
                Finding::new(
                    self.registered(PLAIN_TEXT).filter(|_| is_plain),
                    mime,
                    "text, and the extension",
                )
            }
        })
    }

    fn by_extension(&self) -> Option<Finding<'a>> {
        if extension::is_always_marked(&self.extension) {
            return None;
        }
        let registered = self.pronom.and_then(|pronom| pronom.by_extension(&self.extension));
        let listed = registered.and_then(|format| media_type::of_registered(format, None));
        let named = self.named.clone().filter(|_| extension::may_be_unmarked(&self.extension));
        let mime = listed.or(named);
        if mime.as_deref().is_some_and(media_type::is_textual) {
            return None;
        }
        let mime = mime.or_else(|| registered.map(|_| Format::UNKNOWN_MIME.to_owned()))?;
        Some(Finding::new(registered, mime, "extension only"))
    }
}
