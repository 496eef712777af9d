//! The process that holds LibreOffice. It is apart from the renderer so that a crash in a filter
//! leaves somebody to try another way, and so that it can be replaced as it grows.

use std::{
    env, fs,
    io::{
        BufRead, BufReader, Write, {self},
    },
    os::{fd::AsFd, unix::net::UnixStream},
    path::{Path, PathBuf},
    process::ExitCode,
};

use serde::{Deserialize, Serialize};

use super::kit::{Document, Kit, Refusal};

/// Names LibreOffice's `program` folder, and so makes a child into a host.
pub const PROGRAM_VARIABLE: &str = "FONDS_OFFICE_PROGRAM";

const SETTINGS: &str = include_str!("settings.xcu");

#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    Open(PathBuf),
    /// As UTF-8, with tabs between the cells.
    SaveSheet(i32, PathBuf),
    SaveFirstPage(PathBuf),
    SavePdf(PathBuf),
    Close,
}

/// To `Open`, the number of sheets.
pub type Reply = Result<i32, Refusal>;

/// Serves as a host if this process was started as one.
pub fn main() -> Option<ExitCode> {
    let program = PathBuf::from(env::var_os(PROGRAM_VARIABLE)?);
    let status = i32::from(serve(&program).is_err());
    // SAFETY: nothing is left to flush. LibreOffice's exit handlers can hang, so they are skipped.
    unsafe { libc::_exit(status) }
}

fn serve(program: &Path) -> io::Result<()> {
    let mut socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let profile = env::home_dir().ok_or(io::ErrorKind::NotFound)?.join("office");
    fs::create_dir_all(profile.join("user"))?;
    fs::write(profile.join("user/registrymodifications.xcu"), SETTINGS)?;
    let kit = Kit::start(program, &profile).ok_or(io::ErrorKind::Unsupported)?;
    socket.write_all(b"\n")?;

    let mut open = None;
    for line in BufReader::new(socket.try_clone()?).lines() {
        let reply = answer(&kit, &mut open, serde_json::from_str(&line?)?);
        socket.write_all((serde_json::to_string(&reply)? + "\n").as_bytes())?;
    }
    std::mem::forget(open);
    Ok(())
}

fn answer(kit: &Kit, open: &mut Option<Document>, request: Request) -> Reply {
    let saved = match (request, open.as_ref()) {
        (Request::Open(path), _) => return Ok(open.insert(kit.open(&path)?).sheets()),
        (Request::Close, _) => open.take().is_some(),
        (_, None) => false,
        (Request::SaveSheet(sheet, path), Some(document)) => {
            document.select(sheet);
            document.save(&path, c"csv", c"9,34,76")
        }
        (Request::SaveFirstPage(path), Some(document)) => {
            document.save(&path, c"pdf", cr#"{"PageRange":{"type":"string","value":"1"}}"#)
        }
        (Request::SavePdf(path), Some(document)) => document.save(&path, c"pdf", c""),
    };
    if saved { Ok(0) } else { Err(Refusal::Unreadable) }
}
