//! One installation of `fonds`, driven through its command line.

use std::{
    fs::File,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use rustix::{
    fs::{Mode, OFlags, mkdirat, openat},
    process::{Pid, Signal, kill_process},
};
use serde_json::Value;
use tempfile::TempDir;

use super::{Database, Server, write};

pub struct Fonds {
    /// `None` where the private Postgres is used.
    pub database: Option<Database>,
    /// Added to the environment of every command.
    pub env: Vec<(String, String)>,
    /// A command that runs the program in its turn.
    pub wrapper: Vec<String>,
    dir: TempDir,
}

/// What a finished command left.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Default for Fonds {
    fn default() -> Self {
        Self { database: Some(Database::create()), ..Self::private() }
    }
}

impl Fonds {
    /// With an outside Postgres, which is quicker to get than a private one.
    pub fn new() -> Self {
        Self::default()
    }

    pub fn private() -> Self {
        Self { database: None, env: Vec::new(), wrapper: Vec::new(), dir: TempDir::new().unwrap() }
    }

    /// A place in this test's own folder. `path("source")` is what [`Self::ingest`] reads.
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.dir.path().join(name)
    }

    /// Puts a file in the source.
    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> &Self {
        write(self.path("source").join(name), bytes);
        self
    }

    /// Makes folders of one name inside each other in the source, and opens the innermost.
    pub fn nest(&self, name: &str, depth: usize) -> File {
        (0..depth).fold(File::open(self.path("source")).unwrap(), |folder, _| {
            mkdirat(&folder, name, Mode::RWXU).unwrap();
            openat(&folder, name, OFlags::DIRECTORY, Mode::empty()).unwrap().into()
        })
    }

    /// Gives every later command this configuration file.
    pub fn configure(&mut self, toml: &str) {
        write(self.path("fonds.toml"), toml);
        self.env.push(("FONDS_CONFIG".into(), self.path("fonds.toml").display().to_string()));
    }

    /// The program, to be run in this test's folder.
    pub fn command(&self, args: &[&str]) -> Command {
        let line: Vec<&str> =
            self.wrapper.iter().map(String::as_str).chain([env!("CARGO_BIN_EXE_fonds")]).collect();
        let mut command = Command::new(line[0]);
        command.args(&line[1..]).args(args).current_dir(self.dir.path()).stdin(Stdio::null());
        self.set_environment(&mut command);
        command
    }

    /// Also for a program that runs `fonds` in its turn.
    pub fn set_environment(&self, command: &mut Command) {
        let outside = std::env::vars_os().map(|(name, _)| name.to_string_lossy().into_owned());
        for name in outside.filter(|name| name.starts_with("FONDS_") && name != "FONDS_PARTS_DIR") {
            command.env_remove(name);
        }
        command.env_remove("DATABASE_URL").env("FONDS_DATA_DIR", self.path("data"));
        command.envs(self.database.iter().map(|database| ("FONDS_DATABASE_URL", database.url())));
        command.envs(self.env.iter().cloned());
    }

    pub fn run(&self, args: &[&str]) -> Run {
        Run::of(&mut self.command(args))
    }

    /// Runs a command that must succeed, and returns what it printed.
    #[track_caller]
    pub fn ok(&self, args: &[&str]) -> String {
        let run = self.run(args);
        assert_eq!(run.status, 0, "fonds {args:?}: {run:#?}");
        run.stdout
    }

    /// Ingests the source, which must succeed, and returns the result.
    #[track_caller]
    pub fn ingest(&self, reference: &str, flags: &[&str]) -> Value {
        let args = [&["ingest", "source", "--json", "--ref", reference], flags].concat();
        serde_json::from_str(&self.ok(&args)).unwrap()
    }

    #[track_caller]
    pub fn report(&self, reference: &str) -> Vec<Value> {
        serde_json::from_str(&self.ok(&["report", reference])).unwrap()
    }

    /// The report's row for `path`.
    #[track_caller]
    pub fn row(&self, reference: &str, path: &str) -> Value {
        let row = self.report(reference).into_iter().find(|row| row["path"] == path);
        row.unwrap_or_else(|| panic!("the report has no row for {path}"))
    }

    /// No command takes a day in the past, so this moves the stored end dates back. The next
    /// decision waits until a server has noticed.
    pub fn let_days_pass(&self, days: u32) {
        self.database.as_ref().unwrap().sql(&format!(
            "UPDATE decisions SET decision = jsonb_set(decision, '{{value,until}}',
                 to_jsonb((decision #>> '{{value,until}}')::date - {days}))
             WHERE topic = 'access' AND decision #>> '{{value,until}}' IS NOT NULL;
             UPDATE accessions SET revision = revision + 1;
             UPDATE clock SET revision = revision + 1"
        ));
    }

    /// Ends the private Postgres as a crash would.
    pub fn kill_postgres(&self) -> Pid {
        let pid = super::eventually("Postgres is up", || self.postgres_pid());
        kill_process(pid, Signal::KILL).unwrap();
        pid
    }

    /// Of the private Postgres, if it is ready.
    pub fn postgres_pid(&self) -> Option<Pid> {
        let lines =
            std::fs::read_to_string(self.path("data/postgres/cluster/postmaster.pid")).ok()?;
        Pid::from_raw(lines.lines().next()?.parse().ok()?).filter(|_| lines.contains("ready"))
    }

    /// Starts `fonds serve` on a free port.
    pub fn serve(&self, flags: &[&str]) -> Server {
        Server::start(self.command(&[&["serve", "--listen", "127.0.0.1:0"], flags].concat()))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}

/// The id that `path` has in the accession `reference`.
pub fn id_of(reference: &str, path: &str) -> String {
    fonds::model::EntryId::new(&reference.parse().unwrap(), &path.into()).to_string()
}

/// The address of a file of the accession `R`.
pub fn original(path: &str) -> String {
    format!("/files/{}/original/name", id_of("R", path))
}

#[track_caller]
pub fn assert_fails(run: Run, words: &str) {
    let said = format!("{}{}", run.stdout, run.stderr);
    assert!(run.status == 1 && said.contains(words), "expected {words:?}: {run:#?}");
}
