//! `/browse/{reference}`: chooses between the pages for a file, a folder and search results.

use actix_web::{HttpResponse, web::Path};

use super::{file, folder, results, target::BrowseTarget};
use crate::{model::EntryKind, web::auth::RequestContext};

pub(super) async fn show(context: RequestContext, reference: Path<String>) -> HttpResponse {
    let result = async {
        let target = BrowseTarget::resolve(&context, &reference).await?;
        match target.record.entry.kind {
            EntryKind::File => file::render(&target).await,
            _ if !target.params.search_text().is_empty() && target.has_files() => {
                results::render(&target).await
            }
            _ => folder::render(&target).await,
        }
    };
    context.or_error_page(result.await)
}
