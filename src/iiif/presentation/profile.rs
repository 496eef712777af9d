//! The content profiles of the born-digital RFC: what a client must be able to show.

use std::collections::BTreeSet;

use super::{
    config::PresentationConfig, description::metadata_row, resource::MetadataRow, text::DisplayText,
};
use crate::{config::Flavour, model::string_enum};

string_enum! {
    pub enum ContentProfile {
        SimpleImage = "simpleImage",
        /// Replaces `simpleImage` when an image has a service, as in the RFC's example.
        SimpleImageApi = "simpleImageAPI",
        SimpleAudio = "simpleAudio",
        SimpleVideo = "simpleVideo",
        ComplexImage = "complexImage",
        ComplexAudio = "complexAudio",
        ComplexAv = "complexAV",
        AccessControlled = "accessControlled",
        /// Also the behavior of each such Canvas.
        Placeholder = "placeholder",
    }
}

impl ContentProfile {
    /// The profile of a Canvas with one painting annotation, whose body has this type.
    pub fn simple(body_type: &str, has_service: bool) -> Option<Self> {
        match body_type {
            "Image" if has_service => Some(Self::SimpleImageApi),
            "Image" => Some(Self::SimpleImage),
            "Sound" => Some(Self::SimpleAudio),
            "Video" => Some(Self::SimpleVideo),
            _ => None,
        }
    }
}

impl PresentationConfig {
    /// Appends the profiles to `behavior`, after the layout, which some viewers expect first. The
    /// `core` flavour allows no extension behaviors, so there they become a metadata row.
    pub(super) fn add_content_profiles(
        &self,
        profiles: BTreeSet<ContentProfile>,
        behavior: &mut Vec<&'static str>,
        metadata: &mut Vec<MetadataRow<'_>>,
    ) {
        let names: Vec<_> = profiles.into_iter().map(ContentProfile::as_str).collect();
        match self.flavour {
            Flavour::Core if names.is_empty() => {}
            Flavour::Core => {
                metadata
                    .push(metadata_row("content_profiles", DisplayText::Plain(names.join(", "))));
            }
            _ => behavior.extend(names),
        }
    }
}
