//! An ingest as the API or the staff pages ask for it, confined to the source roots.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{
    archive::{error::RequestError, ingest::IngestRequest, real_path::real_path},
    config::S3Address,
    model::{LanguageMap, Reference},
};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Submission)]
pub(crate) struct IngestSubmission {
    /// A folder, an archive or a disk image inside a source root: absolute, or relative to the first
    /// root that has it. Or `s3://BUCKET/PREFIX`, inside a root in S3.
    pub path: String,
    /// The source's name if there is none, without extensions such as `.zip`.
    #[schema(value_type = Option<String>)]
    pub reference: Option<Reference>,
    pub label: Option<String>,
    #[serde(default)]
    pub publish: bool,
    #[serde(default)]
    pub copy: bool,
    /// A CSV or xlsx table of descriptions, inside a source root that is a folder.
    pub metadata: Option<String>,
    #[serde(default)]
    pub strict: bool,
    #[serde(default)]
    pub allow_empty: bool,
    /// Leaves OCR to a later ingest or retry.
    #[serde(default)]
    pub no_ocr: bool,
    /// Leaves the members of containers out.
    #[serde(default)]
    pub no_unpack: bool,
}

impl IngestSubmission {
    pub(super) fn into_request(self, roots: &[PathBuf]) -> Result<IngestRequest, RequestError> {
        if self.metadata.as_ref().is_some_and(|table| S3Address::is_meant(Path::new(table))) {
            return Err(RequestError::Invalid(
                "metadata must be a local file, not one in S3".into(),
            ));
        }
        let mut request = IngestRequest {
            sheet: self.metadata.map(|table| resolve_in_roots(&table, roots)).transpose()?,
            publish: self.publish,
            copy: self.copy,
            strict: self.strict,
            allow_empty: self.allow_empty,
            no_ocr: self.no_ocr,
            no_unpack: self.no_unpack,
            ..IngestRequest::new(&resolve_in_roots(&self.path, roots)?, self.reference)?
        };
        let label = self.label.filter(|label| !label.trim().is_empty());
        request.stated.title = label.map(LanguageMap::plain).unwrap_or_default();
        Ok(request)
    }
}

/// The real path of `path`, if that is inside a root. A path outside them gets the same error
/// whether or not it exists, so that a caller cannot probe the file system.
fn resolve_in_roots(path: &str, roots: &[PathBuf]) -> Result<PathBuf, RequestError> {
    if roots.is_empty() {
        return Err(RequestError::Forbidden(
            "no source root is configured: start the server with --source-root".into(),
        ));
    }
    if path.is_empty() || path.contains('\0') {
        return Err(RequestError::Invalid("the path is empty or holds a NUL".into()));
    }
    let outside = || RequestError::Forbidden(format!("{path} is not inside a source root"));
    if let Some(address) = S3Address::parse(Path::new(path)).map_err(|_| outside())? {
        return address.is_in_any(roots).then(|| address.to_path()).ok_or_else(outside);
    }
    let folders = roots.iter().filter(|root| !S3Address::is_meant(root));
    let roots: Vec<PathBuf> = folders.map(|root| real_path(root)).collect();
    let candidates: Vec<PathBuf> = roots
        .iter()
        .map(|root| real_path(&root.join(Path::new(path))))
        .filter(|candidate| roots.iter().any(|root| candidate.starts_with(root)))
        .collect();
    match candidates.iter().find(|it| it.canonicalize().is_ok_and(|real| real == **it)) {
        Some(existing) if existing.to_str().is_none() => {
            Err(RequestError::Invalid(format!("{path} leads to a name that is not UTF-8")))
        }
        Some(existing) => Ok(existing.clone()),
        None if candidates.is_empty() => Err(outside()),
        None => Err(RequestError::Invalid(format!("{path} does not exist"))),
    }
}
