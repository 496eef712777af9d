//! A file or a message that is inside a message, and the name that it has as a member.

use std::borrow::Cow;

use super::member_name;
use crate::{
    model::Failure,
    render::parse::mime::{Header, decode_transfer},
};

/// For an attachment without a name. Ids follow from it, so nothing may be added or changed.
const EXTENSIONS: &str = "application/applefile:rsrc application/gzip:gz \
    application/mac-binhex40:hqx application/ms-tnef:dat application/msword:doc \
    application/pdf:pdf application/pgp-signature:asc application/pkcs7-mime:p7m \
    application/pkcs7-signature:p7s application/postscript:ps application/rtf:rtf \
    application/vnd.ms-excel:xls application/vnd.ms-powerpoint:ppt application/vnd.ms-tnef:dat \
    application/zip:zip audio/basic:au audio/mpeg:mp3 audio/wav:wav image/bmp:bmp image/gif:gif \
    image/jpeg:jpg image/jpg:jpg image/pjpeg:jpg image/png:png image/svg+xml:svg image/tiff:tif \
    image/webp:webp text/calendar:ics text/csv:csv text/html:html text/plain:txt text/rtf:rtf \
    text/vcard:vcf text/xml:xml video/mp4:mp4 video/mpeg:mpg video/quicktime:mov";

/// Is given each attachment in turn. An error from it ends the reading.
pub(crate) type AddMember<'a> = &'a mut dyn FnMut(Attachment<'_>) -> Result<(), Failure>;

pub(crate) struct Attachment<'a> {
    pub(crate) member_name: String,
    /// What the sender calls it. For a message without a file name, that is its subject.
    pub(super) label: Option<String>,
    pub(super) is_message: bool,
    /// Whether some or all of it is missing, or could not be decoded.
    pub(crate) is_damaged: bool,
    encoded: Cow<'a, [u8]>,
    transfer_encoding: String,
}

impl<'a> Attachment<'a> {
    pub(super) fn file(
        name: Option<String>,
        media_type: &str,
        bytes: impl Into<Cow<'a, [u8]>>,
    ) -> Self {
        // Some programs give the whole path on the sender's disk.
        let own_name = name.as_deref().and_then(|name| name.rsplit('\\').next()).map(str::trim);
        let label = own_name.filter(|name| !name.is_empty()).map(str::to_owned);
        let member_name = match media_type {
            // Outlook keeps the whole body of a signed message as `smime.p7m`.
            "multipart/signed" => "signed.eml".to_owned(),
            _ => label.clone().unwrap_or_else(|| fallback_name(media_type)),
        };
        Self {
            member_name,
            label,
            is_message: false,
            is_damaged: false,
            encoded: bytes.into(),
            transfer_encoding: String::new(),
        }
    }

    pub(super) fn message(name: Option<String>, bytes: Cow<'a, [u8]>) -> Self {
        let subject = || Header::parse_message(&bytes).0.get("subject").map(Header::decode_words);
        let label = name.or_else(subject);
        Self::named_message(member_name::of(&bytes), label, bytes)
    }

    pub(super) fn named_message(
        member_name: String,
        label: Option<String>,
        bytes: Cow<'a, [u8]>,
    ) -> Self {
        Self { member_name, label, is_message: true, ..Self::file(None, "", bytes) }
    }

    /// Its bytes are decoded only when they are wanted.
    pub(super) fn encoded_in(self, transfer_encoding: String) -> Self {
        Self { transfer_encoding, ..self }
    }

    pub(crate) fn bytes(&self) -> Cow<'_, [u8]> {
        decode_transfer(&self.transfer_encoding, &self.encoded)
    }

    /// A mail program that keeps attachments elsewhere leaves an empty part, which is no member.
    pub(crate) fn is_present(&self) -> bool {
        !self.encoded.trim_ascii().is_empty()
    }

    /// For the list of a message's attachments.
    pub(super) fn listed_name(&self) -> String {
        self.label.clone().unwrap_or_else(|| "(no name)".to_owned())
    }
}

fn fallback_name(media_type: &str) -> String {
    let media_type = media_type.replace("/x-", "/");
    let mut known = EXTENSIONS.split(' ').filter_map(|pair| pair.split_once(':'));
    match known.find(|(known, _)| *known == media_type) {
        Some((_, "dat")) => "winmail.dat".to_owned(),
        Some((_, extension)) => format!("attachment.{extension}"),
        None => "attachment".to_owned(),
    }
}
