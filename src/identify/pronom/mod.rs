//! Matches files against PRONOM, from DROID's binary and container signature files.
//! Says what PRONOM says; making that fit for browsers is left to the module above.

mod container;
mod droid;
mod index;
mod later;
mod members;
mod pattern;
mod registry;
mod release;
mod sequence;
#[cfg(test)]
mod tests;
mod window;

use std::{
    cmp::Reverse,
    collections::{HashMap, HashSet},
    fs::{
        File, {self},
    },
    os::unix::fs::FileExt,
};

use anyhow::{Context, Result};
use container::ContainerSignature;
use index::Index;
pub use members::{Members, contained};
pub use registry::Registered;
use registry::{FormatNumber, Registry};
pub use release::Release;
use sequence::Verdict;
pub use window::Window;

use super::sample::WINDOW;

/// How much of each end is read again when the sample cannot decide.
const DEEP_WINDOW: u64 = 8 << 20;

#[derive(Debug)]
pub struct Pronom {
    registry: Registry,
    index: Index,
    containers: Vec<ContainerSignature>,
    /// Formats that have no signature of either kind, by extension.
    unsigned: HashMap<String, Vec<FormatNumber>>,
}

#[derive(Debug)]
struct Match {
    format: FormatNumber,
    weight: usize,
    evidence: String,
}

impl Pronom {
    pub fn compile(release: &Release) -> Result<Self> {
        let unreadable =
            |file: &release::SignatureFile| format!("cannot read {}", file.path.display());
        let binary = &release.binary;
        let xml = fs::read_to_string(&binary.path).with_context(|| unreadable(binary))?;
        let mut registry = Registry::parse(&xml).with_context(|| unreadable(binary))?;
        later::add_binary(&mut registry);
        let mut containers = Vec::new();
        if let Some(file) = &release.container {
            let xml = fs::read_to_string(&file.path).with_context(|| unreadable(file))?;
            let (signatures, skipped) =
                container::parse(&xml, &registry).with_context(|| unreadable(file))?;
            containers = signatures;
            registry.skipped += skipped;
        }
        Ok(Self::new(registry, containers))
    }

    fn new(registry: Registry, containers: Vec<ContainerSignature>) -> Self {
        let signed = registry.signatures.iter().map(|(format, _)| *format);
        let signed: HashSet<_> = signed.chain(containers.iter().map(|c| c.format)).collect();
        let mut unsigned: HashMap<_, Vec<_>> = HashMap::new();
        for (number, format) in registry.formats.iter().enumerate() {
            for extension in format.extensions.iter().filter(|_| !signed.contains(&number)) {
                unsigned.entry(extension.clone()).or_default().push(number);
            }
        }
        let index = Index::new(registry.signatures.iter().map(|(_, s)| s), WINDOW as u64);
        Self { registry, index, containers, unsigned }
    }

    /// How many signatures are in use, and how many could not be understood.
    pub fn counts(&self) -> (usize, usize) {
        (self.registry.signatures.len() + self.containers.len(), self.registry.skipped)
    }

    pub fn format(&self, puid: &str) -> Option<&Registered> {
        self.registry.by_puid.get(puid).map(|&number| &self.registry.formats[number])
    }

    /// The one format with this extension that no signature could have shown.
    pub fn by_extension(&self, extension: &str) -> Option<&Registered> {
        let &[only] = self.unsigned.get(extension)?.as_slice() else { return None };
        Some(&self.registry.formats[only])
    }

    /// The format that a container's members show, with the evidence.
    pub fn by_members(
        &self,
        members: &mut Members<'_>,
        extension: &str,
    ) -> Option<(&Registered, String)> {
        let matches = self.containers.iter().filter_map(|signature| signature.find(members));
        self.best(matches.collect(), extension)
    }

    /// The format that the bytes show, with the evidence. More of `file` is read only when a
    /// signature that could change the answer matches as far as `window` goes.
    pub fn by_bytes(
        &self,
        window: &Window<'_>,
        file: &File,
        extension: &str,
    ) -> Option<(&Registered, String)> {
        let (mut matches, mut unseen) = (Vec::new(), Vec::new());
        for number in self.index.candidates(window) {
            match self.registry.signatures[number].1.find(window) {
                Verdict::Found(at) => matches.push(self.byte_match(number, at)),
                Verdict::Unseen => unseen.push(number),
                Verdict::Absent => {}
            }
        }
        unseen.retain(|&number| self.could_win(number, &matches));
        if !unseen.is_empty()
            && let Some((head, tail)) = read_deep(file, window.size())
        {
            let deep = Window::new(&head, tail.as_ref().unwrap_or(&head), window.size());
            for number in unseen {
                if let Verdict::Found(at) = self.registry.signatures[number].1.find(&deep) {
                    matches.push(self.byte_match(number, at));
                }
            }
        }
        self.best(matches, extension)
    }

    fn byte_match(&self, signature: usize, at: u64) -> Match {
        let (format, signature) = &self.registry.signatures[signature];
        Match {
            format: *format,
            weight: signature.weight(),
            evidence: format!("byte match at {at}"),
        }
    }

    /// A signature with no part tied to an end is undecided on every large file, and is not worth
    /// a second read of each.
    fn could_win(&self, signature: usize, matches: &[Match]) -> bool {
        let (format, signature) = &self.registry.signatures[signature];
        let is_tied =
            signature.0.iter().any(|s| s.steps.first().is_some_and(|step| !step.gap.is_open()));
        let outranks =
            |found: &Match| self.registry.formats[*format].outranks.contains(&found.format);
        is_tied && (matches.is_empty() || matches.iter().any(outranks))
    }

    /// PRONOM's priorities decide; then the extension; then the number of bytes checked.
    fn best(&self, matches: Vec<Match>, extension: &str) -> Option<(&Registered, String)> {
        let formats = &self.registry.formats;
        let found: Vec<_> = matches.iter().map(|found| found.format).collect();
        let best = matches.into_iter().max_by_key(|&Match { format, weight, .. }| {
            let is_outranked = found
                .iter()
                .any(|&other| other != format && formats[other].outranks.contains(&format));
            let is_named = formats[format].extensions.iter().any(|known| known == extension);
            (!is_outranked, is_named, weight, Reverse(format))
        })?;
        Some((&formats[best.format], best.evidence))
    }
}

/// The whole of a file, or a long head and tail.
fn read_deep(file: &File, size: u64) -> Option<(Vec<u8>, Option<Vec<u8>>)> {
    let read = |offset, len: u64| {
        let mut bytes = vec![0; len as usize];
        file.read_exact_at(&mut bytes, offset).ok().map(|()| bytes)
    };
    if size <= 2 * DEEP_WINDOW {
        return Some((read(0, size)?, None));
    }
    Some((read(0, DEEP_WINDOW)?, Some(read(size - DEEP_WINDOW, DEEP_WINDOW)?)))
}
