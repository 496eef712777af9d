//! Lists a classic Macintosh floppy disk, cartridge or disc with hfsutils.

use std::{fs::File, os::unix::fs::FileExt};

use chrono::NaiveDate;
use regex::Regex;

use crate::{
    dependencies::programs::{HLS, HMOUNT},
    model::Failure,
    render::{
        original,
        original::damaged,
        preview::listing_preview::{ListedMember, MemberList},
        renderer::RenderContext,
    },
};

const SECTOR: usize = 512;
/// A line of `hls`: a file's kind, type, creator and fork sizes, or a folder's kind and count; then
/// the date and the name.
const LINE_PATTERN: &str =
    r"^(?:[fF]. .{9} +(\d+) +(\d+)|d. +\d+ items? *) (\w{3} +\d+ +\S+) (.*)$";

/// The partition number by which hfsutils finds the volume, if there is one that is not HFS Plus.
pub(super) fn find_partition(image: &File, start: &[u8]) -> Option<&'static str> {
    let is_volume = |sector: u32| {
        let mut header = [0; SECTOR];
        let result = image.read_exact_at(&mut header, (u64::from(sector) + 2) * SECTOR as u64);
        // HFS Plus can be wrapped in an HFS volume that holds only a note.
        result.is_ok() && header.starts_with(b"BD") && !header[0x7c..].starts_with(b"H+")
    };
    let sectors = start.as_chunks::<SECTOR>().0.iter().skip(1);
    let mut map = sectors.take_while(|entry| entry.starts_with(b"PM"));
    match map.find(|entry| entry[48..].starts_with(b"Apple_HFS\0")) {
        Some(entry) => is_volume(u32::from_be_bytes(*entry[8..].first_chunk()?)).then_some("1"),
        None => is_volume(0).then_some("0"),
    }
}

pub(super) fn list(
    ctx: &RenderContext<'_>,
    partition: &str,
    listing: &mut MemberList,
) -> Result<(), Failure> {
    let mut mount = HMOUNT.command(ctx)?;
    let mut list = HLS.command(ctx)?;
    // `hmount` tells `hls` which volume to read through a file in the home folder.
    HMOUNT.run(mount.env("HOME", ctx.scratch).arg(original::copy(ctx, "disk")?).arg(partition))?;
    parse_listing(&HLS.run(list.env("HOME", ctx.scratch).arg("-laRN"))?, listing)
}

fn parse_listing(stdout: &[u8], listing: &mut MemberList) -> Result<(), Failure> {
    let row = Regex::new(LINE_PATTERN).map_err(damaged)?;
    let mut folder = String::new();
    for line in encoding_rs::MACINTOSH.decode(stdout).0.split('\n') {
        if let Some(path) = line.strip_prefix(':') {
            folder = path.replace(':', "/");
        } else if let Some(row) = row.captures(line) {
            let fork = |group: usize| row.get(group)?.as_str().parse::<u64>().ok();
            let size = fork(1).zip(fork(2)).map(|(resources, data)| resources.saturating_add(data));
            let name = format!("{folder}{}{}", &row[4], if size.is_none() { "/" } else { "" });
            // A date within six months is printed without its year.
            let modified = NaiveDate::parse_from_str(&row[3], "%b %e %Y").ok();
            listing.add(ListedMember { name: name.into_bytes(), size, modified })?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_has_the_size_of_both_forks_and_a_name_in_mac_roman() {
        let stdout = b"d          1 item                Mar  4  1993 drafts\n\n:drafts:\n\
                        Fi WDBN/MS D       286      1024 Dec 14  1992 Zo\x91  2\n";
        let mut listing = MemberList::new(9);
        parse_listing(stdout, &mut listing).unwrap();
        let actual = listing.members.iter().map(|member| {
            let name = str::from_utf8(&member.name).unwrap();
            format!("{name}|{:?}|{}", member.size, member.modified.unwrap())
        });
        let expected = ["drafts/|None|1993-03-04", "drafts/Zoë  2|Some(1310)|1992-12-14"];
        assert_eq!(actual.collect::<Vec<_>>(), expected);
    }
}
