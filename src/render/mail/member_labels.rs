//! Lists the names by which a message's text may refer to its members, at any depth.

use std::io::Cursor;

use super::{
    attachment::Attachment, mime, msg, outline::MAX_DEPTH, placeholders::MemberLabel,
    source::Source, tnef,
};
use crate::render::renderer::RenderContext;

const MESSAGE_EXTENSIONS: [&str; 3] = [".eml", ".msg", ".dat"];

pub(crate) fn of_message(source: &Source, ctx: &RenderContext<'_>) -> Vec<MemberLabel> {
    let mut labels = Vec::new();
    // Unpacking stops at the same damage, and reports it.
    let _ = source.for_each_attachment(ctx, &mut |attachment| {
        add(&attachment, 1, &mut labels);
        Ok(())
    });
    labels
}

fn add(attachment: &Attachment<'_>, depth: usize, labels: &mut Vec<MemberLabel>) {
    let is_file_name = !attachment.is_message;
    let label = attachment.label.clone().filter(|_| attachment.is_present());
    labels.extend(label.map(|text| MemberLabel { text, is_file_name }));

    let name = attachment.member_name.to_ascii_lowercase();
    let is_message =
        attachment.is_message || MESSAGE_EXTENSIONS.iter().any(|it| name.ends_with(it));
    if is_message && depth < MAX_DEPTH {
        let add_inner = &mut |inner: Attachment<'_>| {
            add(&inner, depth + 1, labels);
            Ok(())
        };
        let bytes = attachment.bytes();
        let _ = match &*bytes {
            bytes if bytes.starts_with(msg::SIGNATURE) => {
                msg::for_each_member(Cursor::new(bytes), add_inner)
            }
            bytes if bytes.starts_with(tnef::SIGNATURE) => tnef::for_each_member(bytes, add_inner),
            bytes => mime::for_each_member(bytes, add_inner),
        };
    }
}
