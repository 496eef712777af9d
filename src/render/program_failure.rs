//! Works out from a failed program's status and messages whether the file is to blame.

use std::process::ExitStatus;

use crate::{
    dependencies::programs::Program,
    model::{Cause, Failure},
};

/// What programs say, in lower case, when they lack a part or do not accept our arguments.
const PROGRAM_FAULTS: [&str; 20] = [
    "error while loading shared libraries",
    "symbol lookup error",
    "unrecognized option",
    "unknown option",
    "invalid option",
    "option not found",
    "error splitting the argument list",
    "unknown encoder",
    "encoder not found",
    "automatic encoder selection failed",
    "unknown decoder",
    "decoder not found",
    "no decoder found",
    "decoder (codec",
    "no such filter",
    "unknown input format",
    "requested output format",
    "find a suitable output format",
    "unable to choose an output format",
    "unknown device",
];
const MACHINE_FAULTS: [&str; 4] =
    ["no space left on device", "disk quota exceeded", "too many open files", "read-only file sys"];
const TRUNCATIONS: [&str; 4] =
    ["moov atom not found", "end of file", "unexpected end", "truncated"];

pub(super) fn explain(program: Program, status: ExitStatus, stderr: &[u8]) -> Failure {
    let product = program.product;
    let Some(code) = status.code() else {
        return Failure::new(Cause::Crashed, format!("{product} crashed on it."));
    };
    let stderr = String::from_utf8_lossy(stderr);
    let line_with = |phrases: &[&str]| {
        stderr.lines().find(|line| phrases.iter().any(|it| line.to_lowercase().contains(it)))
    };
    let last_line = stderr.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("no reason");
    if let Some(line) = line_with(&MACHINE_FAULTS) {
        let message = format!("{product} could not write a working file ({}).", quote(line));
        return Failure::new(Cause::Crashed, message);
    }
    // The loader and the shell exit with 126 or 127 when they cannot start a program.
    if let Some(line) =
        line_with(&PROGRAM_FAULTS).or(matches!(code, 126 | 127).then_some(last_line))
    {
        return program.does_not_work(&quote(line));
    }
    let cause = if line_with(&TRUNCATIONS).is_some() { Cause::Truncated } else { Cause::Damaged };
    let reason = quote(last_line.rsplit(": ").next().unwrap_or_default());
    Failure::new(cause, format!("{product} cannot read it ({reason})."))
}

impl Program {
    pub(super) fn does_not_work(self, reason: &str) -> Failure {
        let message = format!(
            "The installed {} does not work as fonds needs ({}). Install another version, check \
             it with `fonds doctor`, then retry.",
            self.product,
            reason.trim_end_matches('.'),
        );
        Failure::new(Cause::NotInstalled, message)
    }
}

/// Leaves out ffmpeg's prefix, which holds a memory address, and paths, which are those of copies.
fn quote(line: &str) -> String {
    let line = line.rsplit("] ").next().unwrap_or(line);
    let words = line.split_whitespace().filter(|word| !word.contains('/'));
    words.take(24).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;

    use super::*;
    use crate::dependencies::programs::FFMPEG;

    #[test]
    fn only_a_complaint_about_the_input_blames_the_file() {
        let cases = [
            (8, "Unrecognized option 'vsync'.\nError splitting…", Cause::NotInstalled, "'vsync'"),
            (1, "[vost#0:0 @ 0x55] Unknown encoder 'libx264'", Cause::NotInstalled, "(Unknown enc"),
            (127, "/bin/x: 2: exec: y: not found", Cause::NotInstalled, "y: not found"),
            (1, "write: No space left on device\nEnd of file", Cause::Crashed, "No space left"),
            (1, "[mov @ 0x55] moov atom not found\n/a/b: Invalid", Cause::Truncated, "(Invalid)"),
            (183, "/a/b: Invalid data found", Cause::Damaged, "(Invalid data found)"),
        ];
        for (code, stderr, cause, words) in cases {
            let failure = explain(FFMPEG, ExitStatus::from_raw(code << 8), stderr.as_bytes());
            assert!(failure.cause == cause && failure.message.contains(words), "{failure}");
        }
    }
}
