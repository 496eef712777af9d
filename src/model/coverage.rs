//! How much of a file was screened, and what was not, in words.

use super::{Reading, string_enum};

/// A longer list of pages is given as a count.
const MAX_RANGES_NAMED: usize = 6;

string_enum! {
    pub(crate) enum Screened {
        Full = "full",
        Partly = "partly",
        No = "no",
    }
}

/// How far the work on one file has come.
#[derive(Debug, Clone, Copy)]
pub(crate) enum ReadState<'a> {
    /// It has no bytes.
    Empty,
    /// The crawl could not read it, or it is left out, or no renderer reads its format.
    Unopened,
    /// It was read by a release that did not record what it passed over.
    Outdated,
    /// Read, but not yet screened with the current lists and patterns.
    Due(&'a Reading),
    Screened(&'a Reading),
}

impl ReadState<'_> {
    pub(crate) fn screened(self) -> Screened {
        match self {
            Self::Empty => Screened::Full,
            Self::Screened(reading) if has_read_any(reading) => match is_complete(reading) {
                true => Screened::Full,
                false => Screened::Partly,
            },
            _ => Screened::No,
        }
    }

    /// Empty just when the file is screened in full. Each item completes "Not read: …".
    pub(crate) fn unread(self) -> Vec<String> {
        let only = |text: &str| vec![text.to_owned()];
        match self {
            Self::Empty => Vec::new(),
            Self::Unopened => only("all of it: the file was not opened"),
            Self::Outdated => {
                only("whatever an earlier release passed over: `fonds retry` reads it again")
            }
            Self::Due(reading) => {
                [only("all of it, with the present lists and patterns"), unread_in(reading)]
                    .concat()
            }
            Self::Screened(reading) => match unread_in(reading) {
                unread if unread.is_empty() && !has_read_any(reading) => only("its content"),
                unread => unread,
            },
        }
    }
}

fn has_read_any(reading: &Reading) -> bool {
    let unread_pages =
        reading.ocr.as_ref().map(|it| it.failed_pages.len() + it.illegible_pages.len());
    reading.has_content || unread_pages.is_some_and(|count| count < reading.ocr_pages.len())
}

/// Whether nothing was passed over, by the renderer or by OCR.
pub(crate) fn is_complete(reading: &Reading) -> bool {
    reading.unread.is_empty()
        && reading.unopened.is_empty()
        && reading.ocr.as_ref().map_or(reading.ocr_pages.is_empty(), |ocr| {
            ocr.failed_pages.is_empty()
                && ocr.illegible_pages.is_empty()
                && ocr.missing_languages.is_empty()
        })
}

fn unread_in(reading: &Reading) -> Vec<String> {
    let mut unread = [&reading.unread[..], &reading.unopened].concat();
    let mut add = |pages: &[u32], what: &str, why: &str| {
        unread.extend((!pages.is_empty()).then(|| format!("{what} on {}{why}", name_pages(pages))));
    };
    let Some(ocr) = &reading.ocr else {
        add(&reading.ocr_pages, "what is pictured", ", until OCR has read it");
        return unread;
    };
    add(&ocr.illegible_pages, "writing", " that OCR could not make out");
    add(&ocr.failed_pages, "what is pictured", ", where OCR failed");
    let missing = ocr.missing_languages.iter();
    unread.extend(missing.map(|name| format!("pictured text in {name}, which Tesseract lacks")));
    unread
}

/// Such as "pages 2–4, 7".
pub(crate) fn name_pages(pages: &[u32]) -> String {
    let ranges = pages.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => run[0].to_string(),
    });
    match (pages, ranges.collect::<Vec<_>>()) {
        ([page], _) => format!("page {page}"),
        ([first, ..], ranges) if ranges.len() > MAX_RANGES_NAMED => {
            format!("{} pages from page {first}", pages.len())
        }
        (_, ranges) => format!("pages {}", ranges.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use proptest::{option, prelude::*, test_runner::RngSeed};

    use super::*;
    use crate::model::OcrOutcome;

    #[test]
    fn scans_behind_a_typed_cover_are_named_until_ocr_has_read_them() {
        let mut reading =
            Reading { has_content: true, ocr_pages: vec![2, 3, 4, 7], ..Reading::default() };
        let state = ReadState::Screened(&reading);
        assert_eq!(state.screened(), Screened::Partly);
        assert_eq!(state.unread(), ["what is pictured on pages 2–4, 7, until OCR has read it"]);
        reading.ocr = Some(OcrOutcome::default());
        assert_eq!(ReadState::Screened(&reading).screened(), Screened::Full);
        assert_eq!(ReadState::Due(&reading).screened(), Screened::No);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(14), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn a_file_is_screened_in_full_just_when_nothing_is_listed_as_unread(
            has_content: bool, unread in 0..2_usize, pages in 0..3_u32, ocr in option::of([0..2_u32, 0..2, 0..2]),
        ) {
            let ocr = ocr.map(|[failed, illegible, missing]| OcrOutcome {
                failed_pages: (1..=failed).collect(),
                illegible_pages: (1..=illegible).collect(),
                missing_languages: (0..missing).map(|n| n.to_string()).collect(),
                ..OcrOutcome::default()
            });
            let unread = vec!["macros".to_owned(); unread];
            let reading = Reading { has_content, unread, ocr_pages: (1..=pages).collect(), ocr, ..Reading::default() };
            for state in [ReadState::Screened(&reading), ReadState::Due(&reading)] {
                prop_assert_eq!(state.screened() == Screened::Full, state.unread().is_empty());
            }
        }
    }
}
