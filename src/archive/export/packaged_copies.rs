//! The access and preservation copies in an export. Only their bytes are written.

use std::sync::Arc;

use anyhow::Context;

use super::{ExportPass, error::PassResult};
use crate::{access::View, model::Entry};

impl ExportPass<'_> {
    pub(super) async fn write_copies(&self, view: &Arc<View>, original: &Entry) -> PassResult<()> {
        for copy in view.offered_copies(original.position) {
            let record = self.exporter.views.record(view, copy.id).await?;
            if let Ok(permit) = view.permit(record.context("the accession has been removed")?) {
                self.write_original(&permit).await?;
            }
        }
        Ok(())
    }
}
