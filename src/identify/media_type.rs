//! Chooses one canonical media type for each format: the one that browsers and renderers expect.

use super::{pronom::PronomFormat, text::TextSample};

/// Each alias that PRONOM, `infer` or `mime_guess` uses, and its canonical type.
const ALIASES: [(&str, &str); 31] = [
    ("application/font-sfnt", "font/sfnt"),
    ("application/font-woff", "font/woff"),
    ("application/javascript", "text/javascript"),
    ("application/lotus123", "application/vnd.lotus-1-2-3"),
    ("application/lwp", "application/vnd.lotus-wordpro"),
    ("application/mp4", "video/mp4"),
    ("application/x-gzip", "application/gzip"),
    ("application/x-rar-compressed", "application/vnd.rar"),
    ("application/x-sqlite3", "application/vnd.sqlite3"),
    ("application/x-zip-compressed", "application/zip"),
    ("audio/3gpp", "video/3gpp"),
    ("audio/m4a", "audio/mp4"),
    ("audio/mid", "audio/midi"),
    ("audio/opus", "audio/ogg"),
    ("audio/x-aiff", "audio/aiff"),
    ("audio/x-flac", "audio/flac"),
    ("audio/x-m4a", "audio/mp4"),
    ("audio/x-wav", "audio/wav"),
    ("image/heic", "image/heif"),
    ("image/pict", "image/x-pict"),
    ("image/vnd.mozilla.apng", "image/png"),
    ("image/x-emf", "image/emf"),
    ("image/x-icon", "image/vnd.microsoft.icon"),
    ("image/x-pcx", "image/vnd.zbrush.pcx"),
    ("image/x-targa", "image/x-tga"),
    ("image/x-wmf", "image/wmf"),
    ("text/rtf", "application/rtf"),
    ("text/x-markdown", "text/markdown"),
    ("text/x-vcard", "text/vcard"),
    ("text/xml", "application/xml"),
    ("video/x-m4v", "video/mp4"),
];

/// For formats to which PRONOM gives no type, by words in their name. The first match wins.
const BY_NAME: [(&str, &str); 44] = [
    ("7Zip", "application/x-7z-compressed"),
    ("AV1 Image", "image/avif"),
    ("Acrobat PDF", "application/pdf"),
    ("Adobe Illustrator", "application/postscript"),
    ("Adobe InDesign Document", "application/x-indesign"),
    ("Apple iWork Pages", "application/vnd.apple.pages"),
    ("Apple iWork Numbers", "application/vnd.apple.numbers"),
    ("Apple iWork Keynote", "application/vnd.apple.keynote"),
    ("AppleWorks", "application/x-appleworks"),
    ("Audio Interchange File", "audio/aiff"),
    ("Broadcast WAVE", "audio/wav"),
    ("Canon RAW", "image/x-canon-raw"),
    ("ClarisWorks", "application/x-clarisworks"),
    ("CorelDraw Drawing", "application/vnd.corel-draw"),
    ("Encapsulated PostScript", "application/postscript"),
    ("Enhanced Metafile", "image/emf"),
    ("ISO 9660", "application/x-iso9660-image"),
    ("Lotus 1-2-3", "application/vnd.lotus-1-2-3"),
    ("MPEG-2 Transport", "video/mp2t"),
    ("MacPaint", "image/x-macpaint"),
    ("MacWrite", "application/macwriteii"),
    ("Macintosh PICT", "image/x-pict"),
    ("Microsoft Access", "application/vnd.ms-access"),
    ("Microsoft Excel", "application/vnd.ms-excel"),
    ("Microsoft Outlook Email", "application/vnd.ms-outlook"),
    ("Microsoft Outlook Personal Folders", "application/vnd.ms-outlook-pst"),
    ("Microsoft PowerPoint", "application/vnd.ms-powerpoint"),
    ("Microsoft Publisher", "application/x-mspublisher"),
    ("Microsoft Visio", "application/vnd.visio"),
    ("Microsoft Word", "application/msword"),
    ("Microsoft Works", "application/vnd.ms-works"),
    ("PCX", "image/vnd.zbrush.pcx"),
    ("PocketMobi", "application/x-mobipocket-ebook"),
    ("Portable Any Map", "image/x-portable-anymap"),
    ("Portable Bitmap", "image/x-portable-bitmap"),
    ("Portable Grey Map", "image/x-portable-graymap"),
    ("Portable Pixel Map", "image/x-portable-pixmap"),
    ("Quattro Pro", "application/x-quattro-pro"),
    ("Truevision TGA", "image/x-tga"),
    ("UDF Disc Image", "application/x-iso9660-image"),
    ("WordPerfect Graphics", "image/x-wpg"),
    ("WordPerfect", "application/vnd.wordperfect"),
    ("WordStar", "application/x-wordstar"),
    ("Write for Windows", "application/x-mswrite"),
];

