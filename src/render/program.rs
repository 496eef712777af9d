//! Runs optional outside programs. The parent's limits on time and memory cover them too.

use std::{
    io::{BufReader, ErrorKind},
    path::{Path, PathBuf},
    process::{ChildStdout, Command, ExitStatus, Output, Stdio},
};

use super::{original::unreadable, program_failure, programs_run, renderer::RenderContext};
use crate::{
    dependencies::programs::Program,
    model::{Cause, Failure},
    sandbox,
};

impl Program {
    /// Its real path, with symbolic links resolved.
    pub(super) fn locate(self) -> Result<PathBuf, Failure> {
        let path = self.find().and_then(|path| path.canonicalize().ok());
        path.ok_or_else(|| self.not_installed())
    }

    pub(super) fn not_installed(self) -> Failure {
        let message = format!("This format needs {}. Install it, then retry.", self.product);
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
        programs_run::record(self);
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
        Failure::new(Cause::NotInstalled, format!("{} cannot be started: {error}.", self.product))
    }

    /// Returns standard output on success, and otherwise a failure that quotes its reason.
    pub(super) fn check_output(self, output: Output) -> Result<Vec<u8>, Failure> {
        match output.status.success() {
            true => Ok(output.stdout),
            false => Err(program_failure::explain(self, output.status, &output.stderr)),
        }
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
    sandbox::restrict(&mut command, &[readable, &[program, ctx.scratch, ctx.home]].concat());
    command
}
