//! The released names of `fonds::iiif`. Each public module there re-exports its file here.

pub(crate) mod image;
pub(crate) mod import;
mod phrasebook;
pub(crate) mod presentation;
pub(crate) mod search;

use std::{collections::BTreeSet, fmt::Display, ops::Range};

#[doc(hidden)]
pub use crate::i18n::Translations as Phrasebook;
#[doc(hidden)]
pub use crate::iiif::translations::IIIF_TRANSLATIONS as PHRASES;
#[doc(hidden)]
pub use crate::iiif::urls::SearchTarget as Searched;
#[doc(hidden)]
pub use crate::iiif::urls::SiteUrl as Address;
#[doc(hidden)]
pub use crate::iiif::urls::UrlBuilder as Addresses;
use crate::{
    access::Level,
    config::BaseUrl,
    iiif::{SiteUrl, UrlBuilder, auth::Prompt, encode_reference, is_safe_folder_path},
    model::{ImageId, Reference, Size},
};

#[deprecated]
#[doc(hidden)]
pub mod activity {
    pub use crate::iiif::change_discovery::{
        Activity, ActivityPage as Page, ActivityStream as Stream, CONTEXT, PAGE_SIZE as PAGE,
    };
}

#[deprecated]
#[doc(hidden)]
pub fn encoded(reference: &Reference) -> impl Display + '_ {
    encode_reference(reference)
}

#[deprecated]
#[doc(hidden)]
pub fn fits_folders(reference: &Reference) -> bool {
    is_safe_folder_path(reference)
}

impl SiteUrl<'_> {
    #[deprecated]
    #[doc(hidden)]
    pub fn local(&self) -> String {
        self.path_and_query()
    }
}

impl UrlBuilder {
    #[deprecated]
    #[doc(hidden)]
    pub fn exported(base: BaseUrl, displaced: BTreeSet<Reference>) -> Self {
        Self::for_export(base, displaced)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn section<'a>(&'a self, level: Option<&'a Reference>, members: Range<u64>) -> SiteUrl<'a> {
        self.collection_section(level, members)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn image(&self, id: ImageId) -> SiteUrl<'_> {
        self.image_service(id)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn picture(&self, id: ImageId, size: Size) -> SiteUrl<'_> {
        self.full_image(id, size)
    }
}

impl Prompt {
    #[deprecated]
    #[doc(hidden)]
    pub fn of(level: Level) -> Self {
        Self::for_level(level)
    }
}
