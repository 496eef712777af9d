//! Plain text and source code. No picture is drawn until someone asks for it.

use super::{family::Family, legacy::word_star, office, original, unlisted::Unlisted, written};
use crate::{
    config::Limits,
    model::{Failure, Format, Layout, Recipe, Still},
    render::renderer::{Job, Made, Renderer},
    transfer::encoding::decode,
};

const CODE: Family = Family {
    mimes: "*+xml|*+json|*/xml|*/json|*javascript|*/ecmascript|*yaml|*toml|*/sql|*/x-sql|text/css|\
            *markdown|text/x-*|application/x-sh|application/x-csh|application/x-shellscript|\
            application/x-perl|application/x-httpd-php|application/x-tex|application/x-latex|\
            application/x-bibtex|application/x-ndjson|application/xml-dtd|application/x-subrip|\
            text/calendar|text/vcard|text/troff|text/sgml|text/turtle|*mpegurl|audio/x-scpls",
    names: "*Source Code*|* Script File|* Script|Batch file*|Markdown|*Markup Language*|XML *|\
            * XML|* XML *|JSON*|YAML*|LaTeX*|TeX *|Structured Query Language*|GEDCOM*|\
            Document Type Definition|*Initialization File|*Playlist*|Jupyter*",
};

const PROSE: Family = Family { mimes: "text/*", names: "*Text File|* Text|Log File" };

/// Within this many bytes, an XML file says what it is.
const START: usize = 8000;

pub struct Prose;

impl Renderer for Prose {
    fn recipe(&self) -> Recipe {
        Recipe("text-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        PROSE.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        examine(job, layout_of)
    }

    fn at_sight(&self, bytes: &[u8], _: &Format, limits: &Limits) -> Option<Made> {
        read(bytes, true, limits, layout_of).ok()
    }
}

pub struct Code;

impl Renderer for Code {
    fn recipe(&self) -> Recipe {
        Recipe("code-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        CODE.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let is_document = is_document(job.format, &original::head(job, START)?);
        let laid_out = is_document.then(|| office::at_once(job).ok()).flatten();
        let laid_out = laid_out.filter(|made| made.derivative.still != Still::Card);
        // Some formats are named for a markup language, and are packages of it.
        (laid_out.map_or_else(|| examine(job, |_| Layout::Code), Ok))
            .or_else(|failure| Unlisted.examine(job).map_err(|_| failure))
    }

    fn at_sight(&self, bytes: &[u8], format: &Format, limits: &Limits) -> Option<Made> {
        let is_code = !is_document(format, &bytes[..bytes.len().min(START)]);
        is_code.then(|| read(bytes, true, limits, |_| Layout::Code).ok())?
    }
}

/// To PRONOM, the XML forms of OpenDocument, Word and Excel, and FictionBook, are only XML.
fn is_document(format: &Format, start: &[u8]) -> bool {
    let says = |words: &&str| memchr::memmem::find(start, words.as_bytes()).is_some();
    format.mime.ends_with("xml")
        && ["<?mso-application", "office:mimetype=", "<FictionBook"].iter().any(says)
}

pub fn examine(job: &Job<'_>, layout: fn(&str) -> Layout) -> Result<Made, Failure> {
    let bytes = original::head(job, job.limits.text_bytes)?;
    read(&bytes, bytes.len() as u64 == job.size, job.limits, layout)
}

fn read(
    bytes: &[u8],
    is_whole: bool,
    limits: &Limits,
    layout: fn(&str) -> Layout,
) -> Result<Made, Failure> {
    let typed = word_star::is_unmarked(bytes).then(|| word_star::text(bytes)).flatten();
    let text = written::tidy(typed.unwrap_or_else(|| decode(bytes)));
    let mut made = written::typeset_within(limits, layout(&text), text, is_whole)?;
    // The original is its own surrogate when today's software reads it as it is.
    if std::str::from_utf8(bytes).is_ok() && !bytes.contains(&0) {
        made.derivative.surrogates.clear();
    }
    Ok(made)
}

/// Columns lined up with spaces, and drawings made of characters, need a fixed width.
pub fn layout_of(text: &str) -> Layout {
    let (mut lines, mut aligned) = (0, 0);
    let start = &text[..text.floor_char_boundary(4000)];
    let has = |mark: &str| memchr::memmem::find(start.as_bytes(), mark.as_bytes()).is_some();
    if !["   ", "\t", "│", "║", "{", "}"].into_iter().any(has) {
        return Layout::Prose;
    }
    for line in start.lines().map(str::trim).filter(|line| !line.is_empty()) {
        lines += 1;
        aligned += usize::from(line.contains("   ") || line.contains(['\t', '│', '║', '{', '}']));
    }
    if aligned > 1 && aligned * 5 > lines { Layout::Code } else { Layout::Prose }
}
