//! Decodes the 7-bit encodings of Korean and Chinese mail, which `encoding_rs` lacks. Each is an
//! 8-bit encoding with the top bits taken off, between marks.

use encoding_rs::{EUC_KR, Encoding, GBK};

/// Says that the text shifts to Korean.
pub(super) const KOREAN_ESCAPE: &[u8] = b"\x1B$)C";
const SHIFT_OUT: u8 = 0x0E;
const SHIFT_IN: u8 = 0x0F;

/// ISO-2022-KR (RFC 1557). `None` if `bytes` are not that.
pub(crate) fn decode_korean(mut bytes: &[u8]) -> Option<String> {
    let mut wide = Vec::with_capacity(bytes.len());
    let mut is_shifted = false;
    while let Some(&byte) = bytes.first() {
        if let Some(rest) = bytes.strip_prefix(KOREAN_ESCAPE) {
            bytes = rest;
            continue;
        }
        bytes = &bytes[1..];
        match byte {
            0x1B => return None,
            SHIFT_OUT | SHIFT_IN => is_shifted = byte == SHIFT_OUT,
            _ if is_shifted && byte.is_ascii_graphic() => wide.push(byte | 0x80),
            _ => {
                is_shifted &= byte != b'\n';
                wide.push(byte);
            }
        }
    }
    decode_strictly(EUC_KR, &wide)
}

/// HZ (RFC 1843). `None` if `bytes` are not that.
pub(crate) fn decode_hz(mut bytes: &[u8]) -> Option<String> {
    let mut wide = Vec::with_capacity(bytes.len());
    let mut is_shifted = false;
    loop {
        bytes = match bytes {
            [] => return decode_strictly(GBK, &wide),
            [b'~', mark @ (b'{' | b'}'), rest @ ..] => {
                is_shifted = *mark == b'{';
                rest
            }
            [b'~', b'\n', rest @ ..] | [b'~', b'\r', b'\n', rest @ ..] => rest,
            [first, second, rest @ ..] if is_shifted && first.is_ascii_graphic() => {
                wide.extend([first | 0x80, second | 0x80]);
                rest
            }
            [byte @ b'~', b'~', rest @ ..] | [byte, rest @ ..] => {
                is_shifted &= *byte != b'\n';
                wide.push(*byte);
                rest
            }
        };
    }
}

fn decode_strictly(encoding: &'static Encoding, bytes: &[u8]) -> Option<String> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    /// Each word of `text` that is not ASCII, without its top bits, between the two marks.
    fn shifted(encoding: &'static Encoding, text: &str, marks: [&[u8]; 2]) -> Vec<u8> {
        let word = |word: &str| match word.is_ascii() {
            true => word.as_bytes().to_vec(),
            false => {
                let low = Vec::from_iter(encoding.encode(word).0.iter().map(|byte| byte & 0x7F));
                [marks[0], &low, marks[1]].concat()
            }
        };
        Vec::from_iter(text.split(' ').map(word)).join(&b' ')
    }

    #[test]
    fn hz_has_an_escape_for_a_tilde_and_for_a_long_line() {
        assert_eq!(decode_hz(b"~~a~{Dc~}~\n~{:C~}.").unwrap(), "~a你好.");
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn mixed_text_comes_back(
            korean in "(([안녕하세요]{1,4}|[a-z.\n]{0,4}) ){0,6}",
            chinese in "(([你好世界件]{1,4}|[a-z.\n]{0,4}) ){0,6}",
            noise: Vec<u8>,
        ) {
            let bytes = [KOREAN_ESCAPE, &shifted(EUC_KR, &korean, [&[SHIFT_OUT], &[SHIFT_IN]])].concat();
            prop_assert_eq!(decode_korean(&bytes), Some(korean));
            prop_assert_eq!(decode_hz(&shifted(GBK, &chinese, [b"~{", b"~}"])), Some(chinese));
            let _ = (decode_korean(&noise), decode_hz(&noise));
        }
    }
}
