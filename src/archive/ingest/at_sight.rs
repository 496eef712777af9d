//! Makes the derivatives of small texts from the read that hashes them. Opening each again and
//! sending it to a renderer process would cost several times the work itself.

use std::panic::{AssertUnwindSafe, catch_unwind};

use parking_lot::Mutex;

use crate::{
    archive::previews::rendered, catalogue::Rendered, config::Limits, identify::Sample,
    model::Entry, render::renderers,
};

/// The bytes of one batch's files that may wait in memory. The rest go to a renderer process.
const BATCH_BYTES: usize = 6 << 20;

pub(super) struct AtSight {
    limits: Limits,
    /// With the length of their files together.
    made: Mutex<(Vec<Rendered>, usize)>,
}

impl AtSight {
    pub fn new(limits: Limits) -> Self {
        Self { limits, made: Mutex::default() }
    }

    /// `sample` is what was just read of `entry`, if anything was.
    pub fn consider(&self, entry: &Entry, sample: &Sample) {
        let bytes = sample.head();
        let is_whole = !bytes.is_empty() && entry.size() == Some(bytes.len() as u64);
        if is_whole
            && bytes.len() <= self.limits.text_bytes
            && self.made.lock().1 < BATCH_BYTES
            && let Some(result) = self.render(entry, bytes)
        {
            let mut made = self.made.lock();
            made.0.push(result);
            made.1 += bytes.len();
        }
    }

    pub fn into_rendered(self) -> Vec<Rendered> {
        self.made.into_inner().0
    }

    /// A file that fails here in any way is left to a renderer process, which gives the cause.
    fn render(&self, entry: &Entry, bytes: &[u8]) -> Option<Rendered> {
        let (recipe, format) = entry.recipe.as_ref().zip(entry.format.as_ref())?;
        let renderer = renderers::for_format(format)?;
        let made =
            catch_unwind(AssertUnwindSafe(|| renderer.at_sight(bytes, format, &self.limits)));
        Some(rendered(entry.digest?, recipe.clone(), made.ok()??))
    }
}
