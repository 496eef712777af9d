//! Replaces NUL, which Postgres accepts in neither `text` nor `jsonb`.

use super::error::Result;

pub(super) fn without_nul(text: &str) -> String {
    text.replace('\0', "\u{FFFD}")
}

/// Serialises `value` as JSON that `jsonb` accepts.
pub(super) fn to_json(value: &impl serde::Serialize) -> Result<String> {
    let json = serde_json::to_string(value).map_err(|error| sqlx::Error::Encode(error.into()))?;
    // Splitting at escaped backslashes leaves a literal `\u0000` in the text alone.
    let pieces: Vec<_> =
        json.split(r"\\").map(|piece| piece.replace(r"\u0000", r"\ufffd")).collect();
    Ok(pieces.join(r"\\"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_nul_is_replaced_but_a_literal_escape_sequence_is_not() {
        assert_eq!(super::to_json(&"a\0 \\u0000").unwrap(), r#""a\ufffd \\u0000""#);
    }
}
