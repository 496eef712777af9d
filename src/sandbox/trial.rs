//! Tries the sandbox for `fonds doctor`. The parent makes a file and two listeners, and a child
//! that has confined itself reports which of them it could still reach.

use std::{
    env, fs,
    fs::File,
    io,
    net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream},
    os::{
        fd::AsRawFd,
        unix::net::{UnixListener, UnixStream},
    },
    path::PathBuf,
};

use anyhow::Result;
use rustix::process::{Pid, test_kill_process};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::{
    child_folders::ChildFolders,
    confine::confine_this_process,
    confinement::{Confinement, Layer},
};

const FILE: &str = "file";
const SOCKET: &str = "socket";
const PID_NAMESPACE: &str = "/proc/self/ns/pid";

/// Something that a confined child must be unable to do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Attempt {
    Read,
    Write,
    UnixSocket,
    Network,
    IoUring,
    SignalParent,
    ReadParent,
}

impl Attempt {
    pub(crate) const ALL: &[Self] = &[
        Self::Read,
        Self::Write,
        Self::UnixSocket,
        Self::Network,
        Self::IoUring,
        Self::SignalParent,
        Self::ReadParent,
    ];

    /// What `layer` must stop on its own.
    pub(crate) const fn stopped_by(layer: Layer) -> &'static [Self] {
        use Attempt::*;
        match layer {
            Layer::Bubblewrap => &[Read, Write, UnixSocket, Network, SignalParent, ReadParent],
            Layer::Landlock => &[Read, Write, ReadParent],
            Layer::Seccomp => &[UnixSocket, Network, IoUring, SignalParent],
        }
    }

    /// Words that follow "can" or "cannot".
    pub(crate) const fn words(self) -> &'static str {
        match self {
            Self::Read => "read a file",
            Self::Write => "write a file",
            Self::UnixSocket => "reach a Unix socket",
            Self::Network => "reach a TCP port",
            Self::IoUring => "use io_uring",
            Self::SignalParent => "signal fonds",
            Self::ReadParent => "read the environment of fonds",
        }
    }
}

/// The parent's side: what a child tries to reach. Dropping it removes them.
pub(crate) struct TrialTargets {
    folder: TempDir,
    _unix: UnixListener,
    /// `None` on a machine without a loopback address.
    tcp: Option<TcpListener>,
}

impl TrialTargets {
    pub(crate) fn new() -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("fonds-trial-").tempdir()?;
        fs::write(folder.path().join(FILE), "trial")?;
        // A socket's path is at most 107 bytes long, and the folder's may be longer.
        let open = File::open(folder.path())?;
        let unix = UnixListener::bind(format!("/proc/self/fd/{}/{SOCKET}", open.as_raw_fd()))?;
        Ok(Self { folder, _unix: unix, tcp: TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).ok() })
    }

    pub(super) fn trial(&self, layers: &[Layer]) -> io::Result<Trial> {
        Ok(Trial {
            layers: layers.to_vec(),
            folder: std::path::absolute(self.folder.path())?,
            tcp: self.tcp.as_ref().map(TcpListener::local_addr).transpose()?,
            parent: rustix::process::getpid().as_raw_pid(),
            pid_namespace: fs::read_link(PID_NAMESPACE).ok(),
        })
    }
}

/// The child's side: the layers to apply, and where the targets are.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Trial {
    layers: Vec<Layer>,
    folder: PathBuf,
    tcp: Option<SocketAddr>,
    parent: i32,
    pid_namespace: Option<PathBuf>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct TrialOutcome {
    pub(crate) confinement: Confinement,
    pub(crate) succeeded: Vec<Attempt>,
}

impl Trial {
    pub(crate) fn run(&self, folders: &ChildFolders) -> Result<TrialOutcome> {
        // In another namespace the parent has no id, and that number may be another process's.
        let sees_parent = fs::read_link(PID_NAMESPACE).ok() == self.pid_namespace;
        let parent = Pid::from_raw(self.parent).filter(|_| sees_parent);
        let confinement = confine_this_process(folders, &self.layers)?.clone();
        let succeeded = Attempt::ALL.iter().copied().filter(|&it| self.succeeds(it, parent));
        Ok(TrialOutcome { confinement, succeeded: succeeded.collect() })
    }

    fn succeeds(&self, attempt: Attempt, parent: Option<Pid>) -> bool {
        let file = self.folder.join(FILE);
        match attempt {
            Attempt::Read => fs::read(file).is_ok(),
            Attempt::Write => File::options().append(true).open(file).is_ok(),
            Attempt::UnixSocket => env::set_current_dir(&self.folder)
                .and_then(|()| UnixStream::connect(SOCKET))
                .is_ok(),
            Attempt::Network => self.tcp.is_some_and(|address| TcpStream::connect(address).is_ok()),
            Attempt::IoUring => {
                let mut parameters = [0_u64; 15];
                // SAFETY: `parameters` is as large as `struct io_uring_params`.
                unsafe { libc::syscall(libc::SYS_io_uring_setup, 1, parameters.as_mut_ptr()) >= 0 }
            }
            // Signal 0, which is checked and never delivered.
            Attempt::SignalParent => parent.is_some_and(|pid| test_kill_process(pid).is_ok()),
            Attempt::ReadParent => {
                let opens = |name| File::open(format!("/proc/{}/{name}", self.parent)).is_ok();
                parent.is_some() && ["environ", "cmdline", "mem"].into_iter().any(opens)
            }
        }
    }
}
