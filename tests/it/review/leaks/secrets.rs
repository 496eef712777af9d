//! The strings that must never reach a caller.

use std::collections::BTreeSet;

use regex::bytes::Regex;
use sha2::{Digest, Sha256};

use super::{
    callers::Caller,
    holdings::{SAMPLES, samples_in},
};

pub struct Secrets {
    everywhere: Regex,
    /// The references of accessions that the public once saw. The stream of changes keeps them.
    outside_activity: Regex,
}

impl Secrets {
    pub fn kept_from(caller: &Caller) -> Self {
        let mut everywhere = Vec::new();
        let mut outside_activity = Vec::new();
        for sample in SAMPLES {
            if !caller.reads(sample) {
                everywhere.extend([sample.word(), hex::encode(Sha256::digest(sample.bytes()))]);
            }
            if !caller.knows(sample) {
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
        Self { everywhere: any_of(&everywhere), outside_activity: any_of(&outside_activity) }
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
