//! Keeps a program from following a document's links, and a child from writing to an original,
//! also where there is no sandbox.
//!
//! LibreOffice fetches linked pictures and style sheets whatever its settings say. So the kernel
//! is asked to refuse it other files (Landlock) and network sockets (seccomp).

use std::{
    io,
    os::{
        fd::{AsRawFd, FromRawFd, OwnedFd},
        unix::process::CommandExt,
    },
    path::Path,
    process::Command,
};

use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_K, BPF_LD, BPF_RET, BPF_W, sock_filter};
use rustix::fs::{Mode, OFlags};

use super::sandbox::SYSTEM;

const KERNEL: [&str; 6] =
    ["/proc", "/sys/devices/system", "/dev/null", "/dev/zero", "/dev/random", "/dev/urandom"];

const ACCESS_WRITE_FILE: u64 = 1 << 1;
const ACCESS_READ_FILE: u64 = 1 << 2;
const ACCESS_TRUNCATE: u64 = 1 << 14;
const RULE_PATH_BENEATH: libc::c_int = 1;

#[repr(C, packed)]
struct PathBeneath {
    allowed: u64,
    parent: libc::c_int,
}

const fn step(code: u32, k: u32, jt: u8, jf: u8) -> sock_filter {
    sock_filter { code: code as u16, jt, jf, k }
}

/// Fails `socket(2)` unless its first argument, at offset 16, is `AF_UNIX`.
static NO_NETWORK: [sock_filter; 6] = [
    step(BPF_LD | BPF_W | BPF_ABS, 0, 0, 0),
    step(BPF_JMP | BPF_JEQ | BPF_K, libc::SYS_socket as u32, 0, 3),
    step(BPF_LD | BPF_W | BPF_ABS, 16, 0, 0),
    step(BPF_JMP | BPF_JEQ | BPF_K, libc::AF_UNIX as u32, 1, 0),
    step(BPF_RET | BPF_K, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0, 0),
    step(BPF_RET | BPF_K, libc::SECCOMP_RET_ALLOW, 0, 0),
];

/// A kernel that lacks either mechanism runs the command without it.
pub fn fit(command: &mut Command, readable: &[&Path]) {
    let system = SYSTEM.into_iter().chain(KERNEL).map(|path| -> &Path { path.as_ref() });
    let rules = ruleset(ACCESS_READ_FILE, system.chain(readable.iter().copied()));
    let restrict = move || -> io::Result<()> {
        rustix::thread::set_no_new_privs(true)?;
        let filter = NO_NETWORK.as_ptr().cast_mut();
        let program = libc::sock_fprog { len: NO_NETWORK.len() as u16, filter };
        // SAFETY: the kernel only reads `program` and the static that it points to.
        unsafe { libc::syscall(libc::SYS_seccomp, libc::SECCOMP_SET_MODE_FILTER, 0, &program) };
        if let Some(rules) = &rules {
            // SAFETY: the call takes an open descriptor and no pointer.
            unsafe { libc::syscall(libc::SYS_landlock_restrict_self, rules.as_raw_fd(), 0) };
        }
        Ok(())
    };
    // SAFETY: between fork and exec, `restrict` makes system calls and allocates nothing.
    unsafe { command.pre_exec(restrict) };
}

/// Lets this thread, and all that it starts, write only below `writable`. An original arrives
/// open for reading, but could be opened again for writing through `/proc/self/fd`.
pub fn write_only_in(writable: &[&Path]) -> io::Result<()> {
    let rules = |handled| ruleset(handled, writable.iter().copied());
    // Kernels before 6.2 know no right to truncate.
    if let Some(rules) =
        rules(ACCESS_WRITE_FILE | ACCESS_TRUNCATE).or_else(|| rules(ACCESS_WRITE_FILE))
    {
        rustix::thread::set_no_new_privs(true)?;
        // SAFETY: the call takes an open descriptor and no pointer.
        unsafe { libc::syscall(libc::SYS_landlock_restrict_self, rules.as_raw_fd(), 0) };
    }
    Ok(())
}

/// Rules that grant the rights `handled` below `places` and nowhere else.
fn ruleset<'a>(handled: u64, places: impl Iterator<Item = &'a Path>) -> Option<OwnedFd> {
    // SAFETY: the first version of the ruleset's attributes is this one `u64`.
    let made =
        unsafe { libc::syscall(libc::SYS_landlock_create_ruleset, &handled, size_of::<u64>(), 0) };
    let made = libc::c_int::try_from(made).ok().filter(|&fd| fd >= 0)?;
    // SAFETY: the descriptor is new, and nothing else owns it.
    let rules = unsafe { OwnedFd::from_raw_fd(made) };
    let open = |path| rustix::fs::open(path, OFlags::PATH | OFlags::CLOEXEC, Mode::empty()).ok();
    for parent in places.filter_map(open) {
        let rule = PathBeneath { allowed: handled, parent: parent.as_raw_fd() };
        // SAFETY: `rule` has the kernel's layout, and both descriptors are open.
        unsafe { libc::syscall(libc::SYS_landlock_add_rule, made, RULE_PATH_BENEATH, &rule, 0) };
    }
    Some(rules)
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn a_file_that_is_open_for_reading_cannot_be_opened_again_for_writing() {
        let (own, original) =
            (tempfile::tempdir().unwrap(), tempfile::NamedTempFile::new().unwrap());
        let again = format!("/proc/self/fd/{}", original.as_raw_fd());
        std::fs::write(&again, "before").unwrap();
        std::thread::scope(|threads| {
            threads.spawn(|| {
                write_only_in(&[own.path()]).unwrap();
                std::fs::write(own.path().join("made"), "words").unwrap();
                std::fs::write(&again, "after").unwrap_err();
            });
        });
        assert_eq!(std::fs::read(original.path()).unwrap(), b"before");
    }

    #[test]
    fn a_program_reads_its_own_folder_but_reaches_no_other_and_no_listener() {
        let [own, other] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let succeeds = |source: &str, is_fitted: bool| {
            let mut bash = Command::new("bash");
            if is_fitted {
                fit(&mut bash, &[own.path()]);
            }
            bash.args(["-c", r#": < "$0""#, source]).output().unwrap().status.success()
        };
        let [inside, outside] = [&own, &other].map(|folder| {
            std::fs::write(folder.path().join("file"), "words").unwrap();
            folder.path().join("file").display().to_string()
        });
        let socket = format!("/dev/tcp/127.0.0.1/{}", listener.local_addr().unwrap().port());

        assert!(succeeds(&inside, true));
        for source in [outside, socket] {
            assert!(succeeds(&source, false) && !succeeds(&source, true), "{source}");
        }
    }
}
