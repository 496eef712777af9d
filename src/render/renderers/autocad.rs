//! AutoCAD drawings, by the preview that every release since 13 can save in one.

use std::os::unix::fs::FileExt;

use super::{
    bitmap, compound,
    family::Family,
    original::{
        number, {self},
    },
};
use crate::{
    model::{Cause, Failure, Format, Recipe},
    render::renderer::{Job, Made, Renderer},
};

const DRAWINGS: Family = Family { mimes: "*dwg", names: "AutoCAD Drawing*" };

/// Opens the table of previews.
const SENTINEL: &[u8] = b"\x1f\x25\x6d\x07\xd4\x36\x28\x28\x9d\x57\xca\x3f\x9d\x44\x10\x2b";
/// More than any preview takes.
const PREVIEW_BYTES: usize = 20_000_000;

pub struct AutoCad;

impl Renderer for AutoCad {
    fn recipe(&self) -> Recipe {
        Recipe("autocad-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        DRAWINGS.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let none = || Failure::new(Cause::NoRenderer, "It holds no preview.");
        let read = |at: usize, length: usize| {
            let mut bytes = vec![0; length.min(PREVIEW_BYTES)];
            job.input.read_exact_at(&mut bytes, at as u64).ok().map(|()| bytes)
        };
        // The sentinel, a length, a count, and up to three rows of a kind, a place and a length.
        let table = number(&original::head(job, 17)?, 13).and_then(|at| read(at, 21 + 3 * 9));
        let table = table.filter(|table| table.starts_with(SENTINEL)).ok_or_else(none)?;
        let mut previews = table[21..].chunks(9).take(table[20].into()).filter_map(|row| {
            let bytes = read(number(row, 1)?, number(row, 5)?)?;
            match row[0] {
                2 => Some(bitmap::embedded_bare(job, &bytes)),
                3 => Some(compound::metafile(job, &bytes)),
                6 => Some(bitmap::embedded(job, &bytes)),
                _ => None,
            }
        });
        previews.next().ok_or_else(none)?.map(Made::from)
    }
}
