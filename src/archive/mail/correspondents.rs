//! The people in a version's mail, with the addresses that staff have merged. Only for staff.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use super::{
    Mail,
    index::{IndexedMessage, MailIndex, address_key},
};
use crate::{
    access::View,
    archive::error::{RequestError, Result, ensure},
    catalogue::AddressMerge,
    model::{Correspondent, Position},
};

#[derive(Debug)]
pub(crate) struct Person {
    pub name: String,
    /// Never empty. The one that sent the most comes first.
    pub addresses: Vec<PersonAddress>,
}

#[derive(Debug)]
pub(crate) struct PersonAddress {
    /// What filters and forms call it.
    pub key: String,
    pub written: Correspondent,
    /// Who last merged or split it, and when.
    pub change: Option<AddressMerge>,
}

impl Person {
    /// Any of a person's addresses stands for all of them.
    pub fn key(&self) -> &str {
        self.addresses.first().map_or("", |address| &address.key)
    }

    /// Whether each of `words`, in lower case, is in one of the names or addresses.
    fn has_words(&self, words: &[String]) -> bool {
        let has = |address: &PersonAddress, word: &str| {
            address.key.contains(word)
                || address.written.name.as_ref().is_some_and(|it| it.to_lowercase().contains(word))
        };
        words.iter().all(|word| self.addresses.iter().any(|address| has(address, word)))
    }
}

/// How many messages one person has a part in.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct MessageCounts {
    pub sent: u64,
    pub received: u64,
    /// A message to oneself counts once.
    pub either: u64,
}

#[derive(Debug)]
pub(crate) struct Correspondents {
    pub mail: Arc<MailIndex>,
    /// In the order of their names. A person's number is an index into this.
    pub people: Vec<Person>,
    /// For each of the index's correspondents.
    person_of: Vec<usize>,
    by_key: HashMap<String, usize>,
    revision: i64,
}

impl Correspondents {
    fn new(mail: Arc<MailIndex>, merges: Vec<AddressMerge>, revision: i64) -> Self {
        let mut merges: HashMap<_, _> =
            merges.into_iter().map(|it| (it.address.clone(), it)).collect();
        let mut sent = vec![0_u32; mail.correspondents.len()];
        mail.messages.iter().filter_map(|it| it.from).for_each(|from| sent[from as usize] += 1);
        let mut by_activity = Vec::from_iter(mail.correspondents.iter().zip(sent));
        by_activity.sort_by_key(|&(_, sent)| std::cmp::Reverse(sent));

        let mut groups: Vec<Vec<PersonAddress>> = Vec::new();
        let mut merged_groups = HashMap::new();
        for (written, _) in by_activity {
            let key = address_key(written).unwrap_or_default();
            let change = merges.remove(&key);
            let group = match change.as_ref().and_then(|it| it.person) {
                Some(person) => *merged_groups.entry(person).or_insert(groups.len()),
                None => groups.len(),
            };
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(PersonAddress { key, written: written.clone(), change });
        }
        let person = |addresses: Vec<PersonAddress>| {
            let name = addresses.iter().find_map(|it| it.written.name.clone());
            let name = name.or_else(|| addresses.first()?.written.address.clone());
            Person { name: name.unwrap_or_default(), addresses }
        };
        let mut people: Vec<_> = groups.into_iter().map(person).collect();
        people.sort_by_cached_key(|person| person.name.to_lowercase());

        let mut by_key = HashMap::new();
        for (number, person) in people.iter().enumerate() {
            by_key.extend(person.addresses.iter().map(|address| (address.key.clone(), number)));
        }
        let person_of = |written| by_key[&address_key(written).unwrap_or_default()];
        let person_of = mail.correspondents.iter().map(person_of).collect();
        Self { mail, people, person_of, by_key, revision }
    }

    /// The number of the person who has `address`, in any case of letters.
    pub fn find(&self, address: &str) -> Result<usize, RequestError> {
        let unknown = || RequestError::Unknown(format!("no message is from or to \"{address}\""));
        self.by_key.get(&address.trim().to_lowercase()).copied().ok_or_else(unknown)
    }

    pub fn person_of(&self, written: &Correspondent) -> Option<&Person> {
        self.people.get(*self.by_key.get(&address_key(written)?)?)
    }

    pub fn sender(&self, message: &IndexedMessage) -> Option<usize> {
        message.from.map(|from| self.person_of[from as usize])
    }

    pub fn recipients(&self, message: &IndexedMessage) -> impl Iterator<Item = usize> {
        message.recipients.iter().map(|&to| self.person_of[to as usize])
    }

    /// The people who have all the words of `search`, by name, with their counts among the
    /// messages whose position `is_counted`.
    pub fn search(
        &self,
        search: &str,
        is_counted: impl Fn(Position) -> bool,
    ) -> Vec<(&Person, MessageCounts)> {
        let words = Vec::from_iter(search.split_whitespace().map(str::to_lowercase));
        let people = self.people.iter().zip(self.count_messages(is_counted));
        people.filter(|(person, _)| person.has_words(&words)).collect()
    }

    fn count_messages(&self, is_counted: impl Fn(Position) -> bool) -> Vec<MessageCounts> {
        let mut counts = vec![MessageCounts::default(); self.people.len()];
        let mut recipients = Vec::new();
        for message in self.mail.messages.iter().filter(|it| is_counted(it.position)) {
            recipients.clear();
            recipients.extend(self.recipients(message));
            recipients.sort_unstable();
            recipients.dedup();
            for &person in &recipients {
                counts[person].received += 1;
                counts[person].either += 1;
            }
            if let Some(person) = self.sender(message) {
                counts[person].sent += 1;
                counts[person].either += u64::from(!recipients.contains(&person));
            }
        }
        counts
    }
}

impl Mail {
    pub async fn correspondents(&self, view: &View) -> Result<Arc<Correspondents>> {
        let merges = self.catalogue.correspondent_merges();
        let revision = merges.revision(view.accession.id).await?;
        let mail = self.index(view).await?;
        let is_current =
            |it: &Arc<Correspondents>| it.revision == revision && Arc::ptr_eq(&it.mail, &mail);
        if let Some(cached) = self.correspondents.get(&view.version.id).filter(is_current) {
            return Ok(cached);
        }
        let merges = merges.newest(view.accession.id).await?;
        let correspondents = Arc::new(Correspondents::new(mail, merges, revision));
        self.correspondents.insert(view.version.id, Arc::clone(&correspondents));
        Ok(correspondents)
    }

    /// Makes one person of the people who have `addresses`.
    pub async fn merge(&self, view: &View, addresses: &[&str], actor: &str) -> Result<()> {
        let keys = self.known_keys(view, addresses).await?;
        ensure!(keys.len() > 1, RequestError::Invalid("choose two or more people to merge".into()));
        Ok(self.catalogue.correspondent_merges().merge(view.accession.id, &keys, actor).await?)
    }

    /// Makes `address` a person of its own again.
    pub async fn split(&self, view: &View, address: &str, actor: &str) -> Result<()> {
        for key in self.known_keys(view, &[address]).await? {
            self.catalogue.correspondent_merges().split(view.accession.id, &key, actor).await?;
        }
        Ok(())
    }

    async fn known_keys(&self, view: &View, addresses: &[&str]) -> Result<Vec<String>> {
        let correspondents = self.correspondents(view).await?;
        let mut keys = HashSet::new();
        for address in addresses {
            correspondents.find(address)?;
            keys.insert(address.trim().to_lowercase());
        }
        Ok(Vec::from_iter(keys))
    }
}
