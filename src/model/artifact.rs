//! The files that a derivative can have in the store.

use super::string_enum::string_enum;

string_enum! {
    /// A file of one derivative. Its word is its name in the scratch folder and in the store.
    pub enum Artifact {
        /// Every drawn still has one, at exactly `size.thumbnail()`.
        Thumbnail = "thumbnail.jpg",
        /// The picture of `Pixels::Master`, in a format that the picture renderer reads.
        Master = "master",
        Pdf = "surrogate.pdf",
        Sound = "surrogate.mp3",
        Video = "surrogate.mp4",
    }
}
