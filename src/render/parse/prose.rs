//! Finds the running text in a binary file whose structure is unknown.

use std::collections::HashSet;

use encoding_rs::WINDOWS_1252;

use crate::tabular::encoding::decode;

/// Less text than this is more likely a font's name or a program's message than the document.
const MIN_BYTES: usize = 120;

/// Returns the passages that read as sentences, in file order. Those in UTF-16 come last.
pub(crate) fn extract_text(bytes: &[u8]) -> Option<String> {
    let wide = [0, 1].map(|start| utf16_to_windows_1252(bytes.get(start..).unwrap_or_default()));
    let is_break = |&byte: &u8| (byte < b' ' && !byte.is_ascii_whitespace()) || byte == 0xff;
    // A file saved in place holds earlier copies of a paragraph.
    let mut seen = HashSet::new();
    let [narrow, even, odd] = [bytes, &wide[0], &wide[1]].map(|bytes| {
        let runs = bytes.split(is_break).filter(|run| is_prose(run)).map(trim_run);
        runs.filter(|run| seen.insert(*run)).collect::<Vec<_>>().join(&b'\n')
    });
    let wide = [even, odd].map(|bytes| WINDOWS_1252.decode(&bytes).0.into_owned());
    let passages = [decode(&narrow)].into_iter().chain(wide).filter(|passage| !passage.is_empty());
    Some(passages.collect::<Vec<_>>().join("\n")).filter(|text| text.len() >= MIN_BYTES)
}

/// Characters that Windows-1252 lacks become NUL.
fn utf16_to_windows_1252(bytes: &[u8]) -> Vec<u8> {
    let narrow = |&[low, high]: &[u8; 2]| match (high, low) {
        (0, _) => low,
        (0x20, 0x13 | 0x14) => low + 0x83,
        (0x20, 0x18 | 0x19) => low + 0x79,
        (0x20, 0x1c | 0x1d) => low + 0x77,
        _ => 0,
    };
    bytes.as_chunks().0.iter().map(narrow).collect()
}

fn is_prose(run: &[u8]) -> bool {
    let count = |test: fn(&u8) -> bool| run.iter().filter(|byte| test(byte)).count();
    let letters = count(u8::is_ascii_alphabetic);
    let spaces = count(u8::is_ascii_whitespace);
    let is_word = |word: &&[u8]| word.len() > 1 && word.iter().all(u8::is_ascii_lowercase);
    let words = run.split(u8::is_ascii_whitespace).filter(is_word).count();
    words >= 3 && letters * 10 >= (run.len() - spaces) * 7 && spaces * 14 >= letters
}

/// Drops the bytes of a neighbouring record that happen to be printable.
fn trim_run(run: &[u8]) -> &[u8] {
    let is_visible = |byte: &u8| byte.is_ascii_graphic() || (0x91..=0x94).contains(byte);
    let start = run.iter().position(is_visible).unwrap_or(0);
    let end = run.iter().rposition(is_visible).map_or(run.len(), |last| last + 1);
    &run[start..end]
}

#[cfg(test)]
mod tests {
    #[test]
    fn sentences_are_kept_and_the_names_of_fonts_are_not() {
        let first = "The committee met on the fourth of March and agreed the accounts.";
        let second = "It will meet again in the autumn, if the hall can be had by then.";
        let file = format!("\x01\0Times New Roman Bold\0\x07{first}\0\0\x13x9\x02{second}\x1a");
        assert_eq!(super::extract_text(file.as_bytes()).unwrap(), format!("{first}\n{second}"));
    }

    #[test]
    fn a_passage_in_utf16_is_kept_once_wherever_it_starts() {
        let note = "“Zoë’s notes” – the boxes in the attic hold letters from the first years of the \
                    press, and the ledgers are in the cellar.";
        let wide: Vec<u8> = note.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for gap in [&[1, 1][..], &[1, 1, 1]] {
            assert_eq!(super::extract_text(&[gap, &wide, gap, &wide].concat()).unwrap(), note);
        }
    }
}
