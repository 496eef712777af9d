//! The drop-down lists of the form that filters files.

use crate::{archive::review::ReviewIndex, model::human_size, web::form::FormFields};

/// The list offers those with the most files.
const MAX_PEOPLE: usize = 300;
const SIZES: [u64; 7] = [0, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];

pub(super) struct FilterSelect {
    pub name: &'static str,
    pub label: &'static str,
    /// Values and labels.
    pub options: Vec<(String, String)>,
    pub selected: String,
}

pub(super) fn filter_selects(index: &ReviewIndex, query: &FormFields) -> Vec<FilterSelect> {
    let fixed = |options: &[(&str, &str)]| {
        options.iter().map(|&(value, label)| (value.into(), label.into())).collect()
    };
    let same_label = |name: &String| (name.clone(), name.clone());
    let sizes = |sizes: &[u64]| {
        sizes.iter().map(|&size| (size.to_string(), human_size(size).replace(".0", ""))).collect()
    };
    let mut people = index.people();
    people.truncate(MAX_PEOPLE);
    people.sort_by_cached_key(|(name, _)| name.to_lowercase());
    let selects: [(_, _, Vec<(String, String)>); 14] = [
        (
            "sort",
            "Order",
            fixed(&[
                ("date", "Oldest first"),
                ("-date", "Newest first"),
                ("sender", "By sender"),
                ("thread", "In threads"),
            ]),
        ),
        (
            "in",
            "Where",
            fixed(&[("source", "In the source itself"), ("containers", "Inside containers")]),
        ),
        ("format", "Format", index.facts.formats.keys().map(same_label).collect()),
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
        (
            "person",
            "Person",
            people.into_iter().map(|(name, _)| (name.into(), name.into())).collect(),
        ),
        ("reviewed", "Review", fixed(&[("false", "Not yet reviewed"), ("true", "Reviewed")])),
        (
            "finding",
            "Findings",
            fixed(&[
                ("open", "To be settled"),
                ("any", "Settled or not"),
                ("unscreened", "Not screened in full"),
            ]),
        ),
        ("kind", "Kind of finding", index.facts.findings.keys().map(same_label).collect()),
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
        let selected = query.text(name).unwrap_or_default().to_owned();
        // A value in the URL must be among the options, or sending the form would drop it.
        if !selected.is_empty() && options.iter().all(|(value, _)| *value != selected) {
            options.push(same_label(&selected));
        }
        FilterSelect { name, label, options, selected }
    };
    selects.into_iter().map(select).collect()
}
