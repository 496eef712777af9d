//! Plain text, and the pages and cards that are typeset.

use fonds::{
    derive::typeset,
    model::{Layout, Notice, Size},
};
use image::RgbImage;

use super::shown::Shown;
use crate::support::Fonds;

/// The leftmost and the rightmost column with dark ink.
fn inked(page: &RgbImage) -> (u32, u32) {
    let columns = || page.enumerate_pixels().filter(|(_, _, it)| it[0] < 100).map(|(x, ..)| x);
    (columns().min().unwrap(), columns().max().unwrap())
}

#[test]
fn text_is_served_as_unicode_however_it_was_saved() {
    let letter = "拝啓、お手紙をありがとうございました。\n春になりました。\n";
    let wide: Vec<u8> = "Chère Zoë,\r\nmerci.".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let fonds = Fonds::new();
    fonds
        .write("japanese.txt", encoding_rs::SHIFT_JIS.encode(letter).0)
        .write("wide.txt", wide)
        .write("mac.txt", b"Caf\x8e r\x8esum\x8e\rsecond line\r")
        .write("nul.txt", "Minutes of the\0 spring meeting\n".repeat(9))
        .write("LETTER.1", b"Th\xe5 proof\xf3 ar\xe5 read\xf9 \x8d\nnow.\r\n".repeat(9))
        .write("notes.md", "# Notes\n\n- one\n")
        .write("sums.csv", "Name;Sum\nAnn;1,5\n")
        .write("empty.txt", "")
        .write("spaces.txt", " \n\n \n");
    let shown = Shown::of(fonds);

    shown.says("japanese.txt", letter.trim());
    shown.says("wide.txt", "Chère Zoë,\nmerci.");
    shown.says("mac.txt", "Café résumé\nsecond line");
    shown.says("nul.txt", "the spring meeting\nMinutes");
    shown.says("LETTER.1", "The proofs are ready now.");
    shown.has("notes.md", "content", "");
    shown.has("sums.csv", "content", "");
    shown.has("empty.txt", "card", "empty");
    shown.has("spaces.txt", "card", "blank");
}

#[test]
fn a_line_starts_on_the_side_that_its_script_does() {
    let middle = Size::PAGE.width / 2;
    assert!(inked(&typeset::page(Layout::Prose, "Dear Anna")).1 < middle);
    assert!(inked(&typeset::page(Layout::Prose, "عزيزتي آنا")).0 > middle);
}

#[test]
fn scripts_that_the_built_in_font_lacks_are_not_all_drawn_as_one_box() {
    for (one, other) in [("春", "秋"), ("क", "ख"), ("ก", "ข")] {
        assert!(typeset::page(Layout::Prose, one) != typeset::page(Layout::Prose, other), "{one}");
    }
}

#[test]
fn awkward_text_stays_within_the_margins_of_every_layout() {
    let long = "W".repeat(20_000);
    for text in [&long, "a\u{2029}א\u{1c}b\u{85}\u{202e}c\t\t\td", &"a: b\tc\n".repeat(500)] {
        let pages =
            Layout::ALL.iter().map(|&layout| typeset::page(layout, &format!("x\n\n{text}")));
        for page in pages.chain([typeset::card(text, text, u64::MAX)]) {
            let body = image::imageops::crop_imm(&page, 0, 25, Size::PAGE.width, 1175).to_image();
            let (left, right) = inked(&body);
            assert!(left > 20 && right < Size::PAGE.width - 20, "{left}..{right}");
        }
    }
}

#[test]
fn a_card_shows_each_of_its_facts_and_each_notice_is_its_own() {
    let mut cards = vec![
        typeset::card("a.bin", "Data", 1),
        typeset::card("b.bin", "Data", 1),
        typeset::card("a.bin", "atDa", 1),
        typeset::card("a.bin", "Data", 2),
    ];
    cards.extend(Notice::ALL.iter().map(|&notice| typeset::notice(notice)));
    for (index, card) in cards.iter().enumerate() {
        assert_eq!(card.dimensions(), (Size::PAGE.width, Size::PAGE.height));
        assert!(!cards[..index].contains(card), "{index}");
    }
}
