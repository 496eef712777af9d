//! Matches files against PRONOM, from DROID's binary and container signature files.
//! Reports formats as PRONOM lists them, and knows nothing of the media types that browsers need.

mod container;
mod droid_xml;
mod format_match;
mod index;
mod members;
mod pattern;
mod registry;
mod sequence;
mod signature_files;
mod supplement;
#[cfg(test)]
mod tests;
mod window;

use std::{
    cmp::Reverse,
    collections::{HashMap, HashSet},
    fs,
    fs::File,
    os::unix::fs::FileExt,
};

use anyhow::{Context, Result};
use container::ContainerSignature;
use format_match::FormatMatch;
use index::SignatureIndex;
pub(super) use members::{ContainerMembers, catch_panic};
pub(super) use registry::PronomFormat;
use registry::{FormatIndex, FormatRegistry};
use sequence::MatchResult;
pub(super) use signature_files::{
    SignatureFile, SignatureKind, SignatureScan, SignatureSet, date_in,
};
pub(super) use window::ByteWindow;

use super::sample::WINDOW_BYTES;

/// How much of each end is read from the file when the sample is too short to decide.
const DEEP_WINDOW_BYTES: u64 = 8 << 20;

#[derive(Debug)]
pub(crate) struct Pronom {
    registry: FormatRegistry,
    index: SignatureIndex,
    containers: Vec<ContainerSignature>,
    /// Formats that have no signature of either kind, by extension.
    without_signature: HashMap<String, Vec<FormatIndex>>,
}

impl Pronom {
    pub(crate) fn compile(files: &SignatureSet) -> Result<Self> {
        let read_error = |file: &SignatureFile| format!("cannot read {}", file.path.display());
        let binary = &files.binary;
        let xml = fs::read_to_string(&binary.path).with_context(|| read_error(binary))?;
        let mut registry = FormatRegistry::parse(&xml).with_context(|| read_error(binary))?;
        supplement::add_binary_signatures(&mut registry);
        let mut containers = Vec::new();
        if let Some(file) = &files.container {
            let xml = fs::read_to_string(&file.path).with_context(|| read_error(file))?;
            let (signatures, skipped) =
                container::parse(&xml, &registry).with_context(|| read_error(file))?;
            containers = signatures;
            registry.skipped += skipped;
        }
        Ok(Self::new(registry, containers))
    }

    fn new(registry: FormatRegistry, containers: Vec<ContainerSignature>) -> Self {
        let with_signature = registry.signatures.iter().map(|(format, _)| *format);
        let with_signature: HashSet<_> =
            with_signature.chain(containers.iter().map(|c| c.format)).collect();
        let mut without_signature: HashMap<_, Vec<_>> = HashMap::new();
        for (position, format) in registry.formats.iter().enumerate() {
            for extension in
                format.extensions.iter().filter(|_| !with_signature.contains(&position))
            {
                without_signature.entry(extension.clone()).or_default().push(position);
            }
        }
        let index =
            SignatureIndex::new(registry.signatures.iter().map(|(_, s)| s), WINDOW_BYTES as u64);
        Self { registry, index, containers, without_signature }
    }

    /// How many signatures are in use, and how many were skipped for an unknown notation.
    pub(crate) fn count_signatures(&self) -> (usize, usize) {
        (self.registry.signatures.len() + self.containers.len(), self.registry.skipped)
    }

    pub(crate) fn format_by_puid(&self, puid: &str) -> Option<&PronomFormat> {
        self.registry.by_puid.get(puid).map(|&position| &self.registry.formats[position])
    }

    /// The format with this extension and no signature, if there is exactly one.
    pub(crate) fn by_extension(&self, extension: &str) -> Option<&PronomFormat> {
        let &[only] = self.without_signature.get(extension)?.as_slice() else { return None };
        Some(&self.registry.formats[only])
    }

    /// The format that a container's members match, with the evidence.
    pub(crate) fn by_container_members(
        &self,
        members: &mut ContainerMembers<'_>,
        extension: &str,
    ) -> Option<(&PronomFormat, String)> {
        let matches = self.containers.iter().filter_map(|signature| signature.find(members));
        self.choose_best(matches.collect(), extension)
    }

