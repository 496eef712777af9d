//! Regular expressions that are compiled once.

/// Declares a static `Regex` that is compiled on first use.
macro_rules! static_regex {
    ($name:ident = $source:literal) => {
        static $name: std::sync::LazyLock<regex::Regex> = std::sync::LazyLock::new(|| {
            regex::Regex::new($source).expect("the pattern is a constant")
        });
    };
}
pub(crate) use static_regex;
