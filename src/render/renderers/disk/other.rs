//! Lists the file systems of later computers, and the wrappers around them, through 7-Zip.

use std::{io::BufRead, process::Stdio};

use crate::{
    model::{Cause, Failure},
    render::{
        renderer::Job,
        renderers::{
            listing::{Listing, Member},
            original::{
                unreadable, {self},
            },
            program::SEVEN_ZIP,
        },
    },
};

/// Where 7-Zip puts a file system's own tables.
const TABLES: [&str; 3] = ["[SYSTEM]", "[SYS]", "[HFS+ Private Data]"];

pub fn list(job: &Job<'_>, listing: &mut Listing) -> Result<(), Failure> {
    let mut command = SEVEN_ZIP.command(job)?;
    command.args(["l", "-slt", "-ba", "-sccUTF-8", "--"]).arg(original::copy(job, "disk")?);
    let ((), status) = SEVEN_ZIP.stream(&mut command, Stdio::null(), |it| read(it, listing))?;
    match status.success() {
        true => Ok(()),
        false => Err(Failure::new(Cause::Damaged, "7-Zip cannot read all of it.")),
    }
}

/// Each member is a paragraph of `Name = value` lines that starts with its path.
fn read(printed: impl BufRead, listing: &mut Listing) -> Result<(), Failure> {
    let mut open: Option<Member> = None;
    for line in printed.split(b'\n').chain([Ok(Vec::new())]) {
        let line = line.map_err(unreadable)?;
        let line = String::from_utf8_lossy(&line);
        match (line.split_once(" = "), &mut open) {
            (Some(("Path", path)), None) if !path.split('/').any(|it| TABLES.contains(&it)) => {
                open = Some(Member { name: path.into(), size: None, modified: None });
            }
            (Some(("Folder", "+")), Some(member)) => member.name.push(b'/'),
            (Some(("Size", size)), Some(member)) => member.size = size.parse().ok(),
            (Some(("Modified", time)), Some(member)) => {
                member.modified = time.get(..10).and_then(|day| day.parse().ok());
            }
            _ if line.is_empty() => open.take().map_or(Ok(()), |mut member| {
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
    use crate::render::renderers::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_file_keeps_any_name_and_the_tables_are_left_out(name in "[ =a-zë]+", size: u64) {
            let printed = format!(
                "Path = [SYSTEM]/$MFT\nSize = 9\n\nPath = d\nFolder = +\nSize = 0\n\n\
                 Path = d/{name}\nFolder = -\nSize = {size}\n"
            );
            let mut listing = Listing::new(9);
            read(printed.as_bytes(), &mut listing).unwrap();
            let found: Vec<_> = listing.members.into_iter().map(|it| (it.name, it.size)).collect();
            prop_assert_eq!(found, [("d/".into(), None), (format!("d/{name}").into(), Some(size))]);
        }
    }
}
