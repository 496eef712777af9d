//! Finds the running text in a binary file whose structure is unknown.

use crate::crawl::transfer::encoding::decode;

/// Less than this is more likely a font's name or a program's own message than the document.
const LEAST_BYTES: usize = 120;

/// The passages that read as sentences, in the order of the file.
pub fn text(bytes: &[u8]) -> Option<String> {
    let runs = bytes.split(|&byte| (byte < b' ' && !byte.is_ascii_whitespace()) || byte == 0xff);
    let mut passages: Vec<&[u8]> = runs.filter(|run| is_prose(run)).map(trimmed).collect();
    // A file saved in place holds earlier copies of a paragraph.
    passages.dedup();
    let text = passages.join(&b'\n');
    (text.len() >= LEAST_BYTES).then(|| decode(&text))
}

fn is_prose(run: &[u8]) -> bool {
    let count = |test: fn(&u8) -> bool| run.iter().filter(|byte| test(byte)).count();
    let (letters, spaces) = (count(u8::is_ascii_alphabetic), count(u8::is_ascii_whitespace));
    let is_word = |word: &&[u8]| word.len() > 1 && word.iter().all(u8::is_ascii_lowercase);
    let words = run.split(u8::is_ascii_whitespace).filter(is_word).count();
    words >= 3 && letters * 10 >= (run.len() - spaces) * 7 && spaces * 14 >= letters
}

/// Without the bytes of a neighbouring record that happen to be printable.
fn trimmed(run: &[u8]) -> &[u8] {
    let start = run.iter().position(u8::is_ascii_graphic).unwrap_or(0);
    let end = run.iter().rposition(u8::is_ascii_graphic).map_or(run.len(), |last| last + 1);
    &run[start..end]
}

#[cfg(test)]
mod tests {
    #[test]
    fn sentences_are_kept_and_the_names_of_fonts_are_not() {
        let first = "The committee met on the fourth of March and agreed the accounts.";
        let second = "It will meet again in the autumn, if the hall can be had by then.";
        let file = format!("\x01\0Times New Roman Bold\0\x07{first}\0\0\x13x9\x02{second}\x1a");
        assert_eq!(super::text(file.as_bytes()).unwrap(), format!("{first}\n{second}"));
    }
}
