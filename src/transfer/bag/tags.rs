//! Parses the `Label: value` lines of a BagIt tag file.

use crate::tabular::encoding;

/// Returns the labels with their values, and the numbers of malformed lines.
pub fn parse_tags(text: &[u8]) -> (Vec<(String, String)>, Vec<usize>) {
    let text = encoding::decode(text).replace("\r\n", "\n").replace('\0', "");
    let mut tags = Vec::<(String, String)>::new();
    let mut malformed_lines = Vec::new();
    for (number, line) in
        (1..).zip(text.split(['\n', '\r'])).filter(|(_, line)| !line.trim().is_empty())
    {
        match (tags.last_mut(), line.split_once(':')) {
            (Some((_, value)), _) if line.starts_with([' ', '\t']) => {
                value.extend([if value.is_empty() { "" } else { " " }, line.trim()]);
            }
            (_, Some((label, value))) => {
                tags.push((label.trim().to_owned(), value.trim().to_owned()))
            }
            (_, None) => malformed_lines.push(number),
        }
    }
    (tags, malformed_lines)
}
