//! The embedded ("private") Postgres in the data directory, shared by concurrent commands.
//!
//! Three file locks decide who starts and stops it, since the kernel releases those however their
//! holder dies. `gate` is held while starting or stopping, `users` is shared by every command,
//! and `running` is inherited by every process of the server.

use std::{
    fs,
    fs::File,
    io,
    os::{
        fd::{AsRawFd, BorrowedFd, RawFd},
        unix::{
            fs::{MetadataExt, lchown},
            net::UnixStream,
            process::CommandExt,
        },
    },
    path::{Path, PathBuf},
    process::{Command, Stdio},
    sync::Weak,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use rustix::process::{Pid, Signal};
use sqlx::postgres::PgConnectOptions;

use super::postgres_installation::PostgresInstallation;
use crate::disk::{create_private_dir, is_volume_full, lock_file_options};

const SOCKET: &str = ".s.PGSQL.5432";
/// Long enough for recovery after a crash in the middle of a large ingest.
const STARTUP_TIMEOUT: Duration = Duration::from_secs(600);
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
pub struct EmbeddedPostgres {
    data_dir: PathBuf,
    /// Holds the cluster, the socket and the log.
    home: PathBuf,
    /// Lets `home` be named `/proc/self/fd/N`. That is short enough for a socket address, and
    /// works for a user who may not traverse the folders above it.
    home_dir: File,
    locks: PathBuf,
    users: File,
}

impl EmbeddedPostgres {
    /// Starts the server unless it is running. It stops when the last such value, in any process,
    /// is dropped.
    pub(crate) fn start_or_attach(data_dir: &Path) -> Result<Self> {
        let home = data_dir.join("postgres");
        let locks = data_dir.join("locks");
        for dir in [&home, &locks] {
            create_private_dir(dir)
                .with_context(|| format!("cannot use the data directory {}", data_dir.display()))?;
        }
        let users = open_lock_file(&locks, "users")?;
        let home_dir =
            File::open(&home).with_context(|| format!("cannot open {}", home.display()))?;
        let server = Self { data_dir: data_dir.to_owned(), home_dir, home, locks, users };
        server.ensure_running()?;
        Ok(server)
    }

    pub(crate) fn connect_options(&self) -> PgConnectOptions {
        let options = PgConnectOptions::new_without_pgpass().socket(self.short_home());
        options
            .port(5432)
            .username("fonds")
            .database("postgres")
            .ssl_mode(sqlx::postgres::PgSslMode::Disable)
    }

    /// Where other programs find the socket.
    pub fn socket_dir(&self) -> PathBuf {
        format!("/proc/{}/fd/{}", std::process::id(), self.home_dir.as_raw_fd()).into()
    }

    /// Restarts the server whenever it dies, for as long as this process uses it.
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
        let _guard = StartStopLock::acquire(&self.locks)?;
        self.users.lock_shared()?;
        let began = Instant::now();
        let mut has_started = false;
        while !self.is_ready() {
            let running = open_lock_file(&self.locks, "running")?;
            if running.try_lock().is_ok() {
                ensure!(
                    !has_started,
                    "the private Postgres stopped as it started: {}",
                    self.log_tail()
                );
                self.start(&running)?;
                has_started = true;
            }
            ensure!(
                began.elapsed() < STARTUP_TIMEOUT,
                "the private Postgres is stuck: {}",
                self.log_tail()
            );
            std::thread::sleep(Duration::from_millis(3));
        }
        Ok(())
    }

    fn is_ready(&self) -> bool {
        self.read_pid_file().lines().nth(7).is_some_and(|status| status.trim() == "ready")
            && UnixStream::connect(self.short_home().join(SOCKET)).is_ok()
    }

    fn start(&self, running: &File) -> Result<()> {
        let cluster = self.home.join("cluster");
        let installation = PostgresInstallation::for_data_dir(&self.data_dir)?;
        if !cluster.exists() {
            self.create_cluster(&installation.bin, running)?;
        }
        installation.remember(&self.data_dir);
        // No server process is alive, or `running` would be locked. Postgres would trust the
        // process id in these files, which after a crash may be a zombie's or another program's.
        for stale in [cluster.join("postmaster.pid"), self.home.join(format!("{SOCKET}.lock"))] {
            // The file may not exist.
            let _ = fs::remove_file(stale);
        }
        let log = File::create(self.home.join("log"))?;
        let mut postgres = self.command(&installation.bin.join("postgres"), running)?;
        postgres.arg("-D").arg(self.short_home().join("cluster")).arg("-k").arg(self.short_home());
        postgres.args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
        let mut child = postgres
            .stdout(log.try_clone()?)
            .stderr(log)
            .spawn()
            .with_context(|| cannot_run(&postgres))?;
        std::thread::spawn(move || child.wait());
        Ok(())
    }

    /// Builds the cluster under another name, so that a half-built one is never used.
    fn create_cluster(&self, bin: &Path, running: &File) -> Result<()> {
        let unfinished = self.home.join("cluster.new");
        // It exists only after an interrupted attempt.
        let _ = fs::remove_dir_all(&unfinished);
        let mut initdb = self.command(&bin.join("initdb"), running)?;
        initdb.args(["--username=fonds", "--auth=trust", "--encoding=UTF8", "--locale=C", "-D"]);
        let output = initdb
            .arg(self.short_home().join("cluster.new"))
            .output()
            .with_context(|| cannot_run(&initdb))?;
        let stderr = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "cannot create the private Postgres: {}", stderr.trim());
        Ok(fs::rename(unfinished, self.home.join("cluster"))?)
    }

    fn command(&self, program: &Path, running: &File) -> Result<Command> {
        let mut command = Command::new(program);
        // In its own process group, so that Ctrl-C for one command does not stop it for the others.
        command.env_clear().current_dir("/").stdin(Stdio::null()).process_group(0);
        if rustix::process::geteuid().is_root() {
            let (user, group) = server_account(&self.home)?;
            chown_recursively(&self.home, user, group)
                .context("cannot hand the cluster to Postgres")?;
            command.uid(user).gid(group);
        }
        let inherited: [RawFd; 2] = [self.home_dir.as_raw_fd(), running.as_raw_fd()];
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

    fn stop_if_last_user(&self) -> Result<()> {
        let _guard = StartStopLock::acquire(&self.locks)?;
        let is_last = self.users.try_lock().is_ok();
        self.users.unlock()?;
        let running = open_lock_file(&self.locks, "running")?;
        if !is_last || !self.is_ready() {
            return Ok(());
        }
        let pid =
            self.read_pid_file().lines().next().and_then(|line| Pid::from_raw(line.parse().ok()?));
        rustix::process::kill_process(pid.context("it left no process id")?, Signal::INT)?;
        running.lock()?;
        Ok(running.unlock()?)
    }

    fn short_home(&self) -> PathBuf {
        format!("/proc/self/fd/{}", self.home_dir.as_raw_fd()).into()
    }

    fn read_pid_file(&self) -> String {
        fs::read_to_string(self.home.join("cluster/postmaster.pid")).unwrap_or_default()
    }

    fn log_tail(&self) -> String {
        let log = fs::read_to_string(self.home.join("log")).unwrap_or_default();
        let lines: Vec<&str> = log.lines().collect();
        let tail = lines[lines.len().saturating_sub(4)..].join("\n");
        // Postgres cannot log that it has no space.
        match is_volume_full(&self.home) {
            true => format!(
                "No space is left in {}. Free some, and try again.\n{tail}",
                self.home.display()
            ),
            false => tail,
        }
    }
}

