//! Builds the URLs of a live site or a static export. `site_url.rs` has every pattern.
//! Knows nothing of the handlers that answer them.

mod builder;
mod encoding;
mod file_name;
mod ids;
mod search_service;
mod site_url;

pub use builder::UrlBuilder;
pub(crate) use encoding::{encode_reference, is_safe_folder_path};
pub use ids::{CanvasId, RangeId};
pub use search_service::{SearchTarget, SearchVersion};
pub use site_url::SiteUrl;
