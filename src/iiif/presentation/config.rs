//! The settings that all Presentation documents share.

use crate::{
    config::{Flavour, Site},
    iiif::UrlBuilder,
};

/// How documents are presented, whichever accession they are about.
#[derive(Debug, Clone)]
pub struct PresentationConfig {
    pub addresses: UrlBuilder,
    pub site: Site,
    pub flavour: Flavour,
}
