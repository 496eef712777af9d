use base64::{Engine, engine::general_purpose::STANDARD};
use proptest::prelude::*;

use super::*;
use crate::render::proptest_config::seeded;

#[test]
fn a_wrong_charset_is_overruled() {
    let text = "Voilà les épreuves corrigées.";
    let narrow = encoding_rs::WINDOWS_1252.encode(text).0;
    for charset in [None, Some("utf-8"), Some("us-ascii"), Some("iso-8859-1"), Some("x-none")] {
        assert_eq!(decode_text(&narrow, charset), text, "{charset:?}");
        assert_eq!(decode_text(text.as_bytes(), charset), text, "{charset:?}");
    }
    assert_eq!(decode_text(b"Zo+AOs-", Some("utf-7")), "Zoë");
    assert_eq!(decode_text(b"plain text", Some("utf-16")), "plain text");
}

#[test]
fn a_wrong_transfer_encoding_loses_nothing() {
    let decoded = |name, body: &str| decode_transfer(name, body.as_bytes()).into_owned();
    assert_eq!(decoded("quoted-printable", "1 = 1=2C so=\r\non"), b"1 = 1, soon");
    assert_eq!(decoded("base64", "Dear\nSir, no.\n"), b"Dear\nSir, no.\n");
    assert_eq!(decoded("base64", "VGhlIHByb29mcw==\n-- \nA list"), b"The proofs\n-- \nA list");
}

/// Every field, stray line and body in it.
fn flatten(bytes: &[u8]) -> String {
    let (header, body) = Header::parse_message(bytes);
    let entity = Entity { header, body };
    let body = match entity.multipart() {
        Some(it) => it.parts.iter().chain(&it.around).map(|piece| flatten(piece)).collect(),
        None => String::from_utf8_lossy(body).into_owned(),
    };
    format!("{:?}{body}", entity.header)
}

const LINE: &str = "|--b|--b--|--c|From: a|X-A: b;| c|stray|Content-Type: multipart/x; boundary=b";

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_line_is_lost(
        before in prop::collection::vec(LINE, 0..9),
        line in "(|X-B: | )heron",
        after in prop::collection::vec(LINE, 0..9),
    ) {
        let message = [before, vec![line], after].concat().join("\n");
        prop_assert!(flatten(message.as_bytes()).contains("heron"));
    }

    #[test]
    fn any_bytes_come_back_from_either_encoding(bytes: Vec<u8>) {
        let quoted: String = bytes.iter().map(|byte| format!("={byte:02X}=\n")).collect();
        prop_assert_eq!(decode_transfer("quoted-printable", quoted.as_bytes()), &bytes[..]);
        let base64 = STANDARD.encode(&bytes);
        prop_assert_eq!(decode_transfer("base64", base64.as_bytes()), &bytes[..]);
    }
}
