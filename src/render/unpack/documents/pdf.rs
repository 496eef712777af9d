//! The files that are attached to a PDF, or that make up a portfolio.

use std::io::Read;

use chrono::{DateTime, NaiveDateTime};
use flate2::bufread::ZlibDecoder;
use lopdf::{Document, Stream};

use crate::{
    model::{Cause, EntryKind, Failure, Format, Recipe},
    render::{
        hidden::pdf::{
            files::{self, Signs},
            load_without_pixels,
        },
        original::{self, MAX_IN_MEMORY_BYTES, damaged, unreadable},
        renderer::RenderContext,
        unpack::{
            Unpacker,
            member::{MemberHeader, MemberSink},
        },
    },
};

const SCAN_BYTES: u64 = 1 << 20;
/// More than the longest name that [`Signs`] looks for.
const OVERLAP_BYTES: usize = 16;

pub(super) struct PdfUnpacker;

impl Unpacker for PdfUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("pdf-files-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        matches!(format.mime.as_str(), "application/pdf" | "application/x-pdf")
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        let signs = scan(ctx)?;
        if signs == Signs::None {
            return Ok(());
        }
        let document = match load(ctx) {
            Ok(document) => document,
            Err(failure) if signs == Signs::Strong => return Err(failure),
            // The renderer fails in the same way, and says that attachments were not read.
            Err(_) => return Ok(()),
        };
        for file in files::find(&document) {
            let path = file.path.into_iter().map(String::into_bytes).collect();
            let member = MemberHeader::new(EntryKind::File, path);
            match file.stream {
                Some(stream) => add(&document, stream, member, sink)?,
                None => sink.add_unreadable(member, damaged("the PDF has lost its bytes"))?,
            }
        }
        Ok(())
    }
}

fn scan(ctx: &RenderContext<'_>) -> Result<Signs, Failure> {
    let mut file = original::reader(ctx)?;
    let mut window = Vec::with_capacity(ctx.size.min(SCAN_BYTES) as usize + OVERLAP_BYTES);
    let mut signs = Signs::None;
    while signs != Signs::Strong
        && file.by_ref().take(SCAN_BYTES).read_to_end(&mut window).map_err(unreadable)? > 0
    {
        signs = signs.max(Signs::of(&window));
        window.drain(..window.len().saturating_sub(OVERLAP_BYTES));
    }
    Ok(signs)
}

fn load(ctx: &RenderContext<'_>) -> Result<Document, Failure> {
    let bytes = original::read_all(ctx)?;
    load_without_pixels(&bytes).ok_or_else(|| match memchr::memmem::find(&bytes, b"/Encrypt") {
        Some(_) => Failure::new(Cause::Encrypted, "Its attached files need a password."),
        None => damaged("its attached files were not found"),
    })
}

fn add(
    document: &Document,
    stream: &Stream,
    mut member: MemberHeader,
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    let entry = |dictionary, key| files::entry(document, dictionary, key);
    if let Ok(parameters) = entry(&stream.dict, "Params").as_dict() {
        member.size = entry(parameters, "Size").as_i64().ok().and_then(|it| it.try_into().ok());
        member.modified = parse_date(&files::text(document, parameters, "ModDate"));
    }
    let filter = entry(&stream.dict, "Filter");
    let filter = match filter.as_array().map(Vec::as_slice) {
        Ok([only]) => only,
        _ => filter,
    };
    // lopdf returns what it could inflate of a damaged stream as if that were all.
    if filter.as_name().is_ok_and(|name| name == b"FlateDecode")
        && !stream.dict.has(b"DecodeParms")
        && !stream.content.is_empty()
    {
        return sink.add(member, &mut ZlibDecoder::new(&stream.content[..]));
    }
    match stream.get_plain_content_with_limit(MAX_IN_MEMORY_BYTES as usize) {
        // Some programs declare the compressed size, so only a shortfall counts.
        Ok(bytes)
            if member.size.is_some_and(|it| it > bytes.len().max(stream.content.len()) as u64) =>
        {
            sink.add_unreadable(member, Failure::new(Cause::Truncated, "The file is cut short."))
        }
        Ok(bytes) => sink.add(member, &mut &bytes[..]),
        Err(error) => sink.add_unreadable(member, damaged(error)),
    }
}

/// Such as `D:20030304091500+01'00'`.
fn parse_date(text: &str) -> Option<i64> {
    let text = text.trim_start_matches("D:").replace('\'', "");
    let zoned = DateTime::parse_from_str(&text, "%Y%m%d%H%M%S%z").map(|time| time.timestamp());
    let local = || NaiveDateTime::parse_from_str(text.get(..14)?, "%Y%m%d%H%M%S").ok();
    zoned.ok().or_else(|| Some(local()?.and_utc().timestamp()))
}
