//! The choices of the form that filters files.

use crate::{archive::review::survey::Survey, model::human_size, web::review::fields::Fields};

const SIZES: [u64; 7] = [0, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];

pub struct Select {
    pub name: &'static str,
    pub label: &'static str,
    /// Each with its value and its words.
    pub options: Vec<(String, String)>,
    pub chosen: String,
}

pub fn selects(survey: &Survey, query: &Fields) -> Vec<Select> {
    let fixed = |options: &[(&str, &str)]| {
        options.iter().map(|&(v, words)| (v.into(), words.into())).collect()
    };
    let named = |name: &String| (name.clone(), name.clone());
    let sizes = |sizes: &[u64]| {
        sizes.iter().map(|&size| (size.to_string(), human_size(size).replace(".0", ""))).collect()
    };
    let selects: [(_, _, Vec<(String, String)>); 11] = [
        ("format", "Format", survey.facts.formats.keys().map(named).collect()),
        (
            "access",
            "Access",
            fixed(&[
                ("open", "Open"),
                ("advisory", "Advisory"),
                ("restricted", "Restricted"),
                ("closed", "Closed"),
            ]),
        ),
        ("reviewed", "Review", fixed(&[("false", "Not yet reviewed"), ("true", "Reviewed")])),
        (
            "finding",
            "Findings",
            fixed(&[
                ("open", "To be settled"),
                ("any", "Settled or not"),
                ("unscreened", "Not screened"),
            ]),
        ),
        ("kind", "Kind of finding", survey.facts.findings.keys().map(named).collect()),
        (
            "problem",
            "Problem",
            fixed(&[
                ("any", "Any problem"),
                ("preview", "Failed preview"),
                ("mismatch", "Wrong extension"),
                ("no-renderer", "No renderer"),
            ]),
        ),
        ("duplicate", "Duplicates", fixed(&[("true", "Has a duplicate"), ("false", "Has none")])),
        ("since", "Since publishing", fixed(&[("added", "Added"), ("changed", "Changed")])),
        ("left_out", "Left out", fixed(&[("true", "Only what is left out")])),
        ("min_size", "At least", sizes(&SIZES[1..])),
        ("max_size", "At most", sizes(&SIZES)),
    ];
    let select = |(name, label, mut options): (_, _, Vec<(String, String)>)| {
        let chosen = query.text(name).unwrap_or_default().to_owned();
        // What an address asks for must show in the form, or sending the form would drop it.
        if !chosen.is_empty() && options.iter().all(|(value, _)| *value != chosen) {
            options.push(named(&chosen));
        }
        Select { name, label, options, chosen }
    };
    selects.into_iter().map(select).collect()
}
