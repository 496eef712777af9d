//! Outlook's PST and OST stores, read with libpst as one mailbox. Deleted messages are left out.

use std::{fs, fs::File, io};

use super::{for_mailbox, mbox, recipe};
use crate::{
    dependencies::programs::READPST,
    model::{Derivative, Failure, Format, Recipe},
    render::{
        mail::{inspector::Members, source::STORES},
        original,
        original::unwritable,
        renderer::{RenderContext, RenderOutput, Renderer},
    },
};

/// A larger store is left to `finish`, and read without the names of attachments: libpst can only
/// name one by writing it out.
const MAX_QUICK_BYTES: u64 = 200_000_000;

pub(crate) struct PstRenderer(pub(crate) Members);

impl Renderer for PstRenderer {
    fn recipe(&self) -> Recipe {
        recipe("pst-4", self.0)
    }

    fn reads(&self, format: &Format) -> bool {
        STORES.matches(format)
    }

    fn when_unpacked(&self) -> Option<&'static dyn Renderer> {
        Some(&Self(Members::Unpacked))
    }

    fn examine(&self, ctx: &RenderContext<'_>) -> Result<RenderOutput, Failure> {
        match ctx.size {
            ..=MAX_QUICK_BYTES => for_mailbox(self.0, read(ctx, &[], self.0)),
            _ => for_mailbox(
                self.0,
                Ok(Derivative { pending: true, ..Derivative::default() }.into()),
            ),
        }
    }

    fn finish(
        &self,
        ctx: &RenderContext<'_>,
        _examined: Derivative,
    ) -> Result<RenderOutput, Failure> {
        for_mailbox(self.0, read(ctx, &["-a", ".no-such-extension"], self.0))
    }
}

fn read(
    ctx: &RenderContext<'_>,
    options: &[&str],
    members: Members,
) -> Result<RenderOutput, Failure> {
    let mut readpst = READPST.command(ctx)?;
    let folders = ctx.scratch.join("folders");
    fs::create_dir(&folders).map_err(unwritable)?;
    // Only mail, as UTF-8, in one process.
    readpst.args(["-q", "-te", "-8", "-b", "-j", "0", "-o"]).arg(&folders).args(options);
    READPST.run(readpst.arg(original::copy(ctx, "store.pst")?))?;

    let concatenate = || {
        let entries = fs::read_dir(&folders)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
        paths.sort_by_key(|path| (!path.ends_with("Inbox.mbox"), path.clone()));
        let combined = ctx.scratch.join("all.mbox");
        let mut writer = File::create(&combined)?;
        for path in paths {
            io::copy(&mut File::open(&path)?, &mut writer)?;
            fs::remove_file(path)?;
        }
        File::open(combined)
    };
    let mut output = mbox::read(ctx, &concatenate().map_err(unwritable)?, members)?;
    output
        .inspection
        .mark_unread("contacts, appointments, notes, deleted messages and bodies in RTF");
    if !options.is_empty() {
        output.inspection.mark_unread("any attachments");
    }
    Ok(output)
}
