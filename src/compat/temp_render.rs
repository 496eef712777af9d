//! Temporary delegates for callers that still use render's old names.

use crate::render::task::RenderTask;

impl RenderTask {
    #[deprecated(note = "use `is_oversized`")]
    pub(crate) fn is_vast(&self) -> bool {
        self.is_oversized()
    }
}
