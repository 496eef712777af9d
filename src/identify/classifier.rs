//! Tries each way of detecting one file's format in turn: its bytes first, its extension last.

use std::fs::File;

use super::{
    disk_image, extension,
    mac_wrapper::MacWrapper,
    magic_numbers,
    mail::MailKind,
    media_type,
    pronom::{ByteWindow, ContainerMembers, Pronom, PronomFormat, catch_panic},
    sample::Sample,
    text::TextSample,
};
use crate::model::Format;

const PLAIN_TEXT: &str = "x-fmt/111";
/// A format whose name contains one of these is a kind of text.
const TEXTUAL_NAMES: [&str; 8] =
    ["Batch", "Data File", "Definition", "Language", "Script", "Server Page", "Source", "Text"];

/// The main member of each Office package, and its media subtype. PRONOM's signatures match only
/// the exact spacing and quotes that Office itself writes.
const OFFICE_MEMBERS: [(&str, &str); 3] = [
    ("word/document.xml", "wordprocessingml.document"),
    ("xl/workbook.xml", "spreadsheetml.sheet"),
    ("ppt/presentation.xml", "presentationml.presentation"),
];

/// Identifies one file.
pub(super) struct Classifier<'a> {
    pronom: Option<&'a Pronom>,
    file: &'a File,
    window: ByteWindow<'a>,
    extension: String,
    /// The media type that the extension implies.
    extension_mime: Option<String>,
    text: Option<TextSample<'a>>,
}

/// The result of one way of detecting the format.
struct Detection<'a> {
    pronom_format: Option<&'a PronomFormat>,
    mime: String,
    /// Used when there is no PRONOM format to take the name from.
    name: Option<&'static str>,
    evidence: String,
}

impl<'a> Detection<'a> {
    fn new(
        pronom_format: Option<&'a PronomFormat>,
        mime: impl Into<String>,
        evidence: impl Into<String>,
    ) -> Self {
        Self { pronom_format, mime: mime.into(), name: None, evidence: evidence.into() }
    }
}

impl<'a> Classifier<'a> {
    pub(super) fn new(
        pronom: Option<&'a Pronom>,
        name: &[u8],
        sample: &'a Sample,
        file: &'a File,
    ) -> Self {
        let extension = extension::from_name(name);
        let extension_mime = media_type::from_extension(&extension);
        let has_text_extension = extension_mime.as_deref().is_some_and(media_type::is_textual);
        let text = TextSample::detect(sample.head(), has_text_extension);
        let window = ByteWindow::new(sample.head(), sample.tail(), sample.size());
        Self { pronom, file, window, extension, extension_mime, text }
    }

    /// Leaves `Format::release` for the caller to fill in.
    pub(super) fn identify(&self) -> Format {
        if self.window.size() == 0 {
            let name = "Empty file".to_owned();
            let evidence = "no bytes".to_owned();
            let mime = self.extension_mime.clone().filter(|mime| mime == "text/plain");
            let unknown = Format::unknown();
            return Format { name, evidence, mime: mime.unwrap_or(unknown.mime), ..unknown };
        }
        let detection = (self.by_mail_headers())
            .or_else(|| self.by_mac_wrapper())
            .or_else(|| self.by_disk_header())
            .or_else(|| self.by_container_members())
            .or_else(|| self.by_signature())
            .or_else(|| self.by_magic_number())
            .or_else(|| self.by_text())
            .or_else(|| self.by_extension());
        let pronom_format = detection.as_ref().and_then(|detection| detection.pronom_format);
        let mut format =
            detection.map_or_else(Format::unknown, |detection| self.to_format(detection));
        let usual_extensions = pronom_format.map_or(&[][..], |format| &format.extensions);
        format.mismatch =
            extension::mismatch(&self.extension, &format, usual_extensions, self.text.is_some());
        format
    }

    fn to_format(&self, detection: Detection<'_>) -> Format {
        let Detection { pronom_format, mime, name, evidence } = detection;
        let mime = media_type::refine(mime, self.window.head(), &self.extension);
        let name = pronom_format.map(|format| format.name.as_str()).or(name);
        Format {
            name: name.map_or_else(|| self.name_from_mime(&mime), str::to_owned),
            puid: pronom_format.map(|format| format.puid.clone()),
            version: pronom_format.and_then(|format| format.version.clone()),
            mime,
            evidence,
            ..Format::unknown()
        }
    }

