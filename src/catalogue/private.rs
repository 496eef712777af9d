//! A Postgres of our own in the data directory, shared by the commands that run at one time.
//!
//! Three file locks settle who starts and stops it, since the kernel frees those however their
//! holder dies. `gate` is held while starting or stopping, `users` is shared by every command,
//! and `running` is inherited by every process of the server.

use std::{
    fs::{
        DirBuilder, File, {self},
    },
    io,
    os::{
        fd::{AsRawFd, BorrowedFd, RawFd},
        unix::{fs::DirBuilderExt, net::UnixStream, process::CommandExt},
    },
    path::{Path, PathBuf},
    process::{Command, Stdio},
    sync::Weak,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail, ensure};
use rustix::process::{Pid, Signal};
use sqlx::postgres::PgConnectOptions;

const SOCKET: &str = ".s.PGSQL.5432";
/// Long enough for recovery after a crash in the middle of a large ingest.
const PATIENCE: Duration = Duration::from_secs(600);
const SETTINGS: [&str; 10] = [
    "listen_addresses=",
    "port=5432",
    "max_connections=300",
    "shared_buffers=256MB",
    "work_mem=16MB",
    "max_wal_size=2GB",
    "wal_buffers=64MB",
    "wal_init_zero=off",
    "max_parallel_workers_per_gather=0",
    "log_checkpoints=off",
];

#[derive(Debug)]
pub struct PrivateServer {
    /// Holds the cluster, the socket and the log.
    home: PathBuf,
    /// `home` is reached as `/proc/self/fd/N`. That is short enough for a socket's address, and
    /// works for a user who may not pass through the folders above it.
    handle: File,
    locks: PathBuf,
    users: File,
}

impl PrivateServer {
    /// Starts the server unless it runs. It stops when the last value that joined it is dropped.
    pub fn join(data_dir: &Path) -> Result<Self> {
        let (home, locks) = (data_dir.join("postgres"), data_dir.join("locks"));
        for dir in [&home, &locks] {
            let made = DirBuilder::new().recursive(true).mode(0o700).create(dir);
            made.with_context(|| format!("cannot use the data directory {}", data_dir.display()))?;
        }
        let users = lock_file(&locks, "users")?;
        let handle =
            File::open(&home).with_context(|| format!("cannot open {}", home.display()))?;
        let server = Self { handle, home, locks, users };
        server.ensure_running()?;
        Ok(server)
    }

    pub fn options(&self) -> PgConnectOptions {
        let options = PgConnectOptions::new_without_pgpass().socket(self.short_home());
        options
            .port(5432)
            .username("fonds")
            .database("postgres")
            .ssl_mode(sqlx::postgres::PgSslMode::Disable)
    }

    /// Where other programs find the socket.
    pub fn socket_dir(&self) -> PathBuf {
        format!("/proc/{}/fd/{}", std::process::id(), self.handle.as_raw_fd()).into()
    }

    /// Starts the server again whenever it dies, for as long as it has users here.
    pub async fn keep_running(server: Weak<Self>) {
        loop {
            tokio::time::sleep(Duration::from_secs(1)).await;
            let Some(server) = server.upgrade() else { return };
            if server.is_ready() {
                continue;
            }
            tracing::warn!("the private Postgres is not answering; starting it again");
            if let Ok(Err(error)) =
                tokio::task::spawn_blocking(move || server.ensure_running()).await
            {
                tracing::error!("{error:#}");
            }
        }
    }

    pub(super) fn ensure_running(&self) -> Result<()> {
        let _gate = Gate::enter(&self.locks)?;
        self.users.lock_shared()?;
        let (began, mut started) = (Instant::now(), false);
        while !self.is_ready() {
            let running = lock_file(&self.locks, "running")?;
            if running.try_lock().is_ok() {
                ensure!(!started, "the private Postgres stopped as it started: {}", self.log_end());
                self.start(&running)?;
                started = true;
            }
            ensure!(
                began.elapsed() < PATIENCE,
                "the private Postgres is stuck: {}",
                self.log_end()
            );
            std::thread::sleep(Duration::from_millis(3));
        }
        Ok(())
    }

    fn is_ready(&self) -> bool {
        self.pid_file().lines().nth(7).is_some_and(|status| status.trim() == "ready")
            && UnixStream::connect(self.short_home().join(SOCKET)).is_ok()
    }

    fn start(&self, running: &File) -> Result<()> {
        let cluster = self.home.join("cluster");
        if !cluster.exists() {
            self.create(running)?;
        }
        // No process of the server lives, or `running` would be locked. Postgres would go by the
        // process id in these files, which after a crash may be a zombie's or a stranger's.
        for stale in [cluster.join("postmaster.pid"), self.home.join(format!("{SOCKET}.lock"))] {
            let _may_be_absent = fs::remove_file(stale);
        }
        let log = File::create(self.home.join("log"))?;
        let mut postgres = self.command("postgres", running)?;
        postgres.arg("-D").arg(self.short_home().join("cluster")).arg("-k").arg(self.short_home());
        postgres.args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
        let mut child = postgres.stdout(log.try_clone()?).stderr(log).spawn()?;
        std::thread::spawn(move || child.wait());
        Ok(())
    }

