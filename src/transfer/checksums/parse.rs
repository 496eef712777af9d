//! Parses checksum lists: BagIt manifests, and the output of `md5sum` and similar tools.

use crate::model::Algorithm;

/// One line of a list.
#[derive(Debug, PartialEq, Eq)]
pub struct ChecksumLine {
    pub checksum: Box<[u8]>,
    pub path: Vec<u8>,
    /// Whether the line uses an `md5sum` syntax that BagIt does not allow.
    pub is_md5sum_style: bool,
}

/// Parses each line that is not blank or a comment, and gives its number. `None` for a malformed
/// line.
pub fn parse_lines(
    text: &[u8],
    algorithm: Algorithm,
) -> impl Iterator<Item = (usize, Option<ChecksumLine>)> {
    let text = text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text);
    let end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = (1..).zip(text.split(move |&byte| byte == end));
    lines.filter(|(_, line)| !matches!(line.trim_ascii(), [] | [0x1A] | [b'#' | b';', ..])).map(
        move |(number, line)| {
            (number, parse_line(line.strip_suffix(b"\r").unwrap_or(line), algorithm))
        },
    )
}

fn parse_line(line: &[u8], algorithm: Algorithm) -> Option<ChecksumLine> {
    let line = line.trim_ascii_start();
    let (is_escaped, line) = line.strip_prefix(b"\\").map_or((false, line), |rest| (true, rest));
    let mut parsed = parse_plain(line, algorithm).or_else(|| parse_tagged(line, algorithm))?;
    if is_escaped {
        parsed.path = unescape(&parsed.path);
        parsed.is_md5sum_style = true;
    }
    (!parsed.path.is_empty()).then_some(parsed)
}

/// `checksum  path`, or `checksum *path`.
fn parse_plain(line: &[u8], algorithm: Algorithm) -> Option<ChecksumLine> {
    let (checksum, rest) = line.split_at(line.iter().position(u8::is_ascii_whitespace)?);
    let binary_mode_path = rest.strip_prefix(b" *");
    let path = binary_mode_path.unwrap_or(rest.trim_ascii_start()).to_vec();
    Some(ChecksumLine {
        checksum: decode_checksum(checksum, algorithm)?,
        path,
        is_md5sum_style: binary_mode_path.is_some(),
    })
}

/// `MD5 (path) = checksum`, as BSD and OpenSSL write it.
fn parse_tagged(line: &[u8], algorithm: Algorithm) -> Option<ChecksumLine> {
    let (prefix, checksum) = line.split_at(memchr::memrchr(b'=', line)?);
    let path = prefix[memchr::memchr(b'(', prefix)? + 1..].trim_ascii_end().strip_suffix(b")")?;
    let checksum = decode_checksum(checksum[1..].trim_ascii(), algorithm)?;
    Some(ChecksumLine { checksum, path: path.to_vec(), is_md5sum_style: true })
}

pub fn decode_checksum(hexadecimal: &[u8], algorithm: Algorithm) -> Option<Box<[u8]>> {
    let bits = match algorithm {
        Algorithm::Md5 => 128,
        Algorithm::Sha1 => 160,
        Algorithm::Sha224 => 224,
        Algorithm::Sha256 => 256,
        Algorithm::Sha384 => 384,
        Algorithm::Sha512 => 512,
    };
    hex::decode(hexadecimal).ok().filter(|bytes| bytes.len() * 8 == bits).map(Vec::into_boxed_slice)
}

fn unescape(path: &[u8]) -> Vec<u8> {
    replace_all(path, &[(b"\\\\", b'\\'), (b"\\n", b'\n'), (b"\\r", b'\r')])
}

/// Undoes BagIt's escapes. There are only these three, so `%7E` is part of a name.
pub fn percent_decode(path: &[u8]) -> Vec<u8> {
    replace_all(path, &[(b"%25", b'%'), (b"%0A", b'\n'), (b"%0D", b'\r')])
}

fn replace_all(mut text: &[u8], escapes: &[(&[u8], u8)]) -> Vec<u8> {
    let mut unescaped = Vec::with_capacity(text.len());
    while let [first, ..] = text {
        let starts = |escape: &[u8]| {
            text.get(..escape.len()).is_some_and(|s| s.eq_ignore_ascii_case(escape))
        };
        let escape = escapes.iter().find(|(escape, _)| starts(escape));
        let (length, byte) = escape.map_or((1, *first), |(escape, byte)| (escape.len(), *byte));
        unescaped.push(byte);
        text = &text[length..];
    }
    unescaped
}

#[cfg(test)]
mod tests {
    use proptest::{
        prelude::*,
        test_runner::{Config, RngSeed},
    };

    use super::*;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn a_name_survives_each_way_of_listing_it(
            checksum in any::<[u8; 16]>(),
            name in prop::collection::vec(prop::sample::select(b"an (=)*%\\\n\r\xE9".to_vec()), 0..12),
            style in 0..4usize,
        ) {
            let path = [b"d/", name.as_slice()].concat();
            let escaped: Vec<u8> = path.iter().flat_map(|byte| match byte {
                b'\\' | b'\n' | b'\r' => byte.escape_ascii().collect(),
                _ => vec![*byte],
            }).collect();
            let hex = hex::encode_upper(checksum);
            let (before, after) = [
                (format!("\\{hex}  "), "\n".to_owned()),
                (format!("\\{hex} *"), "\r\n".to_owned()),
                (format!("\\{hex}\t"), String::new()),
                ("\\MD5 (".to_owned(), format!(") = {hex}\n")),
            ][style].clone();
            let text = [b"# made today\n", before.as_bytes(), &escaped, after.as_bytes()].concat();
            let lines: Vec<_> = parse_lines(&text, Algorithm::Md5).map(|(n, l)| (n, l.map(|l| (l.checksum, l.path)))).collect();
            prop_assert_eq!(lines, [(2, Some((checksum.into(), path)))]);
            prop_assert_eq!(parse_lines(&text, Algorithm::Sha1).next(), Some((2, None)));
        }
    }
}
