//! The strings that must never reach a caller.

use std::collections::BTreeSet;

use regex::bytes::Regex;
use sha2::{Digest, Sha256};

use super::{
    callers::Caller,
    holdings::{SAMPLES, samples_in},
};
use crate::support::id_of;

pub struct Secrets {
    everywhere: Regex,
    /// The references of accessions that the public once saw. The stream of changes keeps them.
    outside_activity: Regex,
    /// What is inside the files, even for a caller whose role lists them all.
    contents: Regex,
    /// The authors of files that the caller may read. Only a report names them.
    authors: Regex,
}

impl Secrets {
    pub fn kept_from(caller: &Caller) -> Self {
        let mut everywhere = Vec::new();
        let mut outside_activity = Vec::new();
        let (mut contents, mut authors) = (Vec::new(), Vec::new());
        for sample in SAMPLES {
            if !caller.is_staff() {
                contents.push(sample.hidden_word());
                match caller.reads(sample) {
                    true => authors.push(sample.author()),
                    false => contents.extend([sample.author(), sample.date()]),
                }
            }
            if !caller.reads(sample) {
                everywhere.extend([sample.word(), hex::encode(Sha256::digest(sample.bytes()))]);
            }
            if !caller.knows(sample) {
                everywhere.extend(sample.copy_path().map(|path| id_of(sample.reference, &path)));
                everywhere.extend([
                    sample.name(),
                    sample.id(),
                    sample.folder(),
                    sample.folder_id(),
                ]);
            }
            if !caller.knows_accession(sample.reference) {
                // Without "PP/", whose slash an address may encode.
                let reference = sample.reference.trim_start_matches("PP/").to_owned();
                if samples_in(sample.reference).any(|sample| sample.was_ever_published()) {
                    outside_activity.push(reference);
                } else {
                    everywhere.push(reference);
                }
            }
        }
        let [everywhere, outside_activity, contents, authors] =
            [everywhere, outside_activity, contents, authors].map(|it| any_of(&it));
        Self { everywhere, outside_activity, contents, authors }
    }

    /// The hidden text, authors and dates in an `answer` that is not an original.
    pub fn contents_in(&self, answer: &[u8], is_report: bool) -> BTreeSet<String> {
        let matches = self
            .contents
            .find_iter(answer)
            .chain(self.authors.find_iter(answer).filter(|_| !is_report));
        matches.map(|found| String::from_utf8_lossy(found.as_bytes()).into_owned()).collect()
    }

    /// Those in `answer`, but for any that the caller wrote in `address`.
    pub fn found_in(&self, answer: &[u8], address: &str) -> BTreeSet<String> {
        let is_activity = address.starts_with("/iiif/activity");
        let references = self.outside_activity.find_iter(answer).filter(|_| !is_activity);
        let matches = self.everywhere.find_iter(answer).chain(references);
        let secrets = matches.map(|found| String::from_utf8_lossy(found.as_bytes()).into_owned());
        secrets.filter(|secret| !address.contains(secret)).collect()
    }
}

fn any_of(secrets: &[String]) -> Regex {
    const NOTHING: &str = "[a&&b]";
    Regex::new(&if secrets.is_empty() { NOTHING.into() } else { secrets.join("|") }).unwrap()
}
