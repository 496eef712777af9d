//! Outlook's PST and OST stores, through libpst, as one mailbox. Deleted messages are left out.

use std::{
    fs::{
        File, {self},
    },
    io::{
        BufReader, {self},
    },
};

use super::mailbox;
use crate::{
    model::{Derivative, Failure, Format, Recipe, TextState},
    render::{
        renderer::{Job, Made, Renderer},
        renderers::{
            family::Family,
            original::{
                unwritable, {self},
            },
            program::READPST,
        },
    },
};

const STORES: Family =
    Family { mimes: "*outlook-pst", names: "Microsoft Outlook Personal Folders*" };

/// A larger store is read after the other files, and without the names of attachments: libpst
/// can only name one by writing it out.
const QUICK_BYTES: u64 = 200_000_000;

pub struct OutlookStore;

impl Renderer for OutlookStore {
    fn recipe(&self) -> Recipe {
        Recipe("pst-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        STORES.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        match job.size {
            ..=QUICK_BYTES => read(job, &[]),
            _ => Ok(Derivative { pending: true, ..Derivative::default() }.into()),
        }
    }

    fn finish(&self, job: &Job<'_>, _examined: Derivative) -> Result<Made, Failure> {
        read(job, &["-a", ".no-such-extension"])
    }
}

fn read(job: &Job<'_>, options: &[&str]) -> Result<Made, Failure> {
    let mut readpst = READPST.command(job)?;
    let folders = job.scratch.join("folders");
    fs::create_dir(&folders).map_err(unwritable)?;
    // Only mail, in UTF-8, by one process.
    readpst.args(["-q", "-te", "-8", "-b", "-j", "0", "-o"]).arg(&folders).args(options);
    READPST.run(readpst.arg(original::copy(job, "store.pst")?))?;

    let joined = || {
        let listed = fs::read_dir(&folders)?.map(|entry| Ok(entry?.path()));
        let mut paths = listed.collect::<io::Result<Vec<_>>>()?;
        paths.sort_by_key(|path| (!path.ends_with("Inbox.mbox"), path.clone()));
        let all = job.scratch.join("all.mbox");
        let mut writing = File::create(&all)?;
        for path in paths {
            io::copy(&mut File::open(&path)?, &mut writing)?;
            fs::remove_file(path)?;
        }
        File::open(all)
    };
    let mut made = mailbox::read(job, BufReader::new(joined().map_err(unwritable)?))?;
    // Contacts, appointments and notes are not read.
    made.derivative.text = TextState::Partial;
    Ok(made)
}
