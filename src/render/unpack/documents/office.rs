//! The files that are embedded in office documents.

use cfb::CompoundFile;

use super::{object, package, powerpoint, rtf};
use crate::{
    model::{Failure, Format, Recipe},
    render::{
        format_matcher::FormatMatcher,
        hidden::embedded::ole,
        original,
        parse::{compound, zip_package},
        renderer::RenderContext,
        unpack::{Unpacker, member::MemberSink},
    },
};

const DOCUMENTS: FormatMatcher = FormatMatcher {
    mimes: "application/msword|*/rtf|application/vnd.openxmlformats-officedocument.*|\
            application/vnd.ms-word*|application/vnd.ms-excel*|application/vnd.ms-powerpoint*|\
            application/vnd.oasis.opendocument.*|application/vnd.sun.xml.*",
    names: "",
};

pub(super) struct OfficeUnpacker;

impl Unpacker for OfficeUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("office-files-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        DOCUMENTS.matches(format)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        match &original::read_head(ctx, 4)?[..] {
            zip_package::MAGIC => package::unpack(ctx, sink),
            compound::MAGIC => unpack_compound(ctx, sink),
            b"{\\rt" => rtf::unpack(ctx, sink),
            _ => Ok(()),
        }
    }
}

fn unpack_compound(ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
    let Ok(mut file) = CompoundFile::open(original::reader(ctx)?) else { return Ok(()) };
    for found in ole::find(&mut file) {
        let name = found.storage.file_name().unwrap_or_default().to_string_lossy();
        object::add_stored(&mut file, &found, &name, sink)?;
    }
    match file.open_stream("PowerPoint Document") {
        Ok(records) => powerpoint::unpack(records, sink),
        Err(_) => Ok(()),
    }
}
