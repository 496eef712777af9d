//! The line of a message's text that names its attachments. It is not stored with the text, since
//! each audience may know of different ones.

use crate::{
    access::Permit,
    archive::error::Result,
    catalogue::Catalogue,
    model::{Still, TextLayout},
};

const MAX_NAMES: usize = 100;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(in crate::archive) struct AttachedLine(String);

impl AttachedLine {
    /// `None` unless the file is a message in which the caller's view lists something.
    pub async fn load(catalogue: &Catalogue, permit: &Permit) -> Result<Option<Self>> {
        let (view, record) = (permit.view(), permit.record());
        let position = record.entry.position;
        if !record.entry.has_members()
            || record.derivative.still != (Still::Typeset { layout: TextLayout::Mail })
            || catalogue.readings().messages_at(view.version.id, &[position]).await?.is_empty()
        {
            return Ok(None);
        }
        let scope = view.scope.narrowed_to(&(position..=record.entry.last));
        let limit = MAX_NAMES as i64 + 1;
        let members = catalogue.listed_entries().children(&scope, position, 0, limit).await?;
        let mut names = Vec::from_iter(members.iter().map(|it| it.entry.path.display_name()));
        if let Some(first_unnamed) = names.get_mut(MAX_NAMES) {
            "…".clone_into(first_unnamed);
        }
        let line = format!("Attached: {}\n", names.join(", ").replace(char::is_control, " "));
        Ok((!names.is_empty()).then_some(Self(line)))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Puts it after the other fields.
    pub fn insert_into(&self, text: &mut String) {
        let end_of_fields = match text.find("\n\n") {
            _ if text.starts_with('\n') => 0,
            Some(at) => at + 1,
            None => {
                text.extend((!text.is_empty() && !text.ends_with('\n')).then_some('\n'));
                text.len()
            }
        };
        text.insert_str(end_of_fields, &self.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_ends_the_fields() {
        for (text, expected) in [
            ("To: a\n\nb\n\nc", "To: a\nX\n\nb\n\nc"),
            ("\nb\n\nc", "X\n\nb\n\nc"),
            ("To: a", "To: a\nX\n"),
            ("", "X\n"),
        ] {
            let mut text = text.to_owned();
            AttachedLine("X\n".to_owned()).insert_into(&mut text);
            assert_eq!(text, expected);
        }
    }
}
