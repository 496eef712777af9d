//! A run of bytes of fixed length in DROID's notation: `4D5A`, `'text'`, `[30:39]`, `[!00]`,
//! `[&01]`, `[22 27]`, `(22|27)` and `??`.

use memchr::memmem;

#[derive(Debug, Clone, PartialEq)]
pub struct Pattern {
    parts: Vec<Part>,
    len: usize,
}

#[derive(Debug, Clone, PartialEq)]
enum Part {
    Literal(Vec<u8>),
    /// Holds if any of the tests does, or with `negated` if none does.
    Choice {
        width: usize,
        tests: Vec<Test>,
        negated: bool,
    },
}

#[derive(Debug, Clone, PartialEq)]
enum Test {
    /// From one value to another, compared as big-endian numbers.
    Between(Vec<u8>, Vec<u8>),
    AllBits(u8),
    AnyBit(u8),
}

impl Pattern {
    /// `None` for notation that is not known, and for an empty pattern.
    pub fn parse(text: &str) -> Option<Self> {
        let mut reader = Reader(text.trim().as_bytes());
        let mut parts = Vec::new();
        while !reader.0.is_empty() {
            match (reader.part()?, parts.last_mut()) {
                (Part::Literal(more), Some(Part::Literal(bytes))) => bytes.extend(more),
                (part, _) => parts.push(part),
            }
            reader.0 = reader.0.trim_ascii_start();
        }
        let len = parts.iter().map(Part::width).sum();
        (len > 0).then_some(Self { parts, len })
    }

    pub fn width(&self) -> usize {
        self.len
    }

    /// Its longest run of exact bytes, and where in the pattern that starts.
    pub fn literal(&self) -> Option<(usize, &[u8])> {
        let mut offset = 0;
        let runs = self.parts.iter().filter_map(|part| {
            offset += part.width();
            let Part::Literal(bytes) = part else { return None };
            Some((offset - bytes.len(), bytes.as_slice()))
        });
        runs.max_by_key(|(_, bytes)| bytes.len())
    }

    /// Whether `bytes` start with this pattern.
    pub fn starts(&self, mut bytes: &[u8]) -> bool {
        self.parts.iter().all(|part| bytes.split_off(..part.width()).is_some_and(|b| part.holds(b)))
    }

    /// Each offset at which it starts in `bytes`, in order, overlapping ones included.
    pub fn find_in<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
        let is_worth_a_searcher = bytes.len() > self.len + 8;
        let literal = self.literal().filter(|_| is_worth_a_searcher);
        let finder = literal.map(|(offset, literal)| (offset, memmem::Finder::new(literal)));
        let mut next = 0;
        std::iter::from_fn(move || {
            while next + self.len <= bytes.len() {
                let at = match &finder {
                    Some((offset, finder)) => next + finder.find(&bytes[next + offset..])?,
                    None => next,
                };
                next = at + 1;
                if self.starts(&bytes[at..]) {
                    return Some(at);
                }
            }
            None
        })
    }
}

impl Part {
    fn width(&self) -> usize {
        match self {
            Self::Literal(bytes) => bytes.len(),
            Self::Choice { width, .. } => *width,
        }
    }

    fn holds(&self, bytes: &[u8]) -> bool {
        let passes = |test: &Test| match test {
            Test::Between(low, high) => low.as_slice() <= bytes && bytes <= high.as_slice(),
            Test::AllBits(mask) => bytes[0] & mask == *mask,
            Test::AnyBit(mask) => bytes[0] & mask != 0,
        };
        match self {
            Self::Literal(literal) => literal == bytes,
            Self::Choice { tests, negated, .. } => tests.iter().any(passes) != *negated,
        }
    }
}

/// What is left of a pattern's text.
struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn eat(&mut self, token: &[u8]) -> bool {
        self.0.strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn part(&mut self) -> Option<Part> {
        if self.eat(b"??") {
            Some(Part::Choice { width: 1, tests: Vec::new(), negated: true })
        } else if self.eat(b"[") {
            self.choice(b"]")
        } else if self.eat(b"(") {
            self.choice(b")")
        } else {
            self.bytes().map(Part::Literal)
        }
    }

    fn choice(&mut self, close: &[u8]) -> Option<Part> {
        let negated = self.eat(b"!") || self.eat(b"^");
        let mut tests = Vec::new();
        while !self.eat(close) {
            tests.push(self.test()?);
            while self.eat(b"|") || self.eat(b" ") {}
        }
        let width_of = |test: &Test| if let Test::Between(low, _) = test { low.len() } else { 1 };
        let width = width_of(tests.first()?);
        let is_even = tests.iter().all(|test| width_of(test) == width);
        is_even.then_some(Part::Choice { width, tests, negated })
    }

    fn test(&mut self) -> Option<Test> {
        if self.eat(b"&") {
            return self.hex().map(Test::AllBits);
        }
        if self.eat(b"~") {
            return self.hex().map(Test::AnyBit);
        }
        let one = self.bytes()?;
        let other = if self.eat(b":") || self.eat(b"-") { self.bytes()? } else { one.clone() };
        (one.len() == other.len()).then(|| match one <= other {
            true => Test::Between(one, other),
            false => Test::Between(other, one),
        })
    }

    /// Quoted text or a run of hexadecimal digits; never empty.
    fn bytes(&mut self) -> Option<Vec<u8>> {
        let bytes: Vec<u8> = if self.eat(b"'") {
            let text = self.0.split_off(..memchr::memchr(b'\'', self.0)?)?;
            self.eat(b"'");
            text.to_vec()
        } else {
            std::iter::from_fn(|| self.hex()).collect()
        };
        (!bytes.is_empty()).then_some(bytes)
    }

    fn hex(&mut self) -> Option<u8> {
        let [high, low, rest @ ..] = self.0 else { return None };
        let byte = char::from(*high).to_digit(16)? * 16 + char::from(*low).to_digit(16)?;
        self.0 = rest;
        u8::try_from(byte).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_the_notation_accepts_and_refuses() {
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
            let pattern = Pattern::parse(text).unwrap();
            assert!(pattern.starts(good) && !pattern.starts(bad), "{text}");
        }
    }

    #[test]
    fn unknown_notation_is_refused() {
        for text in ["", "4", "'open", "[30:", "[]", "(00|0000)", "41{2}42"] {
            assert_eq!(Pattern::parse(text), None, "{text}");
        }
    }
}
