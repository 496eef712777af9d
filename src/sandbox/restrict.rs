//! Narrows what an outside program may read to less than its renderer process may.
//!
//! LibreOffice fetches linked pictures and style sheets whatever its settings say, so even a file
//! such as `/etc/passwd` must be out of its reach.

use std::{io, os::unix::process::CommandExt, path::Path, process::Command};

use rustix::io::Errno;

use super::{confine, landlock::LandlockRules, seccomp::SyscallFilter};

/// Lets `command` read only the system's files and those under `readable`. If Landlock is missing,
/// which a child has then reported, it runs without. After any other failure it does not start.
pub(crate) fn restrict(command: &mut Command, readable: &[&Path]) {
    if confine::of_this_process().is_none_or(|confinement| confinement.landlock.is_ok()) {
        // SAFETY: the hook only makes system calls. It neither allocates nor locks.
        unsafe { command.pre_exec(landlock_hook(readable)) };
    }
}

/// Lets `command` open only Unix sockets, if the kernel has seccomp. A child's programs do not need
/// this: they inherit its stricter filter.
pub(crate) fn deny_network(command: &mut Command) {
    // SAFETY: as above.
    unsafe { command.pre_exec(seccomp_hook()) };
}

/// Prepares everything in the parent. Each forked process uses up its own copy of the rules, so a
/// command is restricted however often it is spawned.
fn landlock_hook(readable: &[&Path]) -> impl FnMut() -> io::Result<()> + use<> {
    let rules = LandlockRules::for_reading(readable).ok();
    let mut rules = rules.filter(|rules| !rules.has_rejected_paths());
    move || rules.as_mut().ok_or(Errno::PERM)?.enforce().map(drop)
}

fn seccomp_hook() -> impl FnMut() -> io::Result<()> {
    let filter = SyscallFilter::without_network().ok();
    move || match filter.as_ref().ok_or(Errno::NOSYS)?.enforce() {
        Err(error) if matches!(error.raw_os_error(), Some(libc::ENOSYS | libc::EINVAL)) => Ok(()),
        result => result,
    }
}

#[cfg(test)]
mod tests {
    use std::{
        alloc::{GlobalAlloc, Layout, System},
        cell::Cell,
        env::consts::ARCH,
        fs,
        net::TcpListener,
        thread,
    };

    use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};
    use tempfile::{TempDir, tempdir};

    use super::*;

    /// A file that a restricted program may read, one that it may not, and a TCP listener.
    struct Targets {
        allowed: TempDir,
        forbidden: TempDir,
        listener: TcpListener,
    }

    impl Targets {
        fn new() -> Self {
            let [allowed, forbidden] = [(); 2].map(|()| {
                let folder = tempdir().unwrap();
                fs::write(folder.path().join("file"), "words").unwrap();
                folder
            });
            Self { allowed, forbidden, listener: TcpListener::bind("127.0.0.1:0").unwrap() }
        }

        /// Whether bash can open the allowed file, the forbidden one and the listener.
        fn reachable(&self, is_restricted: bool) -> [bool; 3] {
            let file_in = |folder: &TempDir| folder.path().join("file").display().to_string();
            let port = self.listener.local_addr().unwrap().port();
            let socket = format!("/dev/tcp/127.0.0.1/{port}");
            // One command serves all three, so it must stay restricted when spawned again.
            let mut bash = Command::new("bash");
            bash.args(["-c", r#": < "$TARGET""#]);
            if is_restricted {
                deny_network(&mut bash);
                restrict(&mut bash, &[self.allowed.path()]);
            }
            [file_in(&self.allowed), file_in(&self.forbidden), socket]
                .map(|target| bash.env("TARGET", target).output().unwrap().status.success())
        }
    }

    /// What a restricted program reaches on a kernel where `syscall` fails with `errno`.
    fn reachable_without(syscall: i64, errno: i32) -> [bool; 3] {
        let rules = [(syscall, Vec::new())].into();
        let fail = SeccompAction::Errno(errno as u32);
        let filter =
            SeccompFilter::new(rules, SeccompAction::Allow, fail, ARCH.try_into().unwrap());
        let program = BpfProgram::try_from(filter.unwrap()).unwrap();
        let test = thread::spawn(move || {
            seccompiler::apply_filter(&program).unwrap();
            Targets::new().reachable(true)
        });
        test.join().unwrap()
    }

    #[test]
    fn a_program_reads_its_own_folder_but_reaches_no_other_and_no_listener() {
        let targets = Targets::new();
        assert_eq!(targets.reachable(true), [true, false, false]);
        assert_eq!(targets.reachable(false), [true, true, true]);
    }

    #[test]
    fn without_landlock_a_program_runs_and_still_has_no_network() {
        for errno in [libc::ENOSYS, libc::EOPNOTSUPP] {
            let reachable = reachable_without(libc::SYS_landlock_create_ruleset, errno);
            assert_eq!(reachable, [true, true, false]);
        }
    }

    #[test]
    fn without_seccomp_a_program_runs_and_still_reads_no_other_folder() {
        assert_eq!(reachable_without(libc::SYS_seccomp, libc::ENOSYS), [true, false, true]);
    }

    /// Counts each thread's calls to the allocator, in all the library's unit tests.
    struct CountingAllocator;

    #[global_allocator]
    static ALLOCATOR: CountingAllocator = CountingAllocator;

    thread_local!(static ALLOCATOR_CALLS: Cell<u64> = const { Cell::new(0) });

    // SAFETY: every call is passed on unchanged to the system's allocator.
    unsafe impl GlobalAlloc for CountingAllocator {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            ALLOCATOR_CALLS.set(ALLOCATOR_CALLS.get() + 1);
            // SAFETY: the caller upholds the same contract.
            unsafe { System.alloc(layout) }
        }

        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            ALLOCATOR_CALLS.set(ALLOCATOR_CALLS.get() + 1);
            // SAFETY: the caller upholds the same contract.
            unsafe { System.alloc_zeroed(layout) }
        }

        unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
            ALLOCATOR_CALLS.set(ALLOCATOR_CALLS.get() + 1);
            // SAFETY: the caller upholds the same contract.
            unsafe { System.dealloc(pointer, layout) }
        }
    }

    #[test]
    fn nothing_is_allocated_or_freed_between_fork_and_exec() {
        let mut landlock = landlock_hook(&[]);
        let mut seccomp = seccomp_hook();
        let test = thread::spawn(move || {
            let before = ALLOCATOR_CALLS.get();
            seccomp().and_then(|()| landlock()).unwrap();
            ALLOCATOR_CALLS.get() - before
        });
        assert_eq!(test.join().unwrap(), 0);
    }
}
