//! Runs `fonds` as if the kernel, or a container's filter, refused some system calls.

use std::{env::consts::ARCH, os::unix::process::CommandExt, process::Command};

use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

use crate::support::Fonds;

/// A system call, and the error number that it gives. With 0 it succeeds and does nothing.
pub type Fault = (i64, i32);

pub const NO_LANDLOCK: Fault = (libc::SYS_landlock_create_ruleset, libc::ENOSYS);
pub const NO_SECCOMP: Fault = (libc::SYS_seccomp, libc::ENOSYS);

/// A fault of `seccomp` itself must come last.
pub fn command_with(faults: &[Fault], fonds: &Fonds, args: &[&str]) -> Command {
    let mut command = fonds.command(args);
    for &(call, errno) in faults {
        let rules = [(call, Vec::new())].into();
        let fail = SeccompAction::Errno(errno as u32);
        let filter =
            SeccompFilter::new(rules, SeccompAction::Allow, fail, ARCH.try_into().unwrap());
        let program = BpfProgram::try_from(filter.unwrap()).unwrap();
        let apply = move || {
            seccompiler::apply_filter(&program).map_err(|_| std::io::Error::last_os_error())
        };
        // SAFETY: the hook only makes system calls.
        unsafe { command.pre_exec(apply) };
    }
    command
}
