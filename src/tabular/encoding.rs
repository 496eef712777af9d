//! Detects the encoding of text that does not declare one, and decodes it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE};

use super::seven_bit;

/// How many bytes detection examines, from the first byte outside ASCII.
const SAMPLE_BYTES: usize = 64 * 1024;

/// The upper half of two DOS code pages, which `encoding_rs` lacks.
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                     └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";
const CP850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
                     └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{AD}±‗¾¶§÷¸°¨·¹³²■\u{A0}";

/// Decodes `bytes`, which may be only the start of a file, and drops a byte order mark. Line ends
/// and control characters are unchanged.
pub fn decode(bytes: &[u8]) -> String {
    if let Some(text) = decode_wide(bytes) {
        return text;
    }
    if let Some(rest) = bytes.strip_prefix(b"\xEF\xBB\xBF") {
        return decode_as(UTF_8, rest);
    }
    let ascii = Encoding::ascii_valid_up_to(bytes);
    if ascii == bytes.len() {
        let has_escape = |escape: &[u8]| memchr::memmem::find(bytes, escape).is_some();
        if has_escape(seven_bit::KOREAN_ESCAPE)
            && let Some(text) = seven_bit::decode_korean(bytes)
        {
            return text;
        }
        let is_japanese = has_escape(b"\x1B$B") || has_escape(b"\x1B$@");
        return decode_as(if is_japanese { ISO_2022_JP } else { UTF_8 }, bytes);
    }
    if is_mostly_utf8(bytes) {
        return decode_as(UTF_8, bytes);
    }
    let sample = &bytes[ascii.saturating_sub(1024)..bytes.len().min(ascii + SAMPLE_BYTES)];
    guess_legacy(sample).decode(bytes)
}

/// Decodes the DOS code page of Western Europe, which has the letters of code page 437 too.
pub(crate) fn decode_cp850(bytes: &[u8]) -> String {
    LegacyEncoding::Dos(CP850).decode(bytes)
}

/// Decodes `bytes` if they are UTF-16 or UTF-32.
pub fn decode_wide(bytes: &[u8]) -> Option<String> {
    let utf32 = |rest: &[u8], to_code_unit: fn([u8; 4]) -> u32| {
        let points = rest.as_chunks().0.iter().map(|&unit| char::from_u32(to_code_unit(unit)));
        points.map(|point| point.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => Some(utf32(rest, u32::from_le_bytes)),
        [0, 0, 0xFE, 0xFF, rest @ ..] => Some(utf32(rest, u32::from_be_bytes)),
        [0xFF, 0xFE, rest @ ..] => Some(decode_as(UTF_16LE, rest)),
        [0xFE, 0xFF, rest @ ..] => Some(decode_as(UTF_16BE, rest)),
        _ => detect_utf16_without_bom(bytes).map(|encoding| decode_as(encoding, bytes)),
    }
}

/// Without a byte order mark, UTF-16 is recognised by its spaces and line ends, which have a NUL on
/// one side only, and by the few values that its other high bytes take.
fn detect_utf16_without_bom(bytes: &[u8]) -> Option<&'static Encoding> {
    let bytes = &bytes[..bytes.len().min(4096)];
    memchr::memchr(0, bytes)?;
    let units = bytes.as_chunks::<2>().0;
    let fits = |to_code_unit: fn([u8; 2]) -> u16| {
        let units = || units.iter().map(|&unit| to_code_unit(unit));
        let ascii = units().filter(|unit| matches!(unit, 9 | 10 | 13 | 0x20..0x7F)).count();
        let alphabetic =
            units().filter(|unit| matches!(unit, 0xA0..0xE80 | 0x2010..0x2030)).count();
        let count = units().len();
        ascii >= 4 && ascii * 10 >= count && (ascii + alphabetic) * 100 >= count * 95
    };
    (fits(u16::from_le_bytes).then_some(UTF_16LE)).or(fits(u16::from_be_bytes).then_some(UTF_16BE))
}

/// One stray byte must not turn every accent of a UTF-8 file into two wrong letters.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let mut valid = 0;
    let mut invalid = 0;
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    let is_truncated = std::str::from_utf8(bytes).is_err_and(|error| error.error_len().is_none());
    valid >= invalid * 4 || (is_truncated && valid > 0)
}

/// A character that is truncated by the end of `bytes` is dropped.
fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> String {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
    // `text` has room for the worst case, so all of the input is consumed.
    let _ = decoder.decode_to_string(bytes, &mut text, false);
    text.shrink_to_fit();
    text
}

#[derive(Clone, Copy)]
enum LegacyEncoding {
    Web(&'static Encoding),
    Dos(&'static str),
}

impl LegacyEncoding {
    fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Web(encoding) => decode_as(encoding, bytes),
            Self::Dos(upper) => {
                let table: Vec<char> = ('\0'..='\x7F').chain(upper.chars()).collect();
                bytes.iter().map(|&byte| table[usize::from(byte)]).collect()
            }
        }
    }
}

