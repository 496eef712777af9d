//! Compiles and installs seccomp filters. `syscall_rules` says which calls they stop.

use std::{env::consts::ARCH, io};

use seccompiler::{BackendError, BpfProgram, SeccompAction, SeccompFilter, sock_filter};

use super::{syscall_rules, syscall_rules::SyscallRules};

/// Answers some system calls with one error number. Kills a process that makes the system calls of
/// another architecture, such as i386, whose numbers differ.
pub(super) struct SyscallFilter(BpfProgram);

impl SyscallFilter {
    /// The filters of a child. Unless something else scopes its signals, it can send them only to
    /// itself and to its own process group.
    pub(super) fn for_child(are_signals_scoped: bool) -> Result<[Self; 3], BackendError> {
        let mut denied = syscall_rules::denied()?;
        if !are_signals_scoped {
            denied.extend(syscall_rules::signals_to_others()?);
        }
        Ok([
            Self::compile(denied, libc::EACCES)?,
            Self::compile(syscall_rules::hidden(), libc::ENOSYS)?,
            Self::compile(syscall_rules::ignored(), 0)?,
        ])
    }

    /// Denies every socket but Unix sockets.
    pub(super) fn without_network() -> Result<Self, BackendError> {
        Self::compile(syscall_rules::network_sockets()?, libc::EACCES)
    }

    fn compile(rules: SyscallRules, errno: i32) -> Result<Self, BackendError> {
        let on_match = SeccompAction::Errno(errno as u32);
        let filter = SeccompFilter::new(rules, SeccompAction::Allow, on_match, ARCH.try_into()?)?;
        Ok(Self(deny_x32().into_iter().chain(BpfProgram::try_from(filter)?).collect()))
    }

    /// Restricts the calling thread and all that it starts. Neither allocates nor locks, so it is
    /// safe between fork and exec.
    pub(super) fn enforce(&self) -> io::Result<()> {
        seccompiler::apply_filter(&self.0).map_err(|error| match error {
            seccompiler::Error::Prctl(error) | seccompiler::Error::Seccomp(error) => error,
            _ => rustix::io::Errno::INVAL.into(),
        })
    }
}

/// The x32 ABI has x86_64's architecture but numbers of its own, which would match no rule. No
/// other architecture has numbers as high.
fn deny_x32() -> [sock_filter; 3] {
    const FIRST_X32_NUMBER: u32 = 0x4000_0000;
    let instruction = |code: u32, k, jf| sock_filter { code: code as u16, jt: 0, jf, k };
    [
        // The call's number is at offset 0.
        instruction(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0),
        instruction(libc::BPF_JMP | libc::BPF_JGE | libc::BPF_K, FIRST_X32_NUMBER, 1),
        instruction(libc::BPF_RET | libc::BPF_K, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0),
    ]
}

#[cfg(test)]
mod tests {
    use std::{
        fs,
        net::{TcpListener, TcpStream},
        os::unix::{
            fs::PermissionsExt,
            net::{UnixDatagram, UnixListener, UnixStream},
            process::CommandExt,
        },
        process::{Command, Stdio},
        thread,
        time::UNIX_EPOCH,
    };

    use rustix::{
        fs::{Mode, OFlags},
        io::Errno,
        process::{Pid, getpid, test_kill_process},
    };

    use super::*;

    /// Runs `test` on a thread of its own, since a filter cannot be removed.
    fn with_filter(test: impl FnOnce() + Send) {
        thread::scope(|scope| {
            scope.spawn(|| {
                SyscallFilter::without_network().unwrap().enforce().unwrap();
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
        use std::os::unix::process::ExitStatusExt;

        const I386_GETPID: u32 = 20;
        let folder = tempfile::tempdir().unwrap();
        let killing_signal = |filter: Option<SyscallFilter>| {
            let getpid = move || {
                filter.as_ref().map_or(Ok(()), SyscallFilter::enforce)?;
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
        assert_eq!(killing_signal(SyscallFilter::without_network().ok()), Some(expected));
    }

    fn as_a_child(test: impl FnOnce() + Send) {
        thread::scope(|scope| {
            scope.spawn(|| {
                SyscallFilter::for_child(false)
                    .unwrap()
                    .iter()
                    .for_each(|it| it.enforce().unwrap());
                test();
            });
        });
    }

    #[test]
    fn a_child_has_connected_pairs_and_no_other_socket() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("socket");
        let _listener = UnixListener::bind(&path).unwrap();
        as_a_child(|| {
            UnixStream::pair().unwrap();
            UnixStream::connect(&path).unwrap_err();
            // One of these could send to any address.
            UnixDatagram::pair().unwrap_err();
        });
    }

    #[test]
    fn a_child_starts_programs_and_threads_but_signals_no_other_process() {
        let mut other = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
        as_a_child(|| {
            assert!(Command::new("true").status().unwrap().success());
            thread::spawn(|| test_kill_process(getpid())).join().unwrap().unwrap();
            assert_eq!(test_kill_process(Pid::from_child(&other)), Err(Errno::ACCESS));
            // It could otherwise join its parent's group, and signal that.
            Command::new("true").process_group(0).status().unwrap_err();
        });
        assert!(other.wait().unwrap().success());
    }

    #[test]
    fn a_child_changes_no_mode_or_time_and_truncates_only_what_it_may_write() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, "words").unwrap();
        let stat = || {
            let stat = file.as_file().metadata().unwrap();
            (stat.permissions(), stat.modified().unwrap(), stat.len())
        };
        let before = stat();
        as_a_child(|| {
            fs::set_permissions(&file, PermissionsExt::from_mode(0o777)).unwrap();
            file.as_file().set_permissions(PermissionsExt::from_mode(0o777)).unwrap();
            file.as_file().set_modified(UNIX_EPOCH).unwrap();
            let opened = rustix::fs::open(file.path(), OFlags::TRUNC, Mode::empty());
            assert_eq!(opened.unwrap_err(), Errno::ACCESS);
        });
        assert_eq!(stat(), before);
    }
}
