//! Follows each path through imports and re-exports, to what it names.

use std::{collections::BTreeMap, fmt};

use super::parse::{self, EXTERN_ROOT, Module, ReadFile, Segments};

pub struct Crate {
    pub modules: BTreeMap<Segments, Module>,
}

/// A module, or a name that it defines or imports.
#[derive(Clone, PartialEq)]
pub struct Location {
    pub module: Segments,
    pub name: Option<String>,
}

/// One path in the source.
pub struct Mention<'a> {
    pub from: &'a [String],
    pub file: &'a str,
    pub line: usize,
    /// Whether it is `pub use PATH::*`.
    pub is_glob_reexport: bool,
    /// Each import that it passes through, and then its definition if that is in this crate.
    pub trail: Vec<Location>,
    /// Where it ends, if in another crate.
    external: Option<Segments>,
}

impl Mention<'_> {
    /// What it depends on: the first place on its trail that is not its own module or one above.
    pub fn target(&self) -> Option<&Location> {
        self.trail.iter().find(|location| !self.from.starts_with(&location.module))
    }

    /// Its path in another crate, unless it gets there through a [`Self::target`].
    pub fn external(&self) -> Option<&[String]> {
        self.external.as_deref().filter(|_| self.target().is_none())
    }
}

impl Location {
    pub fn is_in(&self, top_module: &str) -> bool {
        self.module.first().is_some_and(|top| top == top_module)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("crate")?;
        self.module.iter().chain(&self.name).try_for_each(|segment| write!(f, "::{segment}"))
    }
}

impl Crate {
    pub fn parse(read: ReadFile<'_>) -> Self {
        Self { modules: parse::modules(read) }
    }

    /// In the order in which `lib.rs` declares them.
    pub fn top_modules(&self) -> &[String] {
        &self.modules[&Vec::new()].children
    }

    /// Every path outside `lib.rs`, which may name anything.
    pub fn mentions(&self) -> Vec<Mention<'_>> {
        let mut mentions = Vec::new();
        for (from, module) in self.modules.iter().filter(|(path, _)| !path.is_empty()) {
            let imports = module.imports.iter();
            let imports = imports.map(|it| (&it.path, it.line, it.is_public && it.name.is_none()));
            let others = module.paths.iter().map(|(path, line)| (path, *line, false));
            for (path, line, is_glob_reexport) in imports.chain(others) {
                let mut trail = Vec::new();
                let external = self.follow(from, path, Globs::Follow, &mut trail);
                let file = &module.file;
                mentions.push(Mention { from, file, line, is_glob_reexport, trail, external });
            }
        }
        mentions
    }

    /// Adds to `trail`, and returns the path if it leaves this crate.
    fn follow(
        &self,
        from: &[String],
        path: &[String],
        globs: Globs,
        trail: &mut Vec<Location>,
    ) -> Option<Segments> {
        let mut current = from.to_vec();
        for (at, segment) in path.iter().enumerate() {
            let module = &self.modules[&current];
            let rest = &path[at + 1..];
            let import = module.imports.iter().find(|import| import.name.as_ref() == Some(segment));
            match segment.as_str() {
                EXTERN_ROOT => return Some(rest.to_vec()),
                "crate" => current.clear(),
                "self" => {}
                "super" => drop(current.pop()),
                // After `pub use parse::parse`, only a path that goes on means the module.
                _ if module.children.contains(segment)
                    && (import.is_none() || !rest.is_empty()) =>
                {
                    current.push(segment.clone());
                }
                _ => {
                    let location =
                        Location { module: current.clone(), name: Some(segment.clone()) };
                    // After `use anyhow::anyhow`, the import's own path starts with its name.
                    let is_loop = trail.contains(&location);
                    let is_defined = module.definitions.contains_key(segment);
                    let source = match import {
                        _ if is_loop || is_defined && import.is_none() => None,
                        Some(import) => Some(import.path.clone()),
                        None if globs == Globs::Ignore => None,
                        None => self.glob_source(&current, segment, &mut Vec::new()),
                    };
                    if source.is_none() && at == 0 && !is_defined {
                        return Some(path.to_vec());
                    }
                    trail.push(location);
                    return self.follow(&current, &[&source?, rest].concat(), globs, trail);
                }
            }
        }
        trail.push(Location { module: current, name: None });
        None
    }

    /// The path by which one of the glob imports of `importer` brings in `name`.
    fn glob_source(
        &self,
        importer: &[String],
        name: &str,
        visited: &mut Vec<Segments>,
    ) -> Option<Segments> {
        visited.push(importer.to_vec());
        let globs = self.modules[importer].imports.iter().filter(|import| import.name.is_none());
        for glob in globs {
            let mut trail = Vec::new();
            self.follow(importer, &glob.path, Globs::Ignore, &mut trail);
            let Some(Location { module: path, name: None }) = trail.pop() else { continue };
            let module = &self.modules[&path];
            let imports = module.imports.iter().filter(|it| it.name.as_deref() == Some(name));
            let mut visibilities =
                imports.map(|it| it.is_public).chain(module.definitions.get(name).copied());
            if visibilities.any(|is_public| is_public || importer.starts_with(&path))
                || !visited.contains(&path) && self.glob_source(&path, name, visited).is_some()
            {
                return Some([&["crate".into()], path.as_slice(), &[name.into()]].concat());
            }
        }
        None
    }
}

/// The path of a glob is resolved without other globs, or that would never end.
#[derive(Clone, Copy, PartialEq)]
enum Globs {
    Follow,
    Ignore,
}