/// `chardetng` knows only the encodings of the web. Archives also hold DOS and Macintosh text, so
/// those encodings are tried too, and win if the result is more plausible.
fn guess_legacy(bytes: &[u8]) -> LegacyEncoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, false);
    let guess = LegacyEncoding::Web(detector.guess(None, Utf8Detection::Deny));
    let western = LegacyEncoding::Web(encoding_rs::WINDOWS_1252);
    let candidates = [
        guess,
        western,
        LegacyEncoding::Web(MACINTOSH),
        LegacyEncoding::Dos(CP437),
        LegacyEncoding::Dos(CP850),
    ];
    let scored = candidates.map(|candidate| (plausibility(&candidate.decode(bytes)), candidate));
    // `max_by_key` returns the last maximum, so reversing lets the detector's guess win a tie.
    scored.into_iter().rev().max_by_key(|&(score, _)| score).map_or(guess, |(_, best)| best)
}

/// Scores how plausible each non-ASCII character is between its neighbours.
fn plausibility(text: &str) -> i64 {
    let characters: Vec<char> = [' '].into_iter().chain(text.chars()).chain([' ']).collect();
    let is_box = |c: char| matches!(c, '\u{2500}'..='\u{25A0}');
    let is_latin = |c: char| c.is_alphabetic() && c < '\u{250}';
    let score = |&[before, c, after]: &[char; 3]| match c {
        _ if c.is_ascii() => 0,
        _ if c.is_control() || c == char::REPLACEMENT_CHARACTER => -4,
        _ if is_box(c) => {
            if before == c {
                3
            } else {
                -1
            }
        }
        '’' | '–' | '—' | '…' | '“' | '”' | '«' | '»' | '£' | '€' | '©' | '°' | '\u{A0}' => {
            2
        }
        'ƒ' | 'ª' | 'º' | 'µ' | 'ˆ' => 0,
        _ if !c.is_alphabetic() && c >= '\u{300}' && !('\u{2000}'..'\u{3000}').contains(&c) => 2,
        _ if !c.is_alphabetic() => -i64::from(before.is_alphabetic() && after.is_alphabetic()),
        _ if c.is_uppercase() && before.is_lowercase() => -2,
        _ if c.is_lowercase() && before.is_uppercase() && after.is_uppercase() => -2,
        _ if is_latin(c) && (before.is_ascii_alphabetic() || after.is_ascii_alphabetic()) => 2,
        'à' | 'è' | 'é' | 'À' => {
            i64::from(!before.is_alphabetic() && !after.is_alphabetic()) * 2
        }
        _ if is_latin(c) => 0,
        _ if before.is_ascii_lowercase() && after.is_ascii_lowercase() => -1,
        _ if c == before => 1,
        // One double-byte character competes with two characters of a single-byte encoding.
        _ if c >= '\u{3000}' && !before.is_ascii_lowercase() && !after.is_ascii_lowercase() => 4,
        _ => 2,
    };
    characters.array_windows().map(score).sum()
}

#[cfg(test)]
mod tests {
    use encoding_rs::*;

    use super::*;

    #[test]
    fn text_in_the_common_encodings_reads_as_it_was_written() {
        let french = "Chère Zoë, voilà les épreuves corrigées. À bientôt.";
        let cases = [
            (UTF_8, french),
            (WINDOWS_1252, french),
            (WINDOWS_1252, "It’s “done” – £5"),
            (WINDOWS_1252, "à Zoë.txt"),
            (WINDOWS_1252, "café"),
            (MACINTOSH, french),
            (MACINTOSH, "Grüße aus Köln, schön war’s"),
            (WINDOWS_1250, "Příliš žluťoučký kůň úpěl ďábelské ódy"),
            (WINDOWS_1251, "Дорогая Анна, спасибо за письмо и за стихи."),
            (KOI8_R, "Дорогая Анна, спасибо за письмо и за стихи."),
            (WINDOWS_1253, "Αγαπητή Άννα, ευχαριστώ για το γράμμα σου."),
            (WINDOWS_1256, "شكرا على رسالتك وعلى القصائد الجميلة"),
            (SHIFT_JIS, "お手紙をありがとうございました。校正刷りを送ります。"),
            (ISO_2022_JP, "お手紙をありがとうございました。"),
            (GBK, "谢谢你的来信，校样已经寄出了。"),
            (EUC_KR, "편지 고맙습니다. 교정지를 보냅니다."),
        ];
        for (encoding, text) in cases {
            assert_eq!(decode(&encoding.encode(text).0), text, "{}", encoding.name());
        }
    }

    #[test]
    fn dos_text_keeps_its_accents_and_its_boxes() {
        assert_eq!([CP437, CP850].map(|half| half.chars().count()), [128, 128]);
        assert_eq!(
            decode(b"Gr\x81\xE1e aus K\x94ln, ch\x8Are Zo\x89"),
            "Grüße aus Köln, chère Zoë"
        );
        assert_eq!(decode(b"\xC9\xCD\xCD\xCD\xCD\xCD\xCD\xCD\xCD\xBB menu"), "╔════════╗ menu");
    }

    #[test]
    fn utf_16_is_read_with_or_without_its_mark() {
        for text in ["Dear Zoë,\r\nthanks", "Дорогая Анна, спасибо за письмо"]
        {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                for mark in ["", "\u{FEFF}"] {
                    let bytes: Vec<u8> =
                        format!("{mark}{text}").encode_utf16().flat_map(order).collect();
                    assert_eq!(decode(&bytes), text);
                }
            }
        }
    }

    #[test]
    fn truncation_or_a_stray_byte_does_not_corrupt_the_rest() {
        assert_eq!(decode(&"Zoë é".as_bytes()[..6]), "Zoë ");
        assert_eq!(decode(&["déjà été à".as_bytes(), b"\xFF."].concat()), "déjà été à\u{FFFD}.");
    }
}
