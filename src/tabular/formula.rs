//! Keeps spreadsheets from running a cell as a formula.

/// Puts an apostrophe before text that a spreadsheet would take for a formula.
pub fn escape_formula(cell: &str) -> String {
    let is_formula =
        cell.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula { format!("'{cell}") } else { cell.to_owned() }
}

/// The inverse of [`escape_formula`].
pub fn unescape_formula(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|unescaped| escape_formula(unescaped) == cell).unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_like_a_formula_is_escaped_and_round_trips() {
        assert_eq!(escape_formula("=1+1"), "'=1+1");
        for name in ["=1+1", "'=1", "-rf", " @x", "'tis", "plain", ""] {
            assert_eq!(unescape_formula(&escape_formula(name)), name);
        }
    }
}
