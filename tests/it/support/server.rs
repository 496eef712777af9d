//! Commands that run until they are stopped.

use std::{
    io::{BufRead, BufReader, Read},
    process::{Child, Command, Stdio},
    sync::{Arc, Mutex},
};

use rustix::process::{Pid, Signal, kill_process};

use super::{Call, Reply, eventually};

/// A running command. It is stopped when this is dropped.
pub struct Process {
    child: Child,
    output: Arc<Mutex<String>>,
}

impl Process {
    pub fn start(mut command: Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let output = Arc::new(Mutex::new(String::new()));
        let pipes: [Box<dyn Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        for pipe in pipes {
            let output = Arc::clone(&output);
            std::thread::spawn(move || {
                for line in BufReader::new(pipe).lines().map_while(Result::ok) {
                    output.lock().unwrap().push_str(&format!("{line}\n"));
                }
            });
        }
        Self { child, output }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// What it has printed so far, on both streams.
    pub fn output(&self) -> String {
        self.output.lock().unwrap().clone()
    }

    /// The first word after `marker`, once that is printed.
    #[track_caller]
    pub fn word_after(&mut self, marker: &str) -> String {
        eventually(&format!("{marker:?} is printed"), || {
            let output = self.output();
            let word =
                output.split_once(marker).and_then(|(_, rest)| rest.split_whitespace().next());
            assert!(word.is_some() || self.is_running(), "it ended early: {}", self.output());
            word.map(str::to_owned)
        })
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    pub fn signal(&mut self, signal: Signal) {
        if self.is_running() {
            kill_process(Pid::from_child(&self.child), signal).unwrap();
        }
    }

    /// Waits for its end. `None` if a signal ended it.
    pub fn wait(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.signal(Signal::TERM);
        // It may be stopped at a failpoint.
        self.signal(Signal::CONT);
        self.wait();
        if std::thread::panicking() {
            eprintln!("--- process {} printed:\n{}", self.id(), self.output());
        }
    }
}

pub struct Server {
    pub process: Process,
    /// Such as `http://127.0.0.1:40123`.
    pub origin: String,
    base: String,
}

impl Server {
    /// From files and sockets, since it started.
    pub fn bytes_read(&self) -> usize {
        let io = std::fs::read_to_string(format!("/proc/{}/io", self.process.id())).unwrap();
        io.split_whitespace().nth(1).unwrap().parse().unwrap()
    }

    pub fn start(command: Command) -> Self {
        let mut process = Process::start(command);
        let address = process.word_after("Serving on ");
        let base = process.word_after(&format!("Serving on {address} at "));
        Self {
            process,
            origin: format!("http://{address}"),
            base: base.trim_end_matches('/').to_owned(),
        }
    }

    /// Where this server answers a path, or an address under its base URL.
    pub fn url(&self, address: &str) -> String {
        let path = address
            .strip_prefix(&self.base)
            .or(address.strip_prefix(&self.origin))
            .unwrap_or(address);
        assert!(path.starts_with('/'), "{address} is not one of this server's addresses");
        format!("{}{path}", self.origin)
    }

    pub fn call(&self, method: &str, address: &str) -> Call {
        Call::new(method, &self.url(address))
    }

    pub fn get(&self, address: &str) -> Reply {
        self.call("GET", address).send()
    }

    /// A document that must be there.
    #[track_caller]
    pub fn json(&self, address: &str) -> serde_json::Value {
        let reply = self.get(address);
        assert_eq!(reply.status, 200, "{address}: {}", reply.text());
        reply.json()
    }
}
