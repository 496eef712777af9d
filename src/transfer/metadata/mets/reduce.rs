//! Streams a METS file, and keeps only the elements that fonds reads. Nearly all of an AIP's METS
//! is events and the output of tools, so gigabytes become less than a kilobyte for each file.

use std::io::{BufRead, BufReader, Read};

use quick_xml::{
    Reader, escape,
    events::{BytesStart, Event},
};

use crate::tabular::encoding;

/// A file up to this size may be in any encoding. A larger one must be in UTF-8.
const MAX_DECODED_BYTES: u64 = 32 << 20;
/// For one tag or text, which is held in memory whole.
const MAX_TOKEN_BYTES: u64 = 128 << 20;
const MAX_KEPT_BYTES: usize = 512 << 20;
/// The parser of the result is recursive.
const MAX_DEPTH: usize = 300;

const ATTRIBUTES: [&str; 20] = [
    "ID",
    "ADMID",
    "DMDID",
    "FILEID",
    "GROUPID",
    "CONTENTIDS",
    "USE",
    "STATUS",
    "CREATED",
    "TYPE",
    "LABEL",
    "ORDER",
    "LOCTYPE",
    "CHECKSUM",
    "CHECKSUMTYPE",
    "MDTYPE",
    "OTHERMDTYPE",
    "type",
    "href",
    "lang",
];

/// What is kept inside an element.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    Elements,
    ElementsAndText,
    /// In a `techMD`: only a file's identifier, checksums and original name.
    PremisFacts,
    Nothing,
}

impl Keep {
    /// Whether a child of this name is kept, and what is kept inside it.
    fn child(self, name: &str) -> (bool, Self) {
        match (self, name) {
            (Self::Nothing, _) | (_, "binData" | "objectCharacteristicsExtension") => {
                (false, Self::Nothing)
            }
            (Self::Elements, "digiprovMD" | "sourceMD" | "metsHdr" | "FContent") => {
                (false, Self::Nothing)
            }
            (Self::Elements, "dmdSec" | "rightsMD")
            | (Self::PremisFacts, "fixity" | "originalName" | "objectIdentifierValue") => {
                (true, Self::ElementsAndText)
            }
            (Self::Elements, "techMD") => (true, Self::PremisFacts),
            (Self::PremisFacts, _) => (false, self),
            _ => (true, self),
        }
    }
}

/// Returns XML without namespaces.
pub fn reduce(mut file: impl Read) -> Result<String, String> {
    let mut start = Vec::new();
    let read = file.by_ref().take(MAX_DECODED_BYTES + 1).read_to_end(&mut start);
    match read.map_err(|error| error.to_string())? as u64 {
        ..=MAX_DECODED_BYTES => reduce_utf8(encoding::decode(&start).as_bytes()),
        _ => reduce_utf8(BufReader::with_capacity(1 << 16, start.as_slice().chain(file))),
    }
}

fn reduce_utf8(input: impl BufRead) -> Result<String, String> {
    let mut reader = Reader::from_reader(input.take(0));
    reader.config_mut().expand_empty_elements = true;
    let mut kept = String::new();
    let mut buffer = Vec::new();
    let mut open: Vec<(bool, Keep)> = Vec::new();
    loop {
        buffer.clear();
        reader.get_mut().set_limit(MAX_TOKEN_BYTES);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            return Err(format!("it has a text of more than {} MiB", MAX_TOKEN_BYTES >> 20));
        }
        let keep = open.last().map_or(Keep::Elements, |parent| parent.1);
        let keeps_text = keep == Keep::ElementsAndText;
        match event.map_err(|error| error.to_string())? {
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(format!("its elements are more than {MAX_DEPTH} deep"));
            }
            Event::Start(tag) => {
                let (is_kept, inside) = keep.child(tag.local_name().into_inner());
                if is_kept {
                    write_start(&mut kept, &tag)?;
                }
                open.push((is_kept, inside));
            }
            Event::End(tag) => {
                let (is_kept, _) = open.pop().ok_or("it closes an element that is not open")?;
                if is_kept {
                    kept.extend(["</", tag.local_name().into_inner(), ">"]);
                }
            }
            Event::Text(text) if keeps_text => kept.push_str(&text),
            Event::CData(text) if keeps_text => kept.push_str(&escape::escape(&*text)),
            // An entity that a DTD declares could stand for a whole section. The parser rejects it.
            Event::GeneralRef(name) if keeps_text || keep == Keep::Elements => {
                kept.extend(["&", &name, ";"])
            }
            Event::Eof if open.is_empty() => return Ok(kept),
            Event::Eof => return Err("it is cut short".to_owned()),
            _ => {}
        }
        if kept.len() > MAX_KEPT_BYTES {
            let limit = MAX_KEPT_BYTES >> 20;
            return Err(format!("it has more than {limit} MiB of files, descriptions and rights"));
        }
    }
}

fn write_start(kept: &mut String, tag: &BytesStart<'_>) -> Result<(), String> {
    kept.extend(["<", tag.local_name().into_inner()]);
    let mut is_written = [false; ATTRIBUTES.len()];
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| error.to_string())?;
        let name = attribute.key.local_name().into_inner();
        let is_ours = attribute.key.prefix().is_none() || matches!(name, "href" | "lang");
        if let Some(index) = ATTRIBUTES.iter().position(|known| is_ours && *known == name)
            && !std::mem::replace(&mut is_written[index], true)
        {
            kept.extend([" ", name, "=\"", &attribute.value.replace('"', "&quot;"), "\""]);
        }
    }
    kept.push('>');
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io;

    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn a_file_too_large_to_decode_is_streamed_and_its_events_are_dropped() {
        let events = io::repeat(b' ').take(MAX_DECODED_BYTES);
        let file = b"<m:mets><m:digiprovMD>".chain(events).chain(&b"</m:digiprovMD></m:mets>"[..]);
        assert_eq!(reduce(file).unwrap(), "<mets></mets>");
    }

    #[test]
    fn deep_nesting_is_refused() {
        let error = reduce("<div>".repeat(100_000).as_bytes()).unwrap_err();
        assert!(error.contains("deep"), "{error}");
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn a_name_survives_and_a_file_that_is_cut_short_is_refused(name in "[a-c<>&\"'é ]{1,12}", cut in 1..150_usize) {
            let escaped = escape::escape(name.as_str());
            let xml = format!(
                "<m:mets><m:techMD><p:object><p:size>1</p:size><p:originalName>{escaped}</p:originalName>\
                 </p:object></m:techMD><m:FLocat x:type='simple' x:href='{escaped}'/></m:mets>"
            );
            let kept = reduce(xml.as_bytes()).unwrap();
            let document = roxmltree::Document::parse(&kept).unwrap();
            let values = document.descendants().filter_map(|node| match node.is_text() {
                true => node.text(),
                false => node.attribute("href"),
            });
            prop_assert_eq!(Vec::from_iter(values), [&name, &name]);
            prop_assert!(reduce(&xml.as_bytes()[..cut]).is_err());
        }
    }
}
