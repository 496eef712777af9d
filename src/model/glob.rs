//! The simple wildcard patterns of clutter names and of the formats that renderers take.

/// Whether `value` matches `pattern`, ignoring ASCII case. A `*` at either end of the pattern matches
/// anything; elsewhere it is an ordinary character.
pub(crate) fn glob_matches(pattern: &[u8], value: &[u8]) -> bool {
    match pattern {
        [b'*', infix @ .., b'*'] => {
            !infix.is_empty() && value.windows(infix.len()).any(|it| it.eq_ignore_ascii_case(infix))
        }
        [prefix @ .., b'*'] => value[..value.len().min(prefix.len())].eq_ignore_ascii_case(prefix),
        [b'*', suffix @ ..] => {
            value[value.len().saturating_sub(suffix.len())..].eq_ignore_ascii_case(suffix)
        }
        whole => value.eq_ignore_ascii_case(whole),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_is_a_wildcard_only_at_either_end() {
        let matches = |pattern: &str| glob_matches(pattern.as_bytes(), b"Thumbs.db");
        for pattern in ["thumbs.DB", "thumb*", "*.db", "*MBS*", "*Thumbs.db*", "*"] {
            assert!(matches(pattern), "{pattern}");
        }
        for pattern in ["", "**", "Thumbs", "T*db", "*.dbx", "Thumbs.db2*", "*xThumbs.db", "*z*"] {
            assert!(!matches(pattern), "{pattern}");
        }
    }
}
