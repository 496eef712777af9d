//! Each detector against numbers that it must match, and similar ones that it must not.

use proptest::{prelude::*, test_runner::RngSeed};

use super::*;

fn findings(text: &str) -> Vec<Finding> {
    static SCREENER: std::sync::LazyLock<Screener> = std::sync::LazyLock::new(|| {
        let settings = r#"
            words.medical = ["psychiatr*", "blood test", "Hôpital"]
            patterns."staff number" = 'EMP-\d{4}'"#;
        Screener::new(&toml::from_str(settings).unwrap())
    });
    let mut findings = Vec::new();
    SCREENER.screen(1, text, &mut findings);
    findings
}

fn matched_texts(kind: &str, text: &str) -> Vec<String> {
    let of_kind = findings(text).into_iter().filter(|finding| finding.kind == kind);
    of_kind.flat_map(|finding| finding.passages).map(|passage| passage.exact).collect()
}

#[track_caller]
fn assert_matches_only(kind: &str, valid: &[&str], invalid: &[&str]) {
    for number in valid {
        let expected = number.replace(char::is_whitespace, " ");
        assert_eq!(matched_texts(kind, &format!("Voilà ({number}). Fin")), [expected]);
    }
    for number in invalid {
        assert!(matched_texts(kind, number).is_empty(), "{number}");
    }
}

#[test]
fn a_card_needs_its_check_digit_and_a_network() {
    assert_matches_only(
        "payment card",
        &[
            "4111111111111111",
            "5555-5555-5555-4444",
            "3782 822463 10005",
            "4111 1111\n1111\u{a0}1111",
        ],
        &[
            "4111111111111112",
            "0000 0000 0000 0000",
            "0.4111111111111111",
            "x4111111111111111",
            "4079 4080 4081 4082",
        ],
    );
}

#[test]
fn cards_are_found_among_other_numbers() {
    let text = "1998 4111 1111 1111 1111 1227 123\n5555555555554444,7";
    assert_eq!(matched_texts("payment card", text), ["4111 1111 1111 1111", "5555555555554444"]);
}

#[test]
fn an_iban_needs_its_check_digits_and_the_length_for_its_country() {
    assert_matches_only(
        "IBAN",
        &["GB82 WEST 1234 5698 7654 32", "de89370400440532013000", "NO93 8601 1117 947"],
        &["GB83 WEST 1234 5698 7654 32", "GB82WEST123456987654321", "GB82 WEST"],
    );
}

#[test]
fn a_social_security_number_needs_its_shape_or_a_label() {
    let kind = "US social security number";
    assert_matches_only(
        kind,
        &["078-05-1120", "078 05 1120", "078–05–1120"],
        &[
            "666-05-1120",
            "078-00-1120",
            "912-05-1120",
            "078051120",
            "1-078-05-1120",
            "555-123-4567",
        ],
    );
    assert_eq!(matched_texts(kind, "Social Security no. 078051120"), ["078051120"]);
}

#[test]
fn a_national_insurance_number_needs_an_issued_prefix() {
    assert_matches_only(
        "UK national insurance number",
        &["AB123456C", "AB 12 34 56 C", "ab123456c"],
        &["QQ123456C", "GB123456A", "AB123456E", "at 10 15 20 a", "CAB123456C"],
    );
}

#[test]
fn listed_words_are_found_in_any_case_and_across_lines() {
    let text = "The Psychiatrist's BLOOD\ntest at the hopital; bloody tests. EMP-0042";
    assert_eq!(matched_texts("medical", text), ["Psychiatrist", "BLOOD test", "hopital"]);
    assert_eq!(matched_texts("staff number", text), ["EMP-0042"]);
}

#[test]
fn all_are_counted_and_the_first_few_kept() {
    let [finding] = &findings(&"078-05-1120, ".repeat(50))[..] else { panic!() };
    assert_eq!((finding.count, finding.passages.len()), (50, MAX_PASSAGES));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(6), failure_persistence: None, cases: 200, ..Default::default()
    })]

    #[test]
    fn a_card_is_found_whatever_surrounds_it(around in "([0-9 –\\-é語]|GB82|AB|SSN){0,60}") {
        let text = format!("{around}; 4111 1111 1111 1111; {around}");
        prop_assert!(matched_texts("payment card", &text).contains(&"4111 1111 1111 1111".to_owned()));
    }
}