impl Drop for EmbeddedPostgres {
    fn drop(&mut self) {
        if let Err(error) = self.stop_if_last_user() {
            tracing::warn!("cannot stop the private Postgres: {error:#}");
        }
    }
}

/// The `gate` lock, held while starting or stopping the server.
struct StartStopLock(File);

impl StartStopLock {
    fn acquire(locks: &Path) -> Result<Self> {
        let file = open_lock_file(locks, "gate")?;
        file.lock()?;
        Ok(Self(file))
    }
}

impl Drop for StartStopLock {
    /// Closing alone would leave the lock with a child that another thread is forking.
    fn drop(&mut self) {
        // If this fails, closing the file releases the lock.
        let _ = self.0.unlock();
    }
}

fn cannot_run(command: &Command) -> String {
    let is_root = rustix::process::geteuid().is_root();
    let user = if is_root { " as an unprivileged user" } else { "" };
    format!("cannot run {}{user}", command.get_program().display())
}

fn open_lock_file(locks: &Path, name: &str) -> Result<File> {
    let path = locks.join(name);
    lock_file_options().open(&path).with_context(|| format!("cannot open {}", path.display()))
}

/// Postgres refuses to run as root. A cluster that has another owner keeps it, or a backup that root
/// runs would leave a service unable to start.
fn server_account(home: &Path) -> io::Result<(u32, u32)> {
    let stat = fs::metadata(home)?;
    Ok(if stat.uid() == 0 { unprivileged_account() } else { (stat.uid(), stat.gid()) })
}

/// The user and group ids of `postgres`, else of `nobody`.
fn unprivileged_account() -> (u32, u32) {
    let accounts = fs::read_to_string("/etc/passwd").unwrap_or_default();
    let postgres = accounts.lines().find_map(|line| {
        let mut fields = line.strip_prefix("postgres:")?.split(':').skip(1);
        Some((fields.next()?.parse().ok()?, fields.next()?.parse().ok()?))
    });
    postgres.unwrap_or((65_534, 65_534))
}

/// Gives `home` to the server's user: a data directory that root copied or restored is root's.
fn chown_recursively(home: &Path, user: u32, group: u32) -> Result<()> {
    if fs::metadata(home)?.uid() != user {
        for entry in walkdir::WalkDir::new(home).contents_first(true) {
            lchown(entry?.path(), Some(user), Some(group))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cluster_keeps_an_owner_that_is_not_root() {
        let home = tempfile::tempdir().unwrap();
        if rustix::process::geteuid().is_root() {
            assert_eq!(server_account(home.path()).unwrap(), unprivileged_account());
            lchown(home.path(), Some(1234), Some(1235)).unwrap();
        }
        let stat = fs::metadata(home.path()).unwrap();
        assert_eq!(server_account(home.path()).unwrap(), (stat.uid(), stat.gid()));
    }
}
