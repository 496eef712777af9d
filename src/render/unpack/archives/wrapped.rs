//! StuffIt archives inside BinHex, MacBinary or AppleSingle, which is how they were sent and
//! downloaded. A wrapper around any other file has no members.

use super::unarchiver::UnarchiverUnpacker;
use crate::{
    identify::mac_wrapper::MacWrapper::{self, AppleSingle, BinHex, MacBinary},
    model::{Failure, Format, Recipe},
    render::{
        original,
        parse::{apple_single, binhex, mac_binary},
        renderer::RenderContext,
        unpack::{Unpacker, member::MemberSink},
    },
};

const STUFFIT_MAGICS: [&[u8]; 3] = [b"SIT!", b"StuffIt (c)", b"StuffIt!"];

pub(super) struct WrappedUnpacker;

impl Unpacker for WrappedUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("wrapped-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        [MacBinary, BinHex, AppleSingle].iter().any(|wrapper| wrapper.mime() == format.mime)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        // The renderer reports a wrapper that is too large or damaged.
        let Ok(bytes) = original::read_all(ctx) else { return Ok(()) };
        let file = match MacWrapper::detect(&bytes, ctx.size, true) {
            Some(MacBinary) => mac_binary::parse(&bytes),
            Some(BinHex) => binhex::parse(&bytes),
            Some(AppleSingle) => apple_single::parse(&bytes),
            _ => None,
        };
        let fork = file.map(|file| file.data_fork).unwrap_or_default();
        if !STUFFIT_MAGICS.iter().any(|magic| fork.starts_with(magic)) {
            return Ok(());
        }
        let input = &original::save_temporary(ctx, &fork)?;
        UnarchiverUnpacker.unpack(&RenderContext { input, size: fork.len() as u64, ..*ctx }, sink)
    }
}