    /// Builds the cluster under another name, so that a half-built one is never taken for whole.
    fn create(&self, running: &File) -> Result<()> {
        let unfinished = self.home.join("cluster.new");
        let _may_be_absent = fs::remove_dir_all(&unfinished);
        let mut initdb = self.command("initdb", running)?;
        initdb.args(["--username=fonds", "--auth=trust", "--encoding=UTF8", "--locale=C", "-D"]);
        let output = initdb.arg(self.short_home().join("cluster.new")).output()?;
        let said = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "cannot create the private Postgres: {}", said.trim());
        Ok(fs::rename(unfinished, self.home.join("cluster"))?)
    }

    fn command(&self, program: &str, running: &File) -> Result<Command> {
        let mut command = Command::new(self.binaries()?.join(program));
        // In a group of its own, so that Ctrl-C for one command leaves it to the others.
        command.env_clear().current_dir("/").stdin(Stdio::null()).process_group(0);
        if rustix::process::geteuid().is_root() {
            let (user, group) = unprivileged_account();
            hand_over(&self.home, user, group).context("cannot hand the cluster to Postgres")?;
            command.uid(user).gid(group);
        }
        let inherited: [RawFd; 2] = [self.handle.as_raw_fd(), running.as_raw_fd()];
        let inherit = move || -> io::Result<()> {
            for fd in inherited {
                // SAFETY: both files stay open until the caller has spawned the command.
                let fd = unsafe { BorrowedFd::borrow_raw(fd) };
                rustix::io::fcntl_setfd(fd, rustix::io::FdFlags::empty())?;
            }
            Ok(())
        };
        // SAFETY: between fork and exec the closure only calls fcntl, which is async-signal-safe.
        unsafe { command.pre_exec(inherit) };
        Ok(command)
    }

    /// A cluster opens only with the major version that made it, which may not be the newest.
    fn binaries(&self) -> Result<PathBuf> {
        let made_by = fs::read_to_string(self.home.join("cluster/PG_VERSION")).unwrap_or_default();
        let same = PathBuf::from(format!("/usr/lib/postgresql/{}/bin", made_by.trim()));
        match crate::dependencies::postgres_bin() {
            _ if same.join("postgres").exists() => Ok(same),
            Some(newest) => Ok(newest),
            None => bail!(
                "Postgres is not installed: run `sudo apt install postgresql`, \
                 or name a server with --database-url"
            ),
        }
    }

    fn stop_if_last(&self) -> Result<()> {
        let _gate = Gate::enter(&self.locks)?;
        let is_last = self.users.try_lock().is_ok();
        self.users.unlock()?;
        let running = lock_file(&self.locks, "running")?;
        if !is_last || !self.is_ready() {
            return Ok(());
        }
        let pid = self.pid_file().lines().next().and_then(|line| Pid::from_raw(line.parse().ok()?));
        rustix::process::kill_process(pid.context("it left no process id")?, Signal::INT)?;
        running.lock()?;
        Ok(running.unlock()?)
    }

    fn short_home(&self) -> PathBuf {
        format!("/proc/self/fd/{}", self.handle.as_raw_fd()).into()
    }

    fn pid_file(&self) -> String {
        fs::read_to_string(self.home.join("cluster/postmaster.pid")).unwrap_or_default()
    }

    fn log_end(&self) -> String {
        let log = fs::read_to_string(self.home.join("log")).unwrap_or_default();
        let lines: Vec<&str> = log.lines().collect();
        lines[lines.len().saturating_sub(4)..].join("\n")
    }
}

impl Drop for PrivateServer {
    fn drop(&mut self) {
        if let Err(error) = self.stop_if_last() {
            tracing::warn!("cannot stop the private Postgres: {error:#}");
        }
    }
}

struct Gate(File);

impl Gate {
    fn enter(locks: &Path) -> Result<Self> {
        let file = lock_file(locks, "gate")?;
        file.lock()?;
        Ok(Self(file))
    }
}

impl Drop for Gate {
    /// Closing alone would leave the lock with a child that another thread is forking.
    fn drop(&mut self) {
        let _closing_follows = self.0.unlock();
    }
}

fn lock_file(locks: &Path, name: &str) -> Result<File> {
    let path = locks.join(name);
    let file = File::options().create(true).append(true).open(&path);
    file.with_context(|| format!("cannot open {}", path.display()))
}

/// Postgres refuses to run as root: its own account if there is one, else `nobody`.
fn unprivileged_account() -> (u32, u32) {
    let accounts = fs::read_to_string("/etc/passwd").unwrap_or_default();
    let own = accounts.lines().find_map(|line| {
        let mut fields = line.strip_prefix("postgres:")?.split(':').skip(1);
        Some((fields.next()?.parse().ok()?, fields.next()?.parse().ok()?))
    });
    own.unwrap_or((65_534, 65_534))
}

/// A data directory that root copied or restored belongs to root.
fn hand_over(home: &Path, user: u32, group: u32) -> Result<()> {
    use std::os::unix::fs::{MetadataExt, lchown};
    if fs::metadata(home)?.uid() != user {
        for entry in walkdir::WalkDir::new(home).contents_first(true) {
            lchown(entry?.path(), Some(user), Some(group))?;
        }
    }
    Ok(())
}
