//! Word processing, spreadsheets, slides and page layouts, through LibreOffice.

mod cells;
pub mod host;
mod kit;
mod session;

use std::{
    collections::HashSet,
    fs,
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
};

use self::{cells::Cells, host::Request, session::Session};
use super::{
    compound::{
        Compound, {self},
    },
    family::Family,
    legacy, original, package, pdf, sketch, web_page, written,
};
use crate::{
    model::{Cause, Derivative, Failure, Format, Layout, Recipe, Still},
    render::renderer::{Artifact, Job, Made, Renderer},
};

const DOCUMENTS: Family = Family {
    mimes: "application/msword|*/rtf|application/vnd.openxmlformats-officedocument.*|\
            application/vnd.ms-word*|application/vnd.ms-excel*|application/vnd.ms-powerpoint*|\
            application/vnd.ms-works|*visio|application/vnd.ms-visio*|application/x-mspublisher|\
            application/x-mswrite|application/vnd.oasis.opendocument.*|application/vnd.sun.xml.*|\
            application/vnd.stardivision.*|*wordperfect*|*lotus-1-2-3|application/lotus123|\
            *lotus-wordpro|application/lwp|*quattro*|application/x-abiword|application/x-hwp|\
            application/x-gnumeric|*fictionbook*|application/vnd.apple.pages|\
            application/vnd.apple.numbers|application/vnd.apple.keynote|application/x-iwork*|\
            *pagemaker|*quarkxpress|*macwriteii|*clarisworks|application/x-sony-bbeb",
    names: "Microsoft Word*|Macro enabled Microsoft*|Microsoft Excel*|Excel *|Rich Text Format|\
            Microsoft PowerPoint*|Microsoft Works*|Works for Macintosh*|Microsoft Publisher|\
            Microsoft Visio*|Microsoft Multiplan|Microsoft Symbolic Link*|Write for Windows*|\
            Microsoft Office Open XML|Microsoft Office Encrypted*|Pocket Word*|OpenDocument*|\
            OpenOffice *|StarOffice *|*WordPerfect*|Lotus 1-2-3 Worksheet|Lotus WordPro*|\
            Quattro Pro*|ClarisWorks*|AppleWorks*|MacWrite*|WriteNow|Nisus*|FullWrite*|RagTime*|\
            BeagleWorks*|GreatWorks*|Mariner*|Apple iWork*|AbiWord*|Gnumeric|602*|\
            Data Interchange Format|PageMaker*|QuarkXPress*|FictionBook*|\
            Broad Band eBook|TCR eBook",
};

/// The filters that LibreOffice chooses only by a file's name. Without one, it may refuse a file or
/// take it for a template.
const BY_EXTENSION: [(Family, &str); 16] = [
    (Family::new("*wordprocessingml.document", ""), "docx"),
    (Family::new("*spreadsheetml.sheet", ""), "xlsx"),
    (Family::new("*presentationml.presentation", ""), "pptx"),
    (Family::new("application/vnd.ms-visio.*", ""), "vsdx"),
    (Family::new("", "Microsoft Word Document"), "doc"),
    (Family::new("application/vnd.ms-excel", ""), "xls"),
    (Family::new("application/vnd.ms-powerpoint", ""), "ppt"),
    (Family::new("*wmf|*msmetafile", "Windows Metafile*"), "wmf"),
    (Family::new("*emf", "*Enhanced Metafile"), "emf"),
    (Family::new("*pict", "Macintosh PICT*"), "pct"),
    (Family::new("image/cgm", "Computer Graphics Metafile*"), "cgm"),
    (Family::new("*dxf", "Drawing Interchange*"), "dxf"),
    (Family::new("", "*Manager Metafile*"), "met"),
    (Family::new("", "Microsoft Symbolic Link*"), "slk"),
    (Family::new("", "Data Interchange Format"), "dif"),
    (Family::new("", "602*"), "602"),
];