/// Extensions that `mime_guess` lacks, or gives to a rarer format than the one in archives.
const BY_EXTENSION: [(&str, &str); 10] = [
    ("emf", "image/emf"),
    ("iso", "application/x-iso9660-image"),
    ("log", "text/plain"),
    ("pct", "image/x-pict"),
    ("pcx", "image/vnd.zbrush.pcx"),
    ("pict", "image/x-pict"),
    ("tab", "text/tab-separated-values"),
    ("tga", "image/x-tga"),
    ("wmf", "image/wmf"),
    ("wpd", "application/vnd.wordperfect"),
];

const CAMERA_RAW_EXTENSIONS: [&str; 12] =
    ["3fr", "arw", "cr2", "dcr", "erf", "kdc", "mef", "nef", "nrw", "pef", "sr2", "srw"];

/// The first type in `list`, without parameters, in its canonical spelling.
pub(super) fn canonical(list: &str) -> Option<String> {
    let first = list.split([',', ';']).next()?.trim().to_ascii_lowercase();
    let alias = ALIASES.iter().find(|(alias, _)| *alias == first);
    let is_type = first.contains('/') && first != "application/octet-stream";
    is_type.then(|| alias.map_or(first, |(_, canonical)| (*canonical).to_owned()))
}

pub(super) fn from_extension(extension: &str) -> Option<String> {
    let overridden =
        BY_EXTENSION.iter().find(|(known, _)| *known == extension).map(|(_, mime)| *mime);
    canonical(overridden.or_else(|| mime_guess::from_ext(extension).first_raw())?)
}

/// The type of a format that PRONOM named, if its entry is enough to determine that.
pub(super) fn from_pronom(format: &PronomFormat, text: Option<&TextSample<'_>>) -> Option<String> {
    let listed = canonical(&format.media_types);
    let declared = text.and_then(TextSample::declared_mime);
    match (listed.as_deref(), declared) {
        // To PRONOM, a page or a drawing that lacks a version is only XML.
        (None | Some("application/xml"), Some(declared)) => Some(declared.to_owned()),
        (Some(_), _) => listed,
        (None, None) => {
            let name = format.name.to_ascii_lowercase();
            let entry =
                BY_NAME.iter().find(|(words, _)| name.contains(&words.to_ascii_lowercase()));
            entry.map(|(_, mime)| (*mime).to_owned())
        }
    }
}

/// Whether files of this type are text that a person can read.
pub(super) fn is_textual(mime: &str) -> bool {
    mime.starts_with("text/")
        || ["+xml", "/xml", "+json", "/json"].iter().any(|end| mime.ends_with(end))
}

/// Makes `mime` more specific. To PRONOM, a container such as MPEG-4 or Matroska is one format,
/// whatever it holds.
pub(super) fn refine(mime: String, head: &[u8], extension: &str) -> String {
    let brand = head.get(4..12).and_then(|bytes| bytes.strip_prefix(b"ftyp"));
    let refined_mime = match (mime.as_str(), brand) {
        (_, Some(b"avif" | b"avis")) => "image/avif",
        (_, Some(b"heic" | b"heix")) => "image/heif",
        ("video/mp4" | "video/quicktime", Some(b"M4A " | b"M4B ")) => "audio/mp4",
        ("video/mp4" | "video/quicktime", Some(b"crx ")) => "image/x-canon-cr3",
        // PRONOM distinguishes the raw files of only some cameras from other TIFF files.
        ("image/tiff", _) if CAMERA_RAW_EXTENSIONS.contains(&extension) => "image/x-raw",
        // Illustrator has saved its drawings as PDF since version 9.
        ("application/postscript", _) if head.starts_with(b"%PDF-") => "application/pdf",
        _ => return mime,
    };
    refined_mime.to_owned()
}
