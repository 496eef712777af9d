//! Why a manifest cannot be imported.

/// Deeper ranges would exceed the recursion limit of common JSON parsers, including ours.
pub(super) const MAX_RANGE_DEPTH: usize = 50;

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error("it is not JSON")]
    NotJson(#[from] serde_json::Error),
    #[error("it is not JSON: save it as UTF-8")]
    NotUnicode,
    #[error("it is {0}, not a IIIF Presentation 2 or 3 manifest")]
    NotManifest(String),
    #[error(
        "it has no canvas; one that only names its sequence cannot be read, as nothing is fetched"
    )]
    NoCanvas,
    #[error("canvas {0} has {1}")]
    Canvas(usize, &'static str),
    #[error("its ranges are nested more than {} deep", MAX_RANGE_DEPTH)]
    TooDeep,
}
