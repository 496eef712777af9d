//! Parses a METS file, with PREMIS 2 or 3 in it. Knows nothing of the files on disk.

mod access;
mod descriptions;
mod files;
mod reduce;
mod structure;
mod xml;

use std::io::Read;

pub use files::{MetsFile, UUID_LENGTH};
use roxmltree::Document;
pub use structure::Structure;

use super::statement::EntryStatement;

#[derive(Debug)]
pub struct Mets {
    pub files: Vec<MetsFile>,
    pub structure: Structure,
    /// What may affect access, each with the id of its section.
    pub access: Vec<(String, EntryStatement)>,
}

impl Mets {
    pub fn read(file: impl Read) -> Result<Self, String> {
        let xml = reduce::reduce(file)?;
        let document = Document::parse(&xml).map_err(|error| error.to_string())?;
        let mets = document.descendants().find(|node| xml::has_name(node, "mets"));
        let mets = mets.unwrap_or(document.root_element());
        let descriptive = descriptions::DescriptiveSections::index(mets);
        let mut files = files::parse(mets, &descriptive);
        let structure = structure::parse(mets, &descriptive, &mut files);
        Ok(Self { files, structure, access: access::parse(&document)? })
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(15), failure_persistence: None, cases: 64, ..Default::default()
        })]

        #[test]
        fn files_follow_their_order_however_the_map_lists_them(listed in Just(Vec::from_iter(1..12)).prop_shuffle()) {
            let each = |element: fn(&u32) -> String| listed.iter().map(element).collect::<String>();
            let files = each(|n| format!("<file ID='f{n}'><FLocat href='{n}'/></file>"));
            let plain = each(|n| format!("<div><fptr FILEID='f{n}'/></div>"));
            let pages = each(|n| format!("<div ORDER='{n}' LABEL='p{n}'><fptr><area FILEID='f{n}'/></fptr></div>"));
            let xml = format!(
                "<mets><fileSec>{files}</fileSec><structMap TYPE='physical'><div>{plain}</div></structMap>\
                 <structMap TYPE='logical'><div>{pages}</div></structMap></mets>"
            );
            let Structure { sequence, labels, .. } = Mets::read(xml.as_bytes()).unwrap().structure;
            prop_assert_eq!(&sequence[..11], Vec::from_iter((1..12).map(|n| n.to_string())));
            prop_assert_eq!(labels["7"].as_deref(), Some("p7"));
        }
    }
}
