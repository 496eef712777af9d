//! Lists newer file systems, and the image formats that wrap them, with 7-Zip.

use std::{io::BufRead, process::Stdio};

use crate::{
    dependencies::programs::SEVEN_ZIP,
    model::{Cause, Failure},
    render::{
        original,
        original::unreadable,
        preview::listing_preview::{ListedMember, MemberList},
        renderer::RenderContext,
    },
};

/// The folders in which 7-Zip shows a file system's own metadata.
const METADATA_FOLDERS: [&str; 3] = ["[SYSTEM]", "[SYS]", "[HFS+ Private Data]"];

pub(super) fn list(ctx: &RenderContext<'_>, listing: &mut MemberList) -> Result<(), Failure> {
    let mut command = SEVEN_ZIP.command(ctx)?;
    command.args(["l", "-slt", "-ba", "-sccUTF-8", "--"]).arg(original::copy(ctx, "disk")?);
    let ((), status) =
        SEVEN_ZIP.stream(&mut command, Stdio::null(), |it| parse_listing(it, listing))?;
    match status.success() {
        true => Ok(()),
        false => Err(Failure::new(Cause::Damaged, "7-Zip cannot read all of it.")),
    }
}

/// Each member is a paragraph of `Name = value` lines that starts with its path.
fn parse_listing(stdout: impl BufRead, listing: &mut MemberList) -> Result<(), Failure> {
    let mut current: Option<ListedMember> = None;
    for line in stdout.split(b'\n').chain([Ok(Vec::new())]) {
        let line = line.map_err(unreadable)?;
        let line = String::from_utf8_lossy(&line);
        match (line.split_once(" = "), &mut current) {
            (Some(("Path", path)), None)
                if !path.split('/').any(|it| METADATA_FOLDERS.contains(&it)) =>
            {
                current = Some(ListedMember { name: path.into(), size: None, modified: None });
            }
            (Some(("Folder", "+")), Some(member)) => member.name.push(b'/'),
            (Some(("Size", size)), Some(member)) => member.size = size.parse().ok(),
            (Some(("Modified", time)), Some(member)) => {
                member.modified = time.get(..10).and_then(|day| day.parse().ok());
            }
            _ if line.is_empty() => current.take().map_or(Ok(()), |mut member| {
                member.size = member.size.filter(|_| !member.name.ends_with(b"/"));
                listing.add(member)
            })?,
            _ => {}
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::proptest_config::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_file_keeps_any_name_and_metadata_folders_are_left_out(name in "[ =a-zë]+", size: u64) {
            let stdout = format!(
                "Path = [SYSTEM]/$MFT\nSize = 9\n\nPath = d\nFolder = +\nSize = 0\n\n\
                 Path = d/{name}\nFolder = -\nSize = {size}\n"
            );
            let mut listing = MemberList::new(9);
            parse_listing(stdout.as_bytes(), &mut listing).unwrap();
            let actual: Vec<_> = listing.members.into_iter().map(|it| (it.name, it.size)).collect();
            prop_assert_eq!(actual, [("d/".into(), None), (format!("d/{name}").into(), Some(size))]);
        }
    }
}
