//! One document open in the LibreOffice that this renderer keeps warm.

use std::{
    cell::Cell,
    fs,
    io::{BufRead, BufReader, Write},
    os::{fd::OwnedFd, unix::net::UnixStream},
    path::Path,
    process::{Child, Stdio},
};

use super::{
    host::{PROGRAM_VARIABLE, Reply, Request},
    kit::Refusal,
};
use crate::{
    model::{Cause, Failure},
    render::{
        renderer::Job,
        renderers::program::{
            SOFFICE, {self},
        },
    },
    sandbox::sandbox,
};

/// Writer, Calc and Impress with Draw, which distributions pack apart.
const MODULES: [&str; 3] = ["libswlo.so", "libsclo.so", "libsdlo.so"];

thread_local! {
    static IDLE: Cell<Option<Host>> = const { Cell::new(None) };
}

pub struct Session {
    /// `None` once it has crashed.
    host: Option<Host>,
    /// In bytes: a larger host is not kept, or a later file would be blamed for its size.
    keep_below: u64,
    /// None unless it is a spreadsheet.
    pub sheets: i32,
}

impl Session {
    pub fn open(job: &Job<'_>, path: &Path) -> Result<Self, Failure> {
        let program = SOFFICE.locate()?.with_file_name("");
        let warm = IDLE.take().and_then(|mut host| host.is_alive().then_some(host));
        let host = warm.map_or_else(|| Host::start(job, &program), Ok)?;
        let keep_below = job.limits.render_memory_mb.saturating_mul(1 << 20) / 4;
        let mut session = Self { host: Some(host), keep_below, sheets: 0 };
        session.sheets = session.ask(&Request::Open(path.to_owned())).map_err(|failure| {
            let is_whole = MODULES.iter().all(|module| program.join(module).exists());
            let message = "This format may need LibreOffice Writer, Calc, Impress or Draw.";
            match failure.cause {
                Cause::Damaged if !is_whole => Failure::new(Cause::NotInstalled, message),
                _ => failure,
            }
        })?;
        Ok(session)
    }

    pub fn ask(&mut self, request: &Request) -> Result<i32, Failure> {
        let (cause, message) = match self.host.as_mut().and_then(|host| host.ask(request)) {
            Some(Ok(answer)) => return Ok(answer),
            Some(Err(Refusal::Password)) => (Cause::Encrypted, "The document needs a password."),
            Some(Err(Refusal::Unreadable)) => (Cause::Damaged, "LibreOffice cannot read it."),
            None => {
                self.host = None;
                (Cause::Crashed, "LibreOffice crashed on it.")
            }
        };
        Err(Failure::new(cause, message))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let _already_closed = self.ask(&Request::Close);
        IDLE.set(self.host.take().filter(|host| host.resident() < self.keep_below));
    }
}

struct Host {
    process: Child,
    socket: BufReader<UnixStream>,
}

impl Host {
    fn start(job: &Job<'_>, program: &Path) -> Result<Self, Failure> {
        let unstarted = |error| SOFFICE.unstarted(&error);
        let (ours, theirs) = UnixStream::pair().map_err(unstarted)?;
        // The command holds the host's end of the socket, and must go before we wait on ours.
        let process = program::blinkered(job, "/proc/self/exe".as_ref(), &[&program.join("..")])
            .arg(sandbox::COMMAND)
            .current_dir(job.home)
            .env(PROGRAM_VARIABLE, program)
            .env("SAL_USE_VCLPLUGIN", "svp")
            .stdin(OwnedFd::from(theirs))
            .stderr(Stdio::null())
            .spawn()
            .map_err(unstarted)?;
        let mut host = Self { process, socket: BufReader::new(ours) };
        let message = "LibreOffice is there, but its library (LibreOfficeKit) does not start.";
        host.line().ok_or_else(|| Failure::new(Cause::NotInstalled, message))?;
        Ok(host)
    }

    fn ask(&mut self, request: &Request) -> Option<Reply> {
        let line = serde_json::to_string(request).ok()? + "\n";
        self.socket.get_mut().write_all(line.as_bytes()).ok()?;
        serde_json::from_str(&self.line()?).ok()
    }

    fn line(&mut self) -> Option<String> {
        let mut line = String::new();
        (self.socket.read_line(&mut line).ok()? > 0).then_some(line)
    }

    fn is_alive(&mut self) -> bool {
        matches!(self.process.try_wait(), Ok(None))
    }

    fn resident(&self) -> u64 {
        let statm = fs::read_to_string(format!("/proc/{}/statm", self.process.id()));
        let pages = statm.ok().and_then(|text| text.split(' ').nth(1)?.parse::<u64>().ok());
        pages.unwrap_or(0) * rustix::param::page_size() as u64
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        let _already_gone = self.process.kill().and_then(|()| self.process.wait());
    }
}
