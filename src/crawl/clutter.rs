//! Matches names against the configured patterns of system clutter.

/// A `*` at either end of a pattern matches anything. Case is ignored, as it is on the systems that
/// create clutter.
pub(super) fn is_clutter(name: &[u8], patterns: &[String]) -> bool {
    patterns.iter().map(String::as_bytes).any(|pattern| {
        let equals = |slice: Option<&[u8]>, wanted: &[u8]| {
            slice.is_some_and(|p| p.eq_ignore_ascii_case(wanted))
        };
        match pattern {
            [b'*', middle @ .., b'*'] => {
                name.windows(middle.len().max(1)).any(|slice| equals(Some(slice), middle))
            }
            [start @ .., b'*'] => equals(name.get(..start.len()), start),
            [b'*', end @ ..] => {
                equals(name.len().checked_sub(end.len()).map(|at| &name[at..]), end)
            }
            whole => equals(Some(name), whole),
        }
    })
}
