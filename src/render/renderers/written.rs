//! Turns text that a renderer has read into a derivative whose still is typeset on request.

use crate::{
    config::Limits,
    model::{Cause, Derivative, Failure, Layout, Still, SurrogateKind, TextState},
    render::renderer::{Job, Made},
};

/// `whole` says that `text` is all that the file holds. Blank or garbled text is refused.
pub fn typeset(job: &Job<'_>, layout: Layout, text: String, whole: bool) -> Result<Made, Failure> {
    typeset_within(job.limits, layout, text, whole)
}

pub fn typeset_within(
    limits: &Limits,
    layout: Layout,
    text: String,
    whole: bool,
) -> Result<Made, Failure> {
    let mut text = tidy(text);
    if text.trim().is_empty() {
        return Err(Failure::new(Cause::Blank, "The file holds no visible text."));
    }
    if is_garbled(&text) {
        return Err(Failure::new(Cause::Damaged, "The file holds binary data, not readable text."));
    }
    let whole = whole && text.len() <= limits.text_bytes;
    text.truncate(text.floor_char_boundary(limits.text_bytes));
    let derivative = Derivative {
        still: Still::Typeset { layout },
        surrogates: vec![SurrogateKind::Text],
        text: if whole { TextState::Whole } else { TextState::Partial },
        ..Derivative::default()
    };
    Ok(Made { derivative, text: vec![text], excerpt: None })
}

/// What was read by a lesser means, with the reason why the better one failed.
pub fn despite(failure: Failure, lesser: Result<Made, Failure>) -> Result<Made, Failure> {
    let Ok(mut made) = lesser else { return Err(failure) };
    made.derivative.failure = Some(failure);
    Ok(made)
}

/// Whether the start of `text` is binary data that was read as characters.
pub fn is_garbled(text: &str) -> bool {
    // Every odd character has one of these bytes, which are far quicker to look for.
    let may_be_odd =
        |b: u8| (b < 9) | (14..32).contains(&b) | (b == 0x7f) | (b == 0xc2) | (b == 0xef);
    if !text.as_bytes()[..text.len().min(4 * 4000)]
        .iter()
        .fold(false, |found, &byte| found | may_be_odd(byte))
    {
        return false;
    }
    let (mut all, mut odd) = (0, 0);
    for c in text.chars().take(4000) {
        // Escapes colour a log, and backspaces embolden a printout.
        let control = c.is_control() && !c.is_whitespace() && !matches!(c, '\x08' | '\x1b');
        odd += usize::from(control || c == char::REPLACEMENT_CHARACTER);
        all += 1;
    }
    odd > 2 && odd * 25 > all
}

/// Ends every line in `\n`, and drops the DOS end mark and NULs, which Postgres cannot hold.
pub fn tidy(text: String) -> String {
    if memchr::memchr3(b'\r', 0, 0x1a, text.as_bytes()).is_none() {
        return text;
    }
    text.replace(['\0', '\x1a'], "").replace("\r\n", "\n").replace('\r', "\n")
}
