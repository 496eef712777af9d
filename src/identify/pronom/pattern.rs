//! A fixed-length byte pattern in DROID's notation: `4D5A`, `'text'`, `[30:39]`, `[!00]`,
//! `[&01]`, `[22 27]`, `(22|27)` and `??`.

use memchr::memmem;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct BytePattern {
    elements: Vec<PatternElement>,
    len: usize,
}

#[derive(Debug, Clone, PartialEq)]
enum PatternElement {
    Literal(Vec<u8>),
    /// Matches if any of the tests passes, or with `negated` if none does.
    Choice {
        width: usize,
        tests: Vec<ByteTest>,
        negated: bool,
    },
}

#[derive(Debug, Clone, PartialEq)]
enum ByteTest {
    /// An inclusive range, compared as big-endian numbers.
    Between(Vec<u8>, Vec<u8>),
    AllBits(u8),
    AnyBit(u8),
}

impl BytePattern {
    /// `None` for an unknown notation, and for an empty pattern.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut parser = PatternParser { rest: text.trim().as_bytes() };
        let mut elements = Vec::new();
        while !parser.rest.is_empty() {
            match (parser.parse_element()?, elements.last_mut()) {
                (PatternElement::Literal(more), Some(PatternElement::Literal(bytes))) => {
                    bytes.extend(more)
                }
                (element, _) => elements.push(element),
            }
            parser.rest = parser.rest.trim_ascii_start();
        }
        let len = elements.iter().map(PatternElement::width).sum();
        (len > 0).then_some(Self { elements, len })
    }

    pub(super) fn width(&self) -> usize {
        self.len
    }

    /// Its longest run of literal bytes, with that run's offset in the pattern.
    pub(super) fn literal(&self) -> Option<(usize, &[u8])> {
        let mut offset = 0;
        let runs = self.elements.iter().filter_map(|element| {
            offset += element.width();
            let PatternElement::Literal(bytes) = element else { return None };
            Some((offset - bytes.len(), bytes.as_slice()))
        });
        runs.max_by_key(|(_, bytes)| bytes.len())
    }

    /// Whether `bytes` start with this pattern.
    pub(super) fn matches_start(&self, mut bytes: &[u8]) -> bool {
        self.elements
            .iter()
            .all(|element| bytes.split_off(..element.width()).is_some_and(|b| element.matches(b)))
    }

    /// Each offset at which it starts in `bytes`, in order, overlapping ones included.
    pub(super) fn find_in<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
        let is_long_enough = bytes.len() > self.len + 8;
        let literal = self.literal().filter(|_| is_long_enough);
        let finder = literal.map(|(offset, literal)| (offset, memmem::Finder::new(literal)));
        let mut next = 0;
        std::iter::from_fn(move || {
            while next + self.len <= bytes.len() {
                let start = match &finder {
                    Some((offset, finder)) => next + finder.find(&bytes[next + offset..])?,
                    None => next,
                };
                next = start + 1;
                if self.matches_start(&bytes[start..]) {
                    return Some(start);
                }
            }
            None
        })
    }
}

impl PatternElement {
    fn width(&self) -> usize {
        match self {
            Self::Literal(bytes) => bytes.len(),
            Self::Choice { width, .. } => *width,
        }
    }

    fn matches(&self, bytes: &[u8]) -> bool {
        let passes = |test: &ByteTest| match test {
            ByteTest::Between(low, high) => low.as_slice() <= bytes && bytes <= high.as_slice(),
            ByteTest::AllBits(mask) => bytes[0] & mask == *mask,
            ByteTest::AnyBit(mask) => bytes[0] & mask != 0,
        };
        match self {
            Self::Literal(literal) => literal == bytes,
            Self::Choice { tests, negated, .. } => tests.iter().any(passes) != *negated,
        }
    }
}

struct PatternParser<'a> {
    /// The text that has yet to be parsed.
    rest: &'a [u8],
}

impl PatternParser<'_> {
    /// Skips `token` if the text starts with it.
    fn consume(&mut self, token: &[u8]) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn parse_element(&mut self) -> Option<PatternElement> {
        if self.consume(b"??") {
            Some(PatternElement::Choice { width: 1, tests: Vec::new(), negated: true })
        } else if self.consume(b"[") {
            self.parse_choice(b"]")
        } else if self.consume(b"(") {
            self.parse_choice(b")")
        } else {
            self.parse_bytes().map(PatternElement::Literal)
        }
    }

    fn parse_choice(&mut self, close: &[u8]) -> Option<PatternElement> {
        let negated = self.consume(b"!") || self.consume(b"^");
        let mut tests = Vec::new();
        while !self.consume(close) {
            tests.push(self.parse_test()?);
            while self.consume(b"|") || self.consume(b" ") {}
        }
        let width_of =
            |test: &ByteTest| if let ByteTest::Between(low, _) = test { low.len() } else { 1 };
        let width = width_of(tests.first()?);
        let has_one_width = tests.iter().all(|test| width_of(test) == width);
        has_one_width.then_some(PatternElement::Choice { width, tests, negated })
    }

    fn parse_test(&mut self) -> Option<ByteTest> {
        if self.consume(b"&") {
            return self.parse_hex_byte().map(ByteTest::AllBits);
        }
        if self.consume(b"~") {
            return self.parse_hex_byte().map(ByteTest::AnyBit);
        }
        let first = self.parse_bytes()?;
        let second = if self.consume(b":") || self.consume(b"-") {
            self.parse_bytes()?
        } else {
            first.clone()
        };
        (first.len() == second.len()).then(|| match first <= second {
            true => ByteTest::Between(first, second),
            false => ByteTest::Between(second, first),
        })
    }

    /// Quoted text or a run of hexadecimal digits; never empty.
    fn parse_bytes(&mut self) -> Option<Vec<u8>> {
        let bytes: Vec<u8> = if self.consume(b"'") {
            let text = self.rest.split_off(..memchr::memchr(b'\'', self.rest)?)?;
            self.consume(b"'");
            text.to_vec()
        } else {
            std::iter::from_fn(|| self.parse_hex_byte()).collect()
        };
        (!bytes.is_empty()).then_some(bytes)
    }

    fn parse_hex_byte(&mut self) -> Option<u8> {
        let [high, low, rest @ ..] = self.rest else { return None };
        let byte = char::from(*high).to_digit(16)? * 16 + char::from(*low).to_digit(16)?;
        self.rest = rest;
        u8::try_from(byte).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_the_notation_matches_and_rejects() {
        let cases: [(&str, &[u8], &[u8]); 9] = [
            ("4d5A", b"MZ", b"MY"),
            ("10 'Word.' ['6'-'7']\n 00", b"\x10Word.7\0", b"\x10Word.8\0"),
            ("[30:39]", b"9", b":"),
            ("[0100:0200]", b"\x01\xFF", b"\x02\x01"),
            ("[!0000]", b"\0\x01", b"\0\0"),
            ("[!&81]", b"\x80", b"\x83"),
            ("[22 27]", b"'", b"#"),
            ("'a' (22|27)", b"a\"", b"a#"),
            ("41??43", b"AxC", b"AC"),
        ];
        for (text, good, bad) in cases {
            let pattern = BytePattern::parse(text).unwrap();
            assert!(pattern.matches_start(good) && !pattern.matches_start(bad), "{text}");
        }
    }

    #[test]
    fn unknown_notation_is_rejected() {
        for text in ["", "4", "'open", "[30:", "[]", "(00|0000)", "41{2}42"] {
            assert_eq!(BytePattern::parse(text), None, "{text}");
        }
    }
}
