//! Reads lists of checksums: BagIt manifests, and what `md5sum` and its kin write.

use crate::model::Algorithm;

/// One line of a list.
#[derive(Debug, PartialEq, Eq)]
pub struct Listing {
    pub checksum: Box<[u8]>,
    pub path: Vec<u8>,
    /// Whether it is in a form of `md5sum` that BagIt does not have.
    pub is_md5sum_style: bool,
}

/// Each line that is not blank or a comment, with its number; `None` where it makes no sense.
pub fn lines(text: &[u8], algorithm: Algorithm) -> impl Iterator<Item = (usize, Option<Listing>)> {
    let text = text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text);
    let end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = (1..).zip(text.split(move |&byte| byte == end));
    lines.filter(|(_, line)| !matches!(line.trim_ascii(), [] | [0x1A] | [b'#' | b';', ..])).map(
        move |(number, line)| {
            (number, listing(line.strip_suffix(b"\r").unwrap_or(line), algorithm))
        },
    )
}

fn listing(line: &[u8], algorithm: Algorithm) -> Option<Listing> {
    let line = line.trim_ascii_start();
    let (is_escaped, line) = line.strip_prefix(b"\\").map_or((false, line), |rest| (true, rest));
    let mut listing = plain(line, algorithm).or_else(|| tagged(line, algorithm))?;
    if is_escaped {
        (listing.path, listing.is_md5sum_style) = (unescape(&listing.path), true);
    }
    (!listing.path.is_empty()).then_some(listing)
}

/// `checksum  path`, or `checksum *path`.
fn plain(line: &[u8], algorithm: Algorithm) -> Option<Listing> {
    let (checksum, rest) = line.split_at(line.iter().position(u8::is_ascii_whitespace)?);
    let marked = rest.strip_prefix(b" *");
    let path = marked.unwrap_or(rest.trim_ascii_start()).to_vec();
    Some(Listing {
        checksum: digest(checksum, algorithm)?,
        path,
        is_md5sum_style: marked.is_some(),
    })
}

/// `MD5 (path) = checksum`, as BSD and OpenSSL write it.
fn tagged(line: &[u8], algorithm: Algorithm) -> Option<Listing> {
    let (named, checksum) = line.split_at(memchr::memrchr(b'=', line)?);
    let path = named[memchr::memchr(b'(', named)? + 1..].trim_ascii_end().strip_suffix(b")")?;
    let checksum = digest(checksum[1..].trim_ascii(), algorithm)?;
    Some(Listing { checksum, path: path.to_vec(), is_md5sum_style: true })
}

fn digest(hexadecimal: &[u8], algorithm: Algorithm) -> Option<Box<[u8]>> {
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
    let mut plain = Vec::with_capacity(text.len());
    while let [first, ..] = text {
        let starts = |escape: &[u8]| {
            text.get(..escape.len()).is_some_and(|s| s.eq_ignore_ascii_case(escape))
        };
        let escape = escapes.iter().find(|(escape, _)| starts(escape));
        let (length, byte) = escape.map_or((1, *first), |(escape, byte)| (escape.len(), *byte));
        plain.push(byte);
        text = &text[length..];
    }
    plain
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
            let read: Vec<_> = lines(&text, Algorithm::Md5).map(|(n, l)| (n, l.map(|l| (l.checksum, l.path)))).collect();
            prop_assert_eq!(read, [(2, Some((checksum.into(), path)))]);
            prop_assert_eq!(lines(&text, Algorithm::Sha1).next(), Some((2, None)));
        }
    }
}
