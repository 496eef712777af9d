//! The members of a container or a disk image, gathered up to the limit and set as a table.

use chrono::NaiveDate;

use crate::{
    model::{Cause, Failure, Layout, human_size},
    render::{
        renderer::{Job, Made},
        renderers::{table, written},
    },
    transfer::encoding::decode,
};

pub struct Member {
    /// Its path inside, in whatever encoding the container used.
    pub name: Vec<u8>,
    /// `None` for a folder or a link.
    pub size: Option<u64>,
    pub modified: Option<NaiveDate>,
}

pub struct Listing {
    pub members: Vec<Member>,
    most: u32,
}

impl Listing {
    pub fn new(most: u32) -> Self {
        Self { members: Vec::new(), most }
    }

    pub fn add(&mut self, mut member: Member) -> Result<(), Failure> {
        if self.members.len() >= self.most as usize {
            let message = format!("Only its first {} members are listed.", self.most);
            return Err(Failure::new(Cause::TooLarge, message));
        }
        member.name.truncate(4096);
        member.name.iter_mut().filter(|byte| byte.is_ascii_control()).for_each(|byte| *byte = b' ');
        self.members.push(member);
        Ok(())
    }

    /// What was listed before a failure is kept with it.
    pub fn into_made(self, job: &Job<'_>, listed: Result<(), Failure>) -> Result<Made, Failure> {
        if self.members.is_empty() {
            let empty = || Failure::new(Cause::Empty, "The container has no members.");
            return Err(listed.err().unwrap_or_else(empty));
        }
        // One name is too short to guess an encoding from, so all are decoded together.
        let legacy = self.members.iter().filter(|member| str::from_utf8(&member.name).is_err());
        let legacy = legacy.flat_map(|member| member.name.iter().chain(b"\n").copied());
        let legacy = decode(&legacy.collect::<Vec<u8>>());
        let mut legacy = legacy.lines();

        let mut text = String::from("Name\tSize\tModified\n");
        let mut excerpt = text.clone();
        let mut shown = 0;
        for Member { name, size, modified } in &self.members {
            let name = str::from_utf8(name).ok().or_else(|| legacy.next()).unwrap_or_default();
            let sum = size.map(human_size).unwrap_or_default();
            let date = modified.map(|date| date.to_string()).unwrap_or_default();
            text.extend([name, "\t", &sum, "\t", &date, "\n"]);
            let is_telling = size.is_some() && !name.starts_with("__MACOSX/");
            if shown < table::ROWS && (is_telling || self.members.len() < table::ROWS) {
                excerpt += &table::excerpt_row([tail(name), &sum, &date]);
                shown += 1;
            }
        }
        let mut made = written::typeset(job, Layout::Table, text, false)?;
        made.excerpt = (shown > 0).then_some(excerpt);
        made.derivative.failure = listed.err();
        Ok(made)
    }
}

/// As many of a path's last parts as a cell can show.
fn tail(mut path: &str) -> &str {
    while path.chars().count() > table::CELL
        && let Some((_, rest)) = path.split_once('/').filter(|(_, rest)| !rest.is_empty())
    {
        path = rest;
    }
    path
}
