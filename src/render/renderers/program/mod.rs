//! Runs the optional outside programs. The parent's limits on time and memory cover them.

use std::{
    io::{BufReader, ErrorKind},
    path::{Path, PathBuf},
    process::{ChildStdout, Command, ExitStatus, Output, Stdio},
};

use super::original::unreadable;
use crate::{
    dependencies,
    model::{Cause, Failure},
    render::renderer::Job,
    sandbox::blinkers,
};

#[derive(Clone, Copy)]
pub struct Program {
    name: &'static str,
    package: &'static str,
}

pub const SOFFICE: Program = Program { name: "soffice", package: "LibreOffice" };
pub const FFMPEG: Program = Program { name: "ffmpeg", package: "ffmpeg" };
pub const FFPROBE: Program = Program { name: "ffprobe", package: "ffmpeg" };
pub const VIPS: Program = Program { name: "vips", package: "libvips" };
pub const GHOSTSCRIPT: Program = Program { name: "gs", package: "Ghostscript" };
pub const MDB_TABLES: Program = Program { name: "mdb-tables", package: "MDB Tools" };
pub const MDB_EXPORT: Program = Program { name: "mdb-export", package: "MDB Tools" };
pub const DDJVU: Program = Program { name: "ddjvu", package: "DjVuLibre" };
pub const DJVUSED: Program = Program { name: "djvused", package: "DjVuLibre" };
pub const XPSTOPDF: Program = Program { name: "xpstopdf", package: "libgxps" };
pub const READPST: Program = Program { name: "readpst", package: "libpst" };
pub const LSAR: Program = Program { name: "lsar", package: "The Unarchiver" };
pub const SEVEN_ZIP: Program = Program { name: "7zz", package: "7-Zip" };
pub const HMOUNT: Program = Program { name: "hmount", package: "hfsutils" };
pub const HLS: Program = Program { name: "hls", package: "hfsutils" };
pub const SQLITE: Program = Program { name: "sqlite3", package: "SQLite" };

impl Program {
    /// Where it really lies, past any links.
    pub fn locate(self) -> Result<PathBuf, Failure> {
        let found = dependencies::program(self.name).and_then(|path| path.canonicalize().ok());
        found.ok_or_else(|| self.missing())
    }

    pub fn missing(self) -> Failure {
        let message = format!("This format needs {}. Install it, then retry.", self.package);
        Failure::new(Cause::NotInstalled, message)
    }

    pub fn command(self, job: &Job<'_>) -> Result<Command, Failure> {
        self.command_reading(job, &[])
    }

    /// A command that may also read `others`.
    pub fn command_reading(self, job: &Job<'_>, others: &[&Path]) -> Result<Command, Failure> {
        let path = self.locate()?;
        Ok(blinkered(job, &path, &[others, &[&path.with_file_name("../lib")]].concat()))
    }

    /// Runs `command` to its end and returns what it printed.
    pub fn run(self, command: &mut Command) -> Result<Vec<u8>, Failure> {
        self.judge(command.output().map_err(|error| self.unstarted(&error))?)
    }

    /// Gives `read` what `command` prints as it comes. The exit status is the caller's to judge.
    pub fn stream<T>(
        self,
        command: &mut Command,
        complaints: Stdio,
        read: impl FnOnce(BufReader<ChildStdout>) -> Result<T, Failure>,
    ) -> Result<(T, ExitStatus), Failure> {
        command.stdout(Stdio::piped()).stderr(complaints);
        let mut process = command.spawn().map_err(|error| self.unstarted(&error))?;
        // Dropping the pipe ends a program that has more to say.
        let read = process.stdout.take().map(BufReader::new).map(read);
        let status = process.wait().map_err(unreadable)?;
        Ok((read.ok_or_else(|| self.unstarted(&ErrorKind::BrokenPipe.into()))??, status))
    }

    pub fn unstarted(self, error: &std::io::Error) -> Failure {
        Failure::new(Cause::NotInstalled, format!("{} cannot be started: {error}.", self.package))
    }

    pub fn judge(self, output: Output) -> Result<Vec<u8>, Failure> {
        if output.status.success() {
            return Ok(output.stdout);
        }
        if output.status.code().is_none() {
            return Err(Failure::new(Cause::Crashed, format!("{} crashed on it.", self.package)));
        }
        let complaint = String::from_utf8_lossy(&output.stderr);
        let is_cut = ["moov atom not found", "End of file", "nexpected end", "truncated"]
            .iter()
            .any(|sign| complaint.contains(sign));
        // What stands before the last colon is a memory address, and paths are those of copies.
        let last = complaint.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("no reason");
        let words = last.rsplit(": ").take(1).flat_map(str::split_whitespace);
        let reason =
            words.filter(|word| !word.contains('/')).take(24).collect::<Vec<_>>().join(" ");
        let message = format!("{} cannot read it ({reason}).", self.package);
        Err(Failure::new(if is_cut { Cause::Truncated } else { Cause::Damaged }, message))
    }
}

/// A command that runs in the scratch folder, and can read no file but those of the job, of the
/// system and under `others`.
pub fn blinkered(job: &Job<'_>, program: &Path, others: &[&Path]) -> Command {
    let mut command = Command::new(program);
    command.current_dir(job.scratch).stdin(Stdio::null());
    blinkers::fit(&mut command, &[others, &[program, job.scratch, job.home]].concat());
    command
}
