//! The content profiles of the born-digital RFC: what a client must be able to show.

use crate::model::terms;

terms! {
    pub enum Profile {
        SimpleImage = "simpleImage",
        /// Stands in place of `simpleImage` when an image has a service, as in the RFC's example.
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

impl Profile {
    /// Of a Canvas with one painting annotation, whose body has this type.
    pub fn simple(body: &str, has_service: bool) -> Option<Self> {
        match body {
            "Image" if has_service => Some(Self::SimpleImageApi),
            "Image" => Some(Self::SimpleImage),
            "Sound" => Some(Self::SimpleAudio),
            "Video" => Some(Self::SimpleVideo),
            _ => None,
        }
    }
}