    /// The format that the bytes match, with the evidence. More of `file` is read only when a
    /// signature that could change the answer matches as far as `window` goes.
    pub(crate) fn by_bytes(
        &self,
        window: &ByteWindow<'_>,
        file: &File,
        extension: &str,
    ) -> Option<(&PronomFormat, String)> {
        let mut matches = Vec::new();
        let mut undecided = Vec::new();
        for position in self.index.candidates(window) {
            match self.registry.signatures[position].1.find(window) {
                MatchResult::Found(offset) => matches.push(self.byte_match(position, offset)),
                MatchResult::Undecided => undecided.push(position),
                MatchResult::Absent => {}
            }
        }
        undecided.retain(|&position| self.could_win(position, &matches));
        if !undecided.is_empty()
            && let Some((head, tail)) = read_deep(file, window.size())
        {
            let deep = ByteWindow::new(&head, tail.as_ref().unwrap_or(&head), window.size());
            for position in undecided {
                if let MatchResult::Found(offset) = self.registry.signatures[position].1.find(&deep)
                {
                    matches.push(self.byte_match(position, offset));
                }
            }
        }
        self.choose_best(matches, extension)
    }

    fn byte_match(&self, signature: usize, offset: u64) -> FormatMatch {
        let (format, signature) = &self.registry.signatures[signature];
        FormatMatch {
            format: *format,
            weight: signature.weight(),
            evidence: format!("byte match at {offset}"),
        }
    }

    /// Whether a match of `signature` could change the result. One with no anchored sequence is
    /// undecided for every large file, so it does not justify a second read.
    fn could_win(&self, signature: usize, matches: &[FormatMatch]) -> bool {
        let (format, signature) = &self.registry.signatures[signature];
        let is_anchored = signature
            .sequences
            .iter()
            .any(|s| s.steps.first().is_some_and(|step| !step.gap.is_unbounded()));
        let outranks = |candidate: &FormatMatch| {
            self.registry.formats[*format].outranks.contains(&candidate.format)
        };
        is_anchored && (matches.is_empty() || matches.iter().any(outranks))
    }

    /// Chooses by PRONOM's priorities, then by the extension, then by the number of bytes checked.
    fn choose_best(
        &self,
        matches: Vec<FormatMatch>,
        extension: &str,
    ) -> Option<(&PronomFormat, String)> {
        let formats = &self.registry.formats;
        let matched_formats: Vec<_> = matches.iter().map(|candidate| candidate.format).collect();
        let best = matches.into_iter().max_by_key(|&FormatMatch { format, weight, .. }| {
            let is_outranked = matched_formats
                .iter()
                .any(|&other| other != format && formats[other].outranks.contains(&format));
            let has_extension = formats[format].extensions.iter().any(|known| known == extension);
            (!is_outranked, has_extension, weight, Reverse(format))
        })?;
        Some((&formats[best.format], best.evidence))
    }
}

/// How many signatures of a file can be used, and how many are in an unknown notation.
pub(super) fn count_signatures_in(kind: SignatureKind, xml: &str) -> Result<(usize, usize)> {
    match kind {
        SignatureKind::Binary => {
            FormatRegistry::parse(xml).map(|registry| (registry.signatures.len(), registry.skipped))
        }
        SignatureKind::Container => container::parse_mapped(xml, |_| Some(0))
            .map(|(signatures, skipped)| (signatures.len(), skipped)),
    }
}

/// Reads the whole of a file, or else a long head and a long tail.
fn read_deep(file: &File, size: u64) -> Option<(Vec<u8>, Option<Vec<u8>>)> {
    let read = |offset, len: u64| {
        let mut bytes = vec![0; len as usize];
        file.read_exact_at(&mut bytes, offset).ok().map(|()| bytes)
    };
    if size <= 2 * DEEP_WINDOW_BYTES {
        return Some((read(0, size)?, None));
    }
    Some((read(0, DEEP_WINDOW_BYTES)?, Some(read(size - DEEP_WINDOW_BYTES, DEEP_WINDOW_BYTES)?)))
}
