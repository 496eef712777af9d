//! The system calls that a child may not make. They close the ways out that Landlock leaves open,
//! on its oldest version too: sockets, other processes, and the metadata of files.

use std::collections::BTreeMap;

use libc::*;
use seccompiler::{
    BackendError, SeccompCmpArgLen,
    SeccompCmpOp::{self, Eq, MaskedEq, Ne},
    SeccompCondition, SeccompRule,
};

/// A call matches if any of its rules does, and always if it has none.
pub(super) type SyscallRules = BTreeMap<i64, Vec<SeccompRule>>;
type Result<T> = std::result::Result<T, BackendError>;

// Newer than `libc`'s tables. Such calls have one number on every architecture.
const SYS_FCHMODAT2: i64 = 452;
const SYS_SETXATTRAT: i64 = 463;
const SYS_REMOVEXATTRAT: i64 = 466;
const SYS_FILE_SETATTR: i64 = 469;
// Requests that name a process to be signalled when a file is ready.
const F_SETOWN_EX: c_int = 15;
const FIOSETOWN: c_int = 0x8901;
const SIOCSPGRP: c_int = 0x8902;

const SOCKETS: &[i64] = &[SYS_socket, SYS_connect, SYS_bind];
const OTHER_PROCESSES: &[i64] = &[
    SYS_ptrace,
    SYS_process_vm_readv,
    SYS_process_vm_writev,
    SYS_process_madvise,
    SYS_pidfd_getfd,
    SYS_perf_event_open,
];
/// The parent kills a child's process group, so nothing may leave it.
const PROCESS_GROUPS: &[i64] = &[SYS_setpgid, SYS_setsid];
/// Postgres keeps shared memory here, and Kerberos its tickets.
const SHARED_OBJECTS: &[i64] = &[
    SYS_shmget,
    SYS_shmat,
    SYS_shmctl,
    SYS_semget,
    SYS_semop,
    SYS_semtimedop,
    SYS_semctl,
    SYS_msgget,
    SYS_msgsnd,
    SYS_msgrcv,
    SYS_msgctl,
    SYS_mq_open,
    SYS_mq_unlink,
    SYS_keyctl,
    SYS_add_key,
    SYS_request_key,
];
const FILES: &[i64] =
    &[SYS_truncate, SYS_open_by_handle_at, SYS_inotify_add_watch, SYS_fanotify_init];
/// No renderer needs these, and they expose much of the kernel.
const KERNEL: &[i64] = &[SYS_unshare, SYS_setns, SYS_bpf, SYS_userfaultfd];

/// Each call that opens a file, with the position of its flags.
const OPENS: &[(i64, u8)] = &[
    (SYS_openat, 2),
    #[cfg(target_arch = "x86_64")]
    (SYS_open, 1),
];

const METADATA_CHANGES: &[i64] = &[
    SYS_fchmod,
    SYS_fchmodat,
    SYS_FCHMODAT2,
    SYS_fchown,
    SYS_fchownat,
    SYS_utimensat,
    SYS_setxattr,
    SYS_lsetxattr,
    SYS_fsetxattr,
    SYS_SETXATTRAT,
    SYS_removexattr,
    SYS_lremovexattr,
    SYS_fremovexattr,
    SYS_REMOVEXATTRAT,
    SYS_FILE_SETATTR,
];
const OLD_METADATA_CHANGES: &[i64] = cfg_select! {
    target_arch = "x86_64" => {
        &[SYS_chmod, SYS_chown, SYS_lchown, SYS_utime, SYS_utimes, SYS_futimesat]
    }
    _ => { &[] }
};

/// The calls that fail as forbidden.
pub(super) fn denied() -> Result<SyscallRules> {
    let mut rules =
        always(&[SOCKETS, OTHER_PROCESSES, PROCESS_GROUPS, SHARED_OBJECTS, FILES, KERNEL]);
    // A pair of streams reaches only itself. One of a pair of datagram sockets can send anywhere.
    let other_types = (0..16).filter(|kind| ![SOCK_STREAM, SOCK_SEQPACKET].contains(kind));
    let pairs = other_types.map(|kind| (1, MaskedEq(0xf), kind)).chain([(0, Ne, AF_UNIX)]);
    rules.insert(SYS_socketpair, any_of(pairs)?);
    rules.insert(SYS_clone, any_of([(0, MaskedEq(CLONE_NEWUSER as u64), CLONE_NEWUSER)])?);
    rules.insert(SYS_prlimit64, any_of([(0, Ne, 0)])?);
    rules.insert(SYS_fcntl, any_of([F_SETOWN, F_SETOWN_EX].map(|request| (1, Eq, request)))?);
    let requests = [FIOSETOWN, SIOCSPGRP, TIOCSTI as c_int, FS_IOC_SETFLAGS as c_int];
    rules.insert(SYS_ioctl, any_of(requests.map(|request| (1, Eq, request)))?);
    // Before Linux 6.2, Landlock lets these modes truncate a file that cannot be written.
    for &(open, flags) in OPENS {
        let has_mode = |mode| (flags, MaskedEq((O_TRUNC | O_ACCMODE) as u64), O_TRUNC | mode);
        rules.insert(open, any_of([O_RDONLY, O_ACCMODE].map(has_mode))?);
    }
    Ok(rules)
}

/// The calls whose arguments a filter cannot see. They fail as if the kernel lacked them, so that
/// libraries use the older ones.
pub(super) fn hidden() -> SyscallRules {
    let io_uring = [SYS_io_uring_setup, SYS_io_uring_enter, SYS_io_uring_register];
    always(&[&io_uring, &[SYS_clone3, SYS_openat2]])
}

/// The calls that succeed and do nothing. A filter cannot tell an original from a program's own
/// working files, on which programs expect them to succeed.
pub(super) fn ignored() -> SyscallRules {
    always(&[METADATA_CHANGES, OLD_METADATA_CHANGES])
}

/// Signals to anything but this process, or for `kill` its group, which is 0.
pub(super) fn signals_to_others() -> Result<SyscallRules> {
    let not_this_process = (0, Ne, rustix::process::getpid().as_raw_pid());
    let mut rules = always(&[&[SYS_tkill, SYS_pidfd_send_signal]]);
    for call in [SYS_tgkill, SYS_rt_sigqueueinfo, SYS_rt_tgsigqueueinfo] {
        rules.insert(call, any_of([not_this_process.clone()])?);
    }
    let conditions = vec![condition(not_this_process)?, condition((0, Ne, 0))?];
    rules.insert(SYS_kill, vec![SeccompRule::new(conditions)?]);
    Ok(rules)
}

pub(super) fn network_sockets() -> Result<SyscallRules> {
    Ok([(SYS_socket, any_of([(0, Ne, AF_UNIX)])?)].into())
}

fn always(groups: &[&[i64]]) -> SyscallRules {
    groups.concat().into_iter().map(|call| (call, Vec::new())).collect()
}

/// An argument's position, and what its low 32 bits are compared with.
type Comparison = (u8, SeccompCmpOp, c_int);

fn any_of(comparisons: impl IntoIterator<Item = Comparison>) -> Result<Vec<SeccompRule>> {
    comparisons.into_iter().map(|it| SeccompRule::new(vec![condition(it)?])).collect()
}

fn condition((position, operator, value): Comparison) -> Result<SeccompCondition> {
    SeccompCondition::new(position, SeccompCmpArgLen::Dword, operator, u64::from(value as u32))
}
