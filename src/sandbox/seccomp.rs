//! A seccomp filter that denies network sockets.

use std::{collections::BTreeMap, env::consts::ARCH, io, sync::LazyLock};

use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition,
    SeccompFilter, SeccompRule,
};

/// A system call of the x32 ABI has x86_64's architecture, and this bit set in its number.
#[cfg(target_arch = "x86_64")]
const X32_SYSCALL_BIT: i64 = 0x4000_0000;

const SOCKET_SYSCALLS: &[i64] = &[
    libc::SYS_socket,
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_socket | X32_SYSCALL_BIT),
];

/// Fails `socket(2)` with `EACCES` for every domain but `AF_UNIX`. Kills a process that makes the
/// system calls of another architecture, such as i386, whose numbers differ.
#[derive(Clone, Copy)]
pub(super) struct NetworkFilter(Option<&'static BpfProgram>);

impl NetworkFilter {
    /// The first call compiles the filter, which allocates and locks.
    pub(super) fn new() -> Self {
        static PROGRAM: LazyLock<Option<BpfProgram>> = LazyLock::new(|| {
            compile().inspect_err(|error| tracing::error!("no seccomp filter: {error}")).ok()
        });
        Self(PROGRAM.as_ref())
    }

    /// Restricts the calling thread and all that it starts. Neither allocates nor locks, so it is
    /// safe between fork and exec.
    ///
    /// Fails on an architecture for which no filter can be compiled, so that nothing runs there
    /// unfiltered.
    pub(super) fn enforce(self) -> io::Result<()> {
        let program = self.0.ok_or(rustix::io::Errno::NOSYS)?;
        match seccompiler::apply_filter(program) {
            Err(seccompiler::Error::Prctl(error)) => Err(error),
            // Best effort: the kernel may have been built without seccomp.
            Ok(()) | Err(_) => Ok(()),
        }
    }
}

fn compile() -> Result<BpfProgram, BackendError> {
    let unix = libc::AF_UNIX as u64;
    let is_not_unix = SeccompCondition::new(0, SeccompCmpArgLen::Dword, SeccompCmpOp::Ne, unix)?;
    let rule = SeccompRule::new(vec![is_not_unix])?;
    let rules: BTreeMap<_, _> =
        SOCKET_SYSCALLS.iter().map(|&syscall| (syscall, vec![rule.clone()])).collect();
    let deny = SeccompAction::Errno(libc::EACCES as u32);
    SeccompFilter::new(rules, SeccompAction::Allow, deny, ARCH.try_into()?)?.try_into()
}

#[cfg(test)]
mod tests {
    use std::{
        net::{TcpListener, TcpStream},
        os::unix::net::{UnixListener, UnixStream},
        thread,
    };

    use super::*;

    /// Runs `test` on a thread of its own, since a filter cannot be removed.
    fn with_filter(test: impl FnOnce() + Send) {
        thread::scope(|scope| {
            scope.spawn(|| {
                NetworkFilter::new().enforce().unwrap();
                test();
            });
        });
    }

    #[test]
    fn a_unix_listener_is_reachable_and_a_tcp_listener_is_not() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("socket");
        let _unix = UnixListener::bind(&path).unwrap();
        let tcp = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = tcp.local_addr().unwrap();
        with_filter(|| {
            UnixStream::connect(&path).unwrap();
            UnixStream::pair().unwrap();
            assert_eq!(TcpStream::connect(address).unwrap_err().raw_os_error(), Some(libc::EACCES));
        });
        TcpStream::connect(address).unwrap();
    }

    #[test]
    fn every_other_domain_is_denied_under_every_syscall_number() {
        let syscalls = match ARCH {
            "x86_64" => vec![41, 0x4000_0029],
            _ => vec![libc::SYS_socket],
        };
        with_filter(|| {
            for syscall in syscalls {
                for domain in (0..64_i64).filter(|&domain| domain != i64::from(libc::AF_UNIX)) {
                    // SAFETY: the call takes three numbers.
                    let result = unsafe { libc::syscall(syscall, domain, libc::SOCK_DGRAM, 0) };
                    let errno = io::Error::last_os_error().raw_os_error();
                    assert_eq!((result, errno), (-1, Some(libc::EACCES)), "{syscall} {domain}");
                }
            }
        });
    }

    #[cfg(target_arch = "x86_64")]
    #[test]
    fn an_i386_syscall_kills_the_process() {
        use std::{
            os::unix::process::{CommandExt, ExitStatusExt},
            process::Command,
        };

        const I386_GETPID: u32 = 20;
        let folder = tempfile::tempdir().unwrap();
        let killing_signal = |filter: Option<NetworkFilter>| {
            let getpid = move || {
                filter.map_or(Ok(()), NetworkFilter::enforce)?;
                // SAFETY: `getpid` touches no memory, and the registers that it changes are named.
                unsafe {
                    std::arch::asm!("int 0x80", inout("eax") I386_GETPID => _, clobber_abi("C"));
                }
                Ok(())
            };
            let mut command = Command::new("true");
            // SAFETY: `getpid` only makes system calls.
            unsafe { command.pre_exec(getpid) };
            command.current_dir(&folder).status().unwrap().signal()
        };
        // A kernel without i386 emulation ends the process before any filter runs.
        let expected = killing_signal(None).unwrap_or(libc::SIGSYS);
        assert_eq!(killing_signal(Some(NetworkFilter::new())), Some(expected));
    }

    #[test]
    fn an_architecture_without_a_filter_is_an_error() {
        assert!(NetworkFilter(None).enforce().is_err());
    }
}