    /// A name such as "JPEG image", for a format that only has a media type.
    fn name_from_mime(&self, mime: &str) -> String {
        let (family, subtype) = mime.split_once('/').unwrap_or_default();
        let word = subtype.split('+').next().unwrap_or_default().trim_start_matches("x-");
        let is_short = word.len() <= 5;
        let word = if !is_short && self.extension_mime.as_deref() == Some(mime) {
            &self.extension
        } else {
            word
        };
        let word = word.rsplit('.').next().unwrap_or_default().to_ascii_uppercase();
        match family {
            _ if mime == "text/plain" => "Plain text".to_owned(),
            "image" | "audio" | "video" | "font" | "text" => format!("{word} {family}"),
            _ => format!("{word} file"),
        }
    }

    fn lookup_puid(&self, puid: &str) -> Option<&'a PronomFormat> {
        self.pronom?.format_by_puid(puid)
    }

    fn by_mail_headers(&self) -> Option<Detection<'a>> {
        let head = self.window.head();
        // Prefers the raw head, unless the text had to be decoded: a message's body may be binary,
        // and its headers may be longer than the text sample.
        let start =
            self.text.as_ref().map(TextSample::bytes).filter(|start| !head.starts_with(start));
        let (puid, mime, name) =
            MailKind::detect(start.unwrap_or(head), &self.extension)?.puid_mime_and_name();
        Some(Detection {
            name: Some(name),
            ..Detection::new(self.lookup_puid(puid), mime, "mail headers")
        })
    }

    /// Comes before the signatures, many of which would match the file inside the wrapper.
    fn by_mac_wrapper(&self) -> Option<Detection<'a>> {
        let head = self.window.head();
        let wrapper = MacWrapper::detect(head, self.window.size(), self.extension == "hqx")?;
        let (puid, name) = wrapper.puid_and_name(head);
        let pronom_format = puid.and_then(|puid| self.lookup_puid(puid));
        Some(Detection {
            name: Some(name),
            ..Detection::new(pronom_format, wrapper.mime(), "Macintosh file header")
        })
    }

    /// Comes before the signatures, many of which would match a file on the disk.
    fn by_disk_header(&self) -> Option<Detection<'a>> {
        let (mime, name) = disk_image::detect(&self.window).filter(|_| self.text.is_none())?;
        let is_disk = |it: &Detection<'_>| {
            it.pronom_format
                .is_some_and(|format| disk_image::agrees_with(&format.name, self.window.head()))
        };
        let detection = self.by_signature().filter(is_disk);
        let detection = detection.unwrap_or_else(|| Detection::new(None, mime, "magic number"));
        Some(Detection { name: Some(name), mime: mime.to_owned(), ..detection })
    }

    fn by_container_members(&self) -> Option<Detection<'a>> {
        let mut members = ContainerMembers::open(self.file, &self.window)?;
        // OpenDocument and EPUB declare their own type, even in versions that PRONOM lacks.
        let declared = std::str::from_utf8(members.read_head("mimetype")).ok().map(str::trim);
        let declared = declared.filter(|text| is_known_package_type(text)).map(str::to_owned);
        let pronom_match = self
            .pronom
            .and_then(|pronom| pronom.by_container_members(&mut members, &self.extension));
        match pronom_match {
            Some((format, evidence)) => {
                Some(Detection::new(Some(format), self.mime_for(format), evidence))
            }
            None if declared.is_none() => {
                let (path, kind) =
                    OFFICE_MEMBERS.into_iter().find(|(path, _)| members.has(path))?;
                let mime = format!("application/vnd.openxmlformats-officedocument.{kind}");
                Some(Detection::new(None, mime, format!("container match on {path}")))
            }
            None => Some(Detection::new(None, declared?, "the container's mimetype member")),
        }
    }

    fn by_signature(&self) -> Option<Detection<'a>> {
        let (format, evidence) = self.pronom?.by_bytes(&self.window, self.file, &self.extension)?;
        let mime = self.mime_for(format);
        // These signatures are a few words that may appear anywhere near the start, so they also
        // match notes and programs that only quote a web page or a message.
        let is_weak_signature =
            matches!(mime.as_str(), "text/html" | "message/rfc822" | "multipart/related");
        let has_usual_extension = format.extensions.contains(&self.extension);
        let is_plain_text = self.text.as_ref().is_some_and(|text| !text.is_markup())
            && self.extension_mime.as_deref().is_some_and(media_type::is_textual);
        (!is_weak_signature || has_usual_extension || !is_plain_text)
            .then(|| Detection::new(Some(format), mime, evidence))
    }

    fn mime_for(&self, format: &PronomFormat) -> String {
        let is_text = self.text.is_some();
        let extension_mime = self.extension_mime.clone().filter(|mime| {
            format.extensions.contains(&self.extension) && media_type::is_textual(mime) == is_text
        });
        (media_type::from_pronom(format, self.text.as_ref()))
            .or_else(|| self.mime_from_magic_number())
            .or(extension_mime)
            .unwrap_or_else(|| if is_text { "text/plain" } else { Format::UNKNOWN_MIME }.to_owned())
    }

    fn by_magic_number(&self) -> Option<Detection<'a>> {
        let (mime, name) = match magic_numbers::detect(&self.window).filter(|_| self.text.is_none())
        {
            Some((mime, name)) => (mime.to_owned(), Some(name)),
            None => (self.mime_from_magic_number()?, None),
        };
        Some(Detection { name, ..Detection::new(None, mime, "magic number") })
    }

    fn mime_from_magic_number(&self) -> Option<String> {
        let head = self.window.head();
        // Readers allow up to a kilobyte of other bytes before a PDF's header.
        let pdf = memchr::memmem::find(&head[..head.len().min(1024)], b"%PDF-");
        if pdf.is_some_and(|offset| offset == 0 || self.extension == "pdf" || self.text.is_none()) {
            return Some("application/pdf".to_owned());
        }
        match &self.text {
            // Some magic numbers are two letters, with which any sentence may start.
            Some(text) => text.declared_mime().map(str::to_owned),
            // `infer` calls any OLE2 file a Word document if it is given only the head.
            None if head.starts_with(b"\xD0\xCF\x11\xE0") => {
                let extension_mime = self
                    .extension_mime
                    .clone()
                    .filter(|_| matches!(self.extension.as_str(), "doc" | "xls" | "ppt" | "msg"));
                Some(extension_mime.unwrap_or_else(|| "application/x-ole-storage".to_owned()))
            }
            // PRONOM recognises an Access database by a table that not all of them have.
            None if matches!(head.get(4..19), Some(b"Standard Jet DB" | b"Standard ACE DB")) => {
                Some("application/vnd.ms-access".to_owned())
            }
            None => {
                let kind = catch_panic(|| infer::get(head))?;
                media_type::canonical(kind.mime_type()).filter(|mime| !media_type::is_textual(mime))
            }
        }
    }

    fn by_text(&self) -> Option<Detection<'a>> {
        let text = self.text.as_ref()?;
        let extension_mime = self.extension_mime.as_deref().filter(|mime| match *mime {
            "image/svg+xml" => false,
            mime if mime.ends_with("xml") => text.is_markup(),
            mime => media_type::is_textual(mime),
        });
        // Early word processors wrote text with a few control codes in it.
        if !text.is_clean
            && extension_mime.is_none()
            && matches!(self.extension.as_str(), "doc" | "wp" | "wpd")
        {
            return None;
        }
        let pronom_format = self.pronom.and_then(|pronom| pronom.by_extension(&self.extension));
        let is_text_format = |format: &&PronomFormat| match media_type::from_pronom(format, None) {
            Some(mime) => media_type::is_textual(&mime),
            None => {
                extension_mime.is_some()
                    || TEXTUAL_NAMES.iter().any(|word| format.name.contains(word))
            }
        };
        Some(match (pronom_format.filter(is_text_format), extension_mime) {
            (Some(format), _) if format.puid == PLAIN_TEXT => {
                Detection::new(Some(format), "text/plain", "text")
            }
            (None, None | Some("text/plain")) => {
                Detection::new(self.lookup_puid(PLAIN_TEXT), "text/plain", "text")
            }
            (Some(format), _) => {
                Detection::new(Some(format), self.mime_for(format), "text, and the extension")
            }
            (None, Some(mime)) => {
                let is_plain = !matches!(mime, "text/html") && !mime.ends_with("xml");
                Detection::new(
                    self.lookup_puid(PLAIN_TEXT).filter(|_| is_plain),
                    mime,
                    "text, and the extension",
                )
            }
        })
    }

    fn by_extension(&self) -> Option<Detection<'a>> {
        if extension::always_has_magic(&self.extension) {
            return None;
        }
        let pronom_format = self.pronom.and_then(|pronom| pronom.by_extension(&self.extension));
        let pronom_mime = pronom_format.and_then(|format| media_type::from_pronom(format, None));
        let extension_mime =
            self.extension_mime.clone().filter(|_| extension::may_lack_magic(&self.extension));
        let mime = pronom_mime.or(extension_mime);
        if mime.as_deref().is_some_and(media_type::is_textual) {
            return None;
        }
        let mime = mime.or_else(|| pronom_format.map(|_| Format::UNKNOWN_MIME.to_owned()))?;
        Some(Detection::new(pronom_format, mime, "extension only"))
    }
}

/// Whether the text of a `mimetype` member is a well-formed type of OpenDocument or EPUB.
fn is_known_package_type(text: &str) -> bool {
    let Some(subtype) = text.strip_prefix("application/") else { return false };
    let is_known = subtype.starts_with("vnd.oasis.opendocument.")
        || subtype.starts_with("vnd.sun.xml.")
        || subtype == "epub+zip";
    is_known
        && subtype.len() < 80
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/.+-".contains(&byte))
}
