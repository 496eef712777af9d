//! The API, the queue, and what happens when things die.

mod api;
mod cluster;
mod crashes;
mod queue;

use serde_json::Value;

use crate::support::{Fonds, Reply, Server, eventually};

/// A server that may ingest from the test's folder `source`, and a token for it.
struct Api {
    server: Server,
    token: String,
}

impl Api {
    fn start(fonds: &Fonds, flags: &[&str]) -> Self {
        let token = fonds.ok(&["token", "create", "--role", "ingest"]);
        Self { server: fonds.serve(&[&["--source-root", "source"], flags].concat()), token }
    }

    fn call(&self, method: &str, address: &str) -> Reply {
        self.server.call(method, address).bearer(&self.token).send()
    }

    fn post(&self, body: Value) -> Reply {
        self.server.call("POST", "/api/ingests").bearer(&self.token).json(&body).send()
    }

    /// Returns the new ingest's address.
    #[track_caller]
    fn submit(&self, body: Value) -> String {
        let reply = self.post(body);
        assert_eq!(reply.status, 202, "{}", reply.text());
        reply.header("location").to_owned()
    }

    /// Waits until the ingest is as `wanted`. It may be out of reach meanwhile.
    #[track_caller]
    fn until(&self, address: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        eventually("the ingest gets there", || {
            let ingest = self.call("GET", address).json();
            assert!(wanted(&ingest) || ingest["ended"].is_null(), "it ended otherwise: {ingest}");
            wanted(&ingest).then_some(ingest)
        })
    }

    #[track_caller]
    fn ended(&self, address: &str) -> Value {
        self.until(address, |ingest| !ingest["ended"].is_null())
    }
}

/// Gives the source enough to do that an ingest can be caught at it. Each `edition` is all new.
fn fill(fonds: &Fonds, edition: u32) {
    for n in 0..600 {
        match n % 20 {
            0 => fonds.write(
                format!("{}/{n}.png", n / 100),
                crate::support::sample::png(edition * 1000 + n),
            ),
            _ => fonds
                .write(format!("{}/{n}.txt", n / 100), format!("Note {n} of edition {edition}")),
        };
    }
}

/// The manifest that the source gives when nothing goes wrong.
fn undisturbed(fonds: &Fonds) -> Vec<u8> {
    let calm = Fonds::new();
    let source = fonds.path("source");
    calm.serve(&[source.to_str().unwrap(), "--ref", "R", "--base-url", BASE])
        .get("/iiif/manifest/R")
        .body
}

const BASE: &str = "https://archive.example";
