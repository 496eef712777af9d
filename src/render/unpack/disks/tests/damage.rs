//! Images that are cut short or have wrong bytes, and sinks that refuse.

use std::{
    cell::RefCell,
    io::{self, Read},
    rc::Rc,
};

use proptest::{prelude::*, sample::Index, test_runner::TestRunner};

use super::*;
use crate::{
    model::Failure,
    render::{
        proptest_config::seeded,
        unpack::{
            disks::{
                file_systems::Reader,
                output::Output,
                region::{Region, Source},
                volumes,
            },
            member::MemberSink,
        },
    },
};

/// An image with some bytes changed, which notes where it is read.
struct Changed {
    image: Rc<Vec<u8>>,
    changes: Vec<(usize, u8)>,
    reads: Rc<RefCell<Vec<(usize, usize)>>>,
}

impl Source for Changed {
    fn fill(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.image.fill(offset, buffer)?;
        self.reads.borrow_mut().push((offset as usize, buffer.len()));
        for (at, byte) in &self.changes {
            if let Some(old) = at.checked_sub(offset as usize).and_then(|at| buffer.get_mut(at)) {
                *old = *byte;
            }
        }
        Ok(())
    }
}

/// Takes `room` members, and checks that a file which reads to its end has its declared size.
struct Checking {
    room: usize,
    refusals: usize,
}

impl MemberSink for Checking {
    fn wants_bytes(&self) -> bool {
        true
    }

    fn add(&mut self, member: MemberHeader, bytes: &mut dyn Read) -> Result<(), Failure> {
        const MAX_BYTES: u64 = 1 << 20;
        if let Ok(count) = io::copy(&mut bytes.take(MAX_BYTES), &mut io::sink()) {
            assert_eq!(count, member.size.unwrap_or(0).min(MAX_BYTES));
        }
        self.mark_unread("")
    }

    fn add_unreadable(&mut self, _: MemberHeader, _: Failure) -> Result<(), Failure> {
        self.mark_unread("")
    }

    fn mark_unread(&mut self, _: &str) -> Result<(), Failure> {
        self.refusals += usize::from(self.room == 0);
        self.room = self.room.checked_sub(1).ok_or(Failure::new(Cause::TooLarge, "Full."))?;
        Ok(())
    }
}

fn read(image: &Region, sink: &mut Checking) -> Result<(), Failure> {
    let mut out = Output::new(sink);
    let result = volumes::find(image).and_then(|contents| {
        contents.volumes.iter().try_for_each(|volume| match volume.kind.reader {
            Reader::BuiltIn(read) => {
                out.volume(Some(&volume.name), |out| read(&volume.region, out))
            }
            _ => Ok(()),
        })
    });
    out.finish(result)
}

fn file_systems(work: &WorkDir) -> Vec<Vec<u8>> {
    vec![
        images::fat(work, 12, 1440),
        images::exfat(work),
        images::ntfs(work, "--enable-compression"),
        images::ext(work, "-t ext2"),
        images::ext(work, "-t ext4 -I 256 -O inline_data"),
        images::hfs(work),
        images::hfs_plus(work),
        images::disc(work, "-J -R"),
        images::disc(work, "-udf"),
    ]
}

/// Changes bytes near the start of what is read, since most of an image is never looked at.
fn assert_survives_changes(image: Vec<u8>) {
    let image = Rc::new(image);
    let run = |changes| {
        let reads = Rc::default();
        let source = Changed { image: image.clone(), changes, reads: Rc::clone(&reads) };
        let result =
            read(&Region::new(source, image.len() as u64), &mut Checking { room: 99, refusals: 0 });
        (result, reads.take())
    };
    let (result, mut reads) = run(Vec::new());
    assert_eq!(result, Ok(()));
    reads.retain(|&(offset, length)| {
        length > 8 && !image[offset..][..8].is_ascii() || length < 5000
    });
    let byte = prop_oneof![Just(0), Just(0xff), any::<u8>()];
    let changes = prop::collection::vec((any::<Index>(), any::<Index>(), byte), 1..24);
    let outcome = TestRunner::new(seeded()).run(&changes, |changes| {
        let place = |(read, inside, byte): (Index, Index, u8)| {
            let (offset, length) = *read.get(&reads);
            (offset + inside.index(length.min(600)), byte)
        };
        let (result, _) = run(changes.into_iter().map(place).collect());
        prop_assert!(result.err().is_none_or(|failure| failure.message.ends_with('.')));
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn wrong_bytes_in_a_file_system_never_panic_or_give_a_short_file() {
    file_systems(&WorkDir::new()).into_iter().for_each(assert_survives_changes);
}

#[test]
fn wrong_bytes_in_a_wrapper_or_a_table_never_panic_or_give_a_short_file() {
    let work = WorkDir::new();
    work.write("in/long.txt", "short");
    let fat = images::fat(&work, 12, 100);
    work.write("disk", &fat);
    let others = [images::dmg(&fat), images::gpt(&[&fat]), images::mbr(&fat, &[&fat, &fat])];
    let wrapped = images::WRAPPERS.map(|script| work.make(script));
    wrapped.into_iter().chain(others).for_each(assert_survives_changes);
}

#[test]
fn a_file_system_that_is_cut_short_says_so() {
    for image in file_systems(&WorkDir::new()) {
        let found = unpack(&image[..image.len() / 3]);
        let has_cut_member = found.members.iter().any(|(_, bytes)| bytes.is_err());
        assert!(found.cause().is_some() || has_cut_member, "{:?}", found.paths());
    }
}

#[test]
fn a_refusal_of_the_sink_ends_the_unpacking() {
    for image in file_systems(&WorkDir::new()) {
        let mut sink = Checking { room: 3, refusals: 0 };
        let failure = read(&Region::of_bytes(&image), &mut sink).unwrap_err();
        assert_eq!((failure.cause, sink.refusals), (Cause::TooLarge, 1));
    }
}
