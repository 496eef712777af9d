//! Lists each correspondent once, however their name is spelt from one message to the next.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::model::{Correspondent, tokenizer};

/// The most names kept for one address. A mailing list sends under many.
const MAX_NAMES_OF_ADDRESS: usize = 50;
/// What follows a comma without being a given name.
const SUFFIXES: [&str; 10] = ["co", "esq", "ii", "iii", "inc", "jr", "ltd", "md", "phd", "sr"];

struct Name {
    text: String,
    words: BTreeSet<String>,
}

#[derive(Default)]
pub(super) struct People {
    /// Each address, or each name that came without one, with its names, in order of appearance.
    entries: Vec<(String, Vec<Name>)>,
    positions: HashMap<String, usize>,
}

impl People {
    pub(super) fn add(&mut self, person: &Correspondent) {
        let name = person.name.as_deref().map(|name| name.trim().trim_matches(['"', '\'']));
        let address = person.address.as_deref().filter(|address| address.contains('@'));
        let Some(key) = address.or(name).or(person.address.as_deref()) else { return };
        let at = *self.positions.entry(key.to_lowercase()).or_insert_with_key(|key| {
            self.entries.push((key.clone(), Vec::new()));
            self.entries.len() - 1
        });
        let Some(name) = name.filter(|name| !name.contains('@')) else { return };
        let words: BTreeSet<_> = tokenizer::normalized_words(name).map(|it| it.0.into()).collect();
        let names = &mut self.entries[at].1;
        if !words.is_empty() && !names.iter().any(|known| words.is_subset(&known.words)) {
            names.retain(|known| !known.words.is_subset(&words));
            names.push(Name { text: given_name_first(name), words });
            names.truncate(MAX_NAMES_OF_ADDRESS);
        }
    }

    /// An address stands for a person who is never named.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let mut seen = HashSet::new();
        self.entries.iter().flat_map(move |(address, names)| match names.as_slice() {
            [] => vec![address.as_str()],
            _ => names.iter().filter(|it| seen.insert(&it.words)).map(|it| &*it.text).collect(),
        })
    }
}

fn given_name_first(name: &str) -> String {
    let is_suffix = |text: &str| SUFFIXES.contains(&&*text.replace('.', "").to_lowercase());
    match name.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [family, given] if !is_suffix(given) && !given.contains('(') => format!("{given} {family}"),
        _ => name.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_person_has_one_spelling() {
        let mut people = People::default();
        for (name, address) in [
            (None, "JS@example.org"),
            (Some("John"), "js@example.org"),
            (Some("Smith, John"), "js@example.org"),
            (Some("'JOHN SMITH'"), "john@example.com"),
            (Some("Al King, Jr."), "al@example.org"),
            (None, "desk@example.org"),
        ] {
            people
                .add(&Correspondent { name: name.map(Into::into), address: Some(address.into()) });
        }
        let names: Vec<_> = people.names().collect();
        assert_eq!(names, ["John Smith", "Al King, Jr.", "desk@example.org"]);
    }
}
