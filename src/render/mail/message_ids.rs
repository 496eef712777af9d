//! The ids of an Internet message and of the earlier messages of its thread.

use crate::render::parse::mime::Header;

/// Without its angle brackets and white space. Members are named from it, so it must never change.
pub(super) fn message_id(header: &Header) -> Option<String> {
    let value = header.get("message-id")?;
    let id = ids(value).next().unwrap_or_else(|| without_spaces(value).replace(['<', '>'], ""));
    Some(id).filter(|id| !id.is_empty())
}

/// The ids of the earlier messages of its thread, oldest first.
pub(super) fn references(header: &Header) -> Vec<String> {
    let mut references: Vec<_> = ids(header.get("references").unwrap_or_default()).collect();
    // Old programs put the sender's address in this field too, but before the id.
    let parent = header.get("in-reply-to").and_then(|value| match value.contains("Message from") {
        true => ids(value).last(),
        false => ids(value).next(),
    });
    references.extend(parent.filter(|parent| !references.contains(parent)));
    references
}

fn ids(value: &str) -> impl Iterator<Item = String> {
    let bracketed = value.split('<').skip(1).filter_map(|rest| rest.split_once('>'));
    bracketed.map(|(id, _)| without_spaces(id)).filter(|id| !id.is_empty())
}

fn without_spaces(value: &str) -> String {
    value.split_ascii_whitespace().collect()
}
