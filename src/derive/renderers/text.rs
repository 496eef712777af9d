//! Plain text and source code. No picture is drawn until someone asks for it.

use super::{family::Family, legacy::word_star, office, original, unlisted::Unlisted, written};
use crate::{
    crawl::transfer::encoding::decode,
    derive::renderer::{Job, Made, Renderer},
    model::{Failure, Format, Layout, Recipe, Still},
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
        // To PRONOM, the XML forms of OpenDocument, Word and Excel, and FictionBook, are only XML.
        let is_document = job.format.mime.ends_with("xml") && {
            let start = original::head(job, 8000)?;
            let says = |words: &[u8]| memchr::memmem::find(&start, words).is_some();
            says(b"<?mso-application") || says(b"office:mimetype=") || says(b"<FictionBook")
        };
        let laid_out = is_document.then(|| office::at_once(job).ok()).flatten();
        let laid_out = laid_out.filter(|made| made.derivative.still != Still::Card);
        // Some formats are named for a markup language, and are packages of it.
        (laid_out.map_or_else(|| examine(job, |_| Layout::Code), Ok))
            .or_else(|failure| Unlisted.examine(job).map_err(|_| failure))
    }
}

pub fn examine(job: &Job<'_>, layout: fn(&str) -> Layout) -> Result<Made, Failure> {
    let bytes = original::head(job, job.limits.text_bytes)?;
    let typed = word_star::is_unmarked(&bytes).then(|| word_star::text(&bytes)).flatten();
    let text = written::tidy(typed.unwrap_or_else(|| decode(&bytes)));
    let mut made = written::typeset(job, layout(&text), text, bytes.len() as u64 == job.size)?;
    // The original is its own surrogate when today's software reads it as it is.
    if std::str::from_utf8(&bytes).is_ok() && !bytes.contains(&0) {
        made.derivative.surrogates.clear();
    }
    Ok(made)
}

/// Columns lined up with spaces, and drawings made of characters, need a fixed width.
pub fn layout_of(text: &str) -> Layout {
    let (mut lines, mut aligned) = (0, 0);
    let start = &text[..text.floor_char_boundary(4000)];
    for line in start.lines().map(str::trim).filter(|line| !line.is_empty()) {
        lines += 1;
        aligned += usize::from(line.contains("   ") || line.contains(['\t', '│', '║', '{', '}']));
    }
    if aligned > 1 && aligned * 5 > lines { Layout::Code } else { Layout::Prose }
}
