//! Runs optional outside programs. The parent's limits on time and memory cover them too.

use std::{
    io::{BufReader, ErrorKind},
    path::{Path, PathBuf},
    process::{ChildStdout, Command, ExitStatus, Output, Stdio},
};

use super::{original::unreadable, renderer::RenderContext};
use crate::{
    dependencies,
    model::{Cause, Failure},
    sandbox::blinkers,
};

#[derive(Clone, Copy)]
pub(super) struct Program {
    name: &'static str,
    package: &'static str,
}

pub(super) const SOFFICE: Program = Program { name: "soffice", package: "LibreOffice" };
pub(super) const FFMPEG: Program = Program { name: "ffmpeg", package: "ffmpeg" };
pub(super) const FFPROBE: Program = Program { name: "ffprobe", package: "ffmpeg" };
pub(super) const VIPS: Program = Program { name: "vips", package: "libvips" };
pub(super) const GHOSTSCRIPT: Program = Program { name: "gs", package: "Ghostscript" };
pub(super) const MDB_TABLES: Program = Program { name: "mdb-tables", package: "MDB Tools" };
pub(super) const MDB_EXPORT: Program = Program { name: "mdb-export", package: "MDB Tools" };
pub(super) const DDJVU: Program = Program { name: "ddjvu", package: "DjVuLibre" };
pub(super) const DJVUSED: Program = Program { name: "djvused", package: "DjVuLibre" };
pub(super) const XPSTOPDF: Program = Program { name: "xpstopdf", package: "libgxps" };
pub(super) const READPST: Program = Program { name: "readpst", package: "libpst" };
pub(super) const LSAR: Program = Program { name: "lsar", package: "The Unarchiver" };
pub(super) const SEVEN_ZIP: Program = Program { name: "7zz", package: "7-Zip" };
pub(super) const HMOUNT: Program = Program { name: "hmount", package: "hfsutils" };
pub(super) const HLS: Program = Program { name: "hls", package: "hfsutils" };
pub(super) const SQLITE: Program = Program { name: "sqlite3", package: "SQLite" };

impl Program {
    /// Its real path, with symbolic links resolved.
    pub(super) fn locate(self) -> Result<PathBuf, Failure> {
        let path = dependencies::program(self.name).and_then(|path| path.canonicalize().ok());
        path.ok_or_else(|| self.not_installed())
    }

    pub(super) fn not_installed(self) -> Failure {
        let message = format!("This format needs {}. Install it, then retry.", self.package);
        Failure::new(Cause::NotInstalled, message)
    }

    pub(super) fn command(self, ctx: &RenderContext<'_>) -> Result<Command, Failure> {
        self.command_with_read_access(ctx, &[])
    }

    /// A command that may also read the paths in `readable`.
    pub(super) fn command_with_read_access(
        self,
        ctx: &RenderContext<'_>,
        readable: &[&Path],
    ) -> Result<Command, Failure> {
        let path = self.locate()?;
        Ok(restricted_command(ctx, &path, &[readable, &[&path.with_file_name("../lib")]].concat()))
    }

    /// Runs `command` to completion and returns its standard output.
    pub(super) fn run(self, command: &mut Command) -> Result<Vec<u8>, Failure> {
        self.check_output(command.output().map_err(|error| self.spawn_failure(&error))?)
    }

    /// Streams the standard output of `command` to `read`. The caller checks the exit status.
    pub(super) fn stream<T>(
        self,
        command: &mut Command,
        stderr: Stdio,
        read: impl FnOnce(BufReader<ChildStdout>) -> Result<T, Failure>,
    ) -> Result<(T, ExitStatus), Failure> {
        command.stdout(Stdio::piped()).stderr(stderr);
        let mut process = command.spawn().map_err(|error| self.spawn_failure(&error))?;
        // Dropping the pipe stops a program that has more to write.
        let result = process.stdout.take().map(BufReader::new).map(read);
        let status = process.wait().map_err(unreadable)?;
        Ok((result.ok_or_else(|| self.spawn_failure(&ErrorKind::BrokenPipe.into()))??, status))
    }

    pub(super) fn spawn_failure(self, error: &std::io::Error) -> Failure {
        Failure::new(Cause::NotInstalled, format!("{} cannot be started: {error}.", self.package))
    }

    /// Returns standard output on success, and otherwise a failure that quotes the last error line.
    pub(super) fn check_output(self, output: Output) -> Result<Vec<u8>, Failure> {
        if output.status.success() {
            return Ok(output.stdout);
        }
        if output.status.code().is_none() {
            return Err(Failure::new(Cause::Crashed, format!("{} crashed on it.", self.package)));
        }
        let stderr = String::from_utf8_lossy(&output.stderr);
        let is_truncated = ["moov atom not found", "End of file", "nexpected end", "truncated"]
            .iter()
            .any(|phrase| stderr.contains(phrase));
        // The text before the last colon is a memory address, and the paths are those of copies.
        let last = stderr.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("no reason");
        let words = last.rsplit(": ").take(1).flat_map(str::split_whitespace);
        let reason =
            words.filter(|word| !word.contains('/')).take(24).collect::<Vec<_>>().join(" ");
        let message = format!("{} cannot read it ({reason}).", self.package);
        Err(Failure::new(if is_truncated { Cause::Truncated } else { Cause::Damaged }, message))
    }
}

/// A command that runs in the scratch folder, and can read only this renderer's folders, the
/// system's, and the paths in `readable`.
pub(super) fn restricted_command(
    ctx: &RenderContext<'_>,
    program: &Path,
    readable: &[&Path],
) -> Command {
    let mut command = Command::new(program);
    command.current_dir(ctx.scratch).stdin(Stdio::null());
    blinkers::fit(&mut command, &[readable, &[program, ctx.scratch, ctx.home]].concat());
    command
}