/// Formats that may hold a document, and are not at fault when they hold something else or a
/// version that LibreOffice does not know.
const WRAPPERS: Family = Family {
    mimes: "*opendocument.base|*opendocument.database|*binhex*",
    names: "OLE2 Compound Document Format|BinHex*|MacBinary|AppleSingle|Hangul Word*",
};

/// A larger file, or a spreadsheet with more text, gets its preview first and its PDF later.
const QUICK_BYTES: u64 = 16_000_000;
const QUICK_CELL_BYTES: usize = 300_000;

pub struct Office;

impl Renderer for Office {
    fn recipe(&self) -> Recipe {
        Recipe("office-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        DOCUMENTS.has(format) || WRAPPERS.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        // The PDF that Apple's programs save inside a document is truer than any conversion.
        if job.format.name.contains("iWork")
            && let Ok(made) = package::printed(job)
        {
            return Ok(made);
        }
        match convert(job, &copy(job)?, true).map_err(|failure| explain(job, failure)) {
            Err(failure) if failure.cause == Cause::Encrypted => Err(failure),
            Err(failure) => written::despite(failure, lesser_preview(job)),
            Ok(made) if made.derivative.still == Still::Card => {
                Ok(wrapped_page(job).or_else(|| saved_preview(job).ok()).unwrap_or(made))
            }
            made => made,
        }
    }

    fn finish(&self, job: &Job<'_>, examined: Derivative) -> Result<Made, Failure> {
        let mut made = at_once(job)?;
        made.derivative.still = examined.still;
        discard(job, Artifact::Thumbnail);
        Ok(made)
    }
}

/// For a renderer that finds its file to be a document, and has no slow work of its own.
pub fn at_once(job: &Job<'_>) -> Result<Made, Failure> {
    convert(job, &copy(job)?, false)
}

/// A copy of the original under a name that leads LibreOffice to the right filter.
pub fn copy(job: &Job<'_>) -> Result<PathBuf, Failure> {
    match BY_EXTENSION.iter().find(|(family, _)| family.has(job.format)) {
        Some((_, extension)) => original::copy(job, &format!("document.{extension}")),
        None => original::copy(job, "document"),
    }
}

/// Makes everything of the document at `path`. With `may_defer`, slow work is left pending.
pub fn convert(job: &Job<'_>, path: &Path, may_defer: bool) -> Result<Made, Failure> {
    let mut session = Session::open(job, path)?;
    let cells = (session.sheets > 0).then(|| Cells::read(job, &mut session)).transpose()?;
    let is_slow = job.size > QUICK_BYTES
        || cells.as_ref().is_some_and(|cells| cells.text.len() > QUICK_CELL_BYTES);
    if may_defer
        && is_slow
        && let Ok(mut made) = preview_alone(job, &mut session, cells.as_ref())
    {
        made.derivative.pending = true;
        return Ok(made);
    }

    session.ask(&Request::SavePdf(job.scratch.join(Artifact::Pdf.as_str())))?;
    drop(session);
    let mut made = pdf::examine_converted(job)?;
    if cells.is_none() && made.text.first().is_some_and(|page| is_misread(job, page)) {
        discard(job, Artifact::Pdf);
        return Err(Failure::new(Cause::Damaged, "LibreOffice reads it only as garbled text."));
    }
    if let Some(cells) = cells {
        cells.complete(job, &mut made);
        if cells.excerpt.is_some() {
            discard(job, Artifact::Thumbnail);
            made.derivative.still = Still::Typeset { layout: Layout::Table };
            made.derivative.failure.take_if(|failure| failure.cause == Cause::Blank);
            made.excerpt = cells.excerpt;
        }
    }
    Ok(made)
}

/// The first page of the document at `path`, as a PDF in the scratch folder.
pub fn first_page(job: &Job<'_>, path: &Path) -> Result<PathBuf, Failure> {
    save_first_page(job, &mut Session::open(job, path)?)
}

fn save_first_page(job: &Job<'_>, session: &mut Session) -> Result<PathBuf, Failure> {
    let page = job.scratch.join("first.pdf");
    session.ask(&Request::SaveFirstPage(page.clone()))?;
    Ok(page)
}

fn preview_alone(
    job: &Job<'_>,
    session: &mut Session,
    cells: Option<&Cells>,
) -> Result<Made, Failure> {
    if let Some(Cells { text, is_whole, excerpt: excerpt @ Some(_) }) = cells {
        let made = written::typeset(job, Layout::Table, text.clone(), *is_whole)?;
        return Ok(Made { excerpt: excerpt.clone(), ..made });
    }
    let still = sketch::page(job, &save_first_page(job, session)?)?;
    Ok(still.into())
}

/// LibreOffice takes a binary file that it does not know for text. It then prints a `#` for each
/// control character, or as UTF-16 a jumble of every script.
fn is_misread(job: &Job<'_>, page: &str) -> bool {
    let is_known = ["/rtf", "ml", "/zip"].iter().any(|end| job.format.mime.ends_with(end))
        || job.format.evidence.starts_with("container");
    // Han and Hangul fill many blocks of 256 characters each, and other scripts one or two.
    let is_apart = |block: &u32| !matches!(block, 0x34..=0x9f | 0xac..=0xd7 | 0x100..);
    let blocks: HashSet<u32> = page.chars().map(|c| u32::from(c) >> 8).filter(is_apart).collect();
    let marks = page.matches('#').count();
    let runs = page.split(|c| c != '#').filter(|run| !run.is_empty()).count();
    written::is_garbled(page)
        || !is_known && (blocks.len() > 20 || runs > 40 && marks * 8 > page.chars().count())
}

/// LibreOffice gives one answer for every file that it cannot load. The bytes may say more.
fn explain(job: &Job<'_>, failure: Failure) -> Failure {
    // It crashes on some encrypted files, and asks for no password for others.
    if Compound::open(job).is_ok_and(|mut file| file.is_encrypted()) {
        return Failure::new(Cause::Encrypted, "The document needs a password.");
    }
    let mut magic = [0; 4];
    if failure.cause != Cause::Damaged || job.input.read_exact_at(&mut magic, 0).is_err() {
        return failure;
    }
    let is_cut = match &magic[..] {
        package::MAGIC => package::open(job).is_err(),
        // A compound file is made of whole sectors.
        compound::MAGIC => !job.size.is_multiple_of(512),
        _ => false,
    };
    match job.format.name.as_str() {
        _ if is_cut => Failure::new(Cause::Truncated, "The document is cut short."),
        name if name.contains("Encrypted") || name.contains("Password") => {
            Failure::new(Cause::Encrypted, "The document needs a password.")
        }
        _ if WRAPPERS.has(job.format) => {
            Failure::new(Cause::NoRenderer, "LibreOffice has no page to show for this format.")
        }
        _ => failure,
    }
}

fn lesser_preview(job: &Job<'_>) -> Result<Made, Failure> {
    saved_preview(job).or_else(|_| legacy::salvage(job))
}

/// Web sites export a Word document as a wrapper around HTML, which LibreOffice shows blank.
fn wrapped_page(job: &Job<'_>) -> Option<Made> {
    let mut zip = package::open(job).ok()?;
    let is_page = |name: &str| {
        name.starts_with("word/") && [".htm", ".html", ".mht"].iter().any(|end| name.ends_with(end))
    };
    let name = zip.file_names().flatten().find(|name| is_page(name))?.into_owned();
    web_page::show(job, &package::member(&mut zip, &name).ok()?).ok()
}

fn saved_preview(job: &Job<'_>) -> Result<Made, Failure> {
    package::thumbnail(job).or_else(|_| Compound::open(job)?.preview(job))
}

fn discard(job: &Job<'_>, artifact: Artifact) {
    let _never_made = fs::remove_file(job.scratch.join(artifact.as_str()));
}
