//! A PgBouncer, or a Postgres that listens on TCP, for one test.

use std::{
    ffi::OsStr,
    net::{TcpListener, TcpStream},
    path::{Path, PathBuf},
    process::Command,
};

use rustix::process::Signal;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};
use tempfile::TempDir;

use crate::support::{Process, Run, block_on, eventually, write};

/// What a command starts with to run as an ordinary user, as Postgres and PgBouncer demand. Root
/// gets another id in a user namespace, where it still owns its files.
pub fn as_ordinary_user() -> Vec<String> {
    let words: &[&str] = match rustix::process::geteuid().is_root() {
        true => &["/usr/bin/unshare", "--map-user=1000", "--map-group=1000"],
        false => &["/usr/bin/env"],
    };
    words.iter().map(|word| word.to_string()).collect()
}

fn ordinary_command(program: impl AsRef<OsStr>) -> Command {
    let wrapper = as_ordinary_user();
    let mut command = Command::new(&wrapper[0]);
    command.args(&wrapper[1..]).arg(program);
    command
}

pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

#[track_caller]
pub fn succeed(command: &mut Command) {
    let run = Run::of(command);
    assert_eq!(run.status, 0, "{command:?}: {run:#?}");
}

/// Has the database `archive`, which belongs to the role `archivist`. That is no superuser, and has
/// a password. `admin` is a superuser without one.
pub struct Postgres {
    process: Process,
    pub port: u16,
    _dir: TempDir,
}

impl Postgres {
    pub fn start() -> Self {
        Self::start_with(&system_postgres(), &[])
    }

    pub fn start_with(bin: &Path, settings: &[String]) -> Self {
        let dir = TempDir::new().unwrap();
        let cluster = dir.path().join("cluster");
        let options = ["--username=admin", "--encoding=UTF8", "--locale=C", "--no-sync", "-D"];
        succeed(ordinary_command(bin.join("initdb")).args(options).arg(&cluster));
        let rules = "host all admin 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n";
        write(cluster.join("pg_hba.conf"), rules);
        let port = free_port();
        let mut command = ordinary_command(bin.join("postgres"));
        command.args(["-h", "127.0.0.1", "-F", "-k", "", "-p", &port.to_string()]);
        command.args(settings.iter().flat_map(|setting| ["-c", setting])).arg("-D").arg(cluster);
        let mut process = Process::start(command);
        process.word_after("ready to accept ");
        let server = Self { process, port, _dir: dir };
        server.sql("postgres", "CREATE ROLE archivist LOGIN PASSWORD 'hunter2'");
        server.sql("postgres", "CREATE DATABASE archive OWNER archivist");
        server
    }

    pub fn url(&self, database: &str) -> String {
        archivist_url(self.port, database)
    }

    /// A superuser's connection.
    pub fn connect(&self, database: &str) -> PgConnection {
        let url = format!("postgres://admin@127.0.0.1:{}/{database}", self.port);
        block_on(PgConnection::connect(&url)).unwrap()
    }

    /// Runs statements as a superuser, and returns the first column, which must be `text`.
    pub fn sql(&self, database: &str, sql: &str) -> Vec<String> {
        let mut connection = self.connect(database);
        let rows = block_on(sqlx::raw_sql(AssertSqlSafe(sql)).fetch_all(&mut connection)).unwrap();
        rows.iter().map(|row| row.get(0)).collect()
    }
}

impl Drop for Postgres {
    /// On SIGTERM it would wait for its clients.
    fn drop(&mut self) {
        self.process.signal(Signal::QUIT);
    }
}

pub fn archivist_url(port: u16, database: &str) -> String {
    format!("postgres://archivist:hunter2@127.0.0.1:{port}/{database}")
}

/// The folder of the system's Postgres programs.
pub fn system_postgres() -> PathBuf {
    fonds::parts::postgres_bin().unwrap()
}

pub fn newest_postgres() -> PathBuf {
    std::env::var_os("FONDS_TEST_NEWEST_POSTGRES").expect("run scripts/test-slow").into()
}

pub struct PgBouncer {
    pub process: Process,
    port: u16,
    _dir: TempDir,
}

impl PgBouncer {
    /// Everything but the addresses, the password and `settings` has its default.
    pub fn start(postgres: &Postgres, settings: &str) -> Self {
        let dir = TempDir::new().unwrap();
        let port = free_port();
        let users = dir.path().join("users");
        write(&users, "\"archivist\" \"hunter2\"\n");
        let config = format!(
            "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
             listen_port = {port}\nunix_socket_dir =\nauth_file = {}\n{settings}\n",
            postgres.port,
            users.display()
        );
        write(dir.path().join("pgbouncer.ini"), config);
        let mut command = ordinary_command("pgbouncer");
        // Debian installs it where an ordinary user's PATH does not look.
        command.env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap()));
        command.arg(dir.path().join("pgbouncer.ini"));
        let mut process = Process::start(command);
        process.word_after("process up: ");
        eventually("PgBouncer listens", || TcpStream::connect(("127.0.0.1", port)).ok());
        Self { process, port, _dir: dir }
    }

    pub fn url(&self, database: &str) -> String {
        archivist_url(self.port, database)
    }
}

impl Drop for PgBouncer {
    /// On SIGTERM, newer versions wait for their clients.
    fn drop(&mut self) {
        self.process.signal(Signal::KILL);
    }
}
