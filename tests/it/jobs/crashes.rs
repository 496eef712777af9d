//! Whatever dies, and whenever: the public sees a whole version, and running again is enough.

use std::process::Command;

use rustix::process::Signal;
use serde_json::json;

use super::{Api, BASE, fill, undisturbed};
use crate::support::{
    Fonds, Process, Run, Server, eventually, start_with_failpoint, wait_until_stopped,
};

const INGEST: [&str; 6] = ["ingest", "source", "--ref", "R", "--publish", "--copy"];

/// The failpoints of an ingest, in the order in which it reaches them.
const BEFORE_PUBLISHING: [&str; 5] =
    ["entries-written", "preview-stored", "copies-stored", "version-prepared", "version-committed"];
const AFTER_PUBLISHING: &str = "version-published";

/// Lets `stopped` go on only when another Postgres is up, so that all its connections are dead.
fn kill_postgres_under(fonds: &Fonds, server: &Server, stopped: &mut Process) {
    let killed = fonds.kill_postgres();
    eventually("Postgres is started again", || {
        server.get("/readyz");
        fonds.postgres_pid().filter(|&pid| pid != killed)
    });
    stopped.signal(Signal::CONT);
}

/// An accession that is published, and a source that has changed since.
struct Scene {
    old: Vec<u8>,
    new: Vec<u8>,
}

impl Scene {
    fn set(fonds: &Fonds) -> Self {
        fill(fonds, 1);
        fonds.ok(&INGEST);
        let old = fonds.serve(&["--base-url", BASE]).get("/iiif/manifest/R").body;
        fill(fonds, 2);
        Self { old, new: undisturbed(fonds) }
    }

    /// Returns whether it is the new one.
    #[track_caller]
    fn assert_whole(&self, server: &Server) -> bool {
        let manifest = eventually("the manifest is served", || {
            Some(server.get("/iiif/manifest/R")).filter(|reply| reply.status != 503)
        });
        assert!(manifest.body == self.old || manifest.body == self.new, "{}", manifest.status);
        let canvas = &manifest.json()["items"][0];
        for link in [&canvas["thumbnail"][0]["id"], &canvas["rendering"][0]["id"]] {
            let reply = eventually("it is served", || {
                Some(server.get(link.as_str().unwrap())).filter(|reply| reply.status != 503)
            });
            assert_eq!(reply.status, 200, "{link}");
        }
        manifest.body == self.new
    }

    /// Kills at each failpoint, and ends with an ingest that is left alone.
    fn survive(&self, fonds: &Fonds, failpoints: &[&str], kill: impl Fn(&Server, &mut Process)) {
        let server = fonds.serve(&["--base-url", BASE, "--no-workers"]);
        for failpoint in failpoints.iter().copied().chain([AFTER_PUBLISHING]) {
            let mut ingest = start_with_failpoint(fonds, &INGEST, failpoint);
            wait_until_stopped(&mut ingest, failpoint);
            kill(&server, &mut ingest);
            let status = ingest.wait();
            let is_new = self.assert_whole(&server);
            assert!(is_new || status != Some(0), "it reported a success that was none");
            // Once the version is committed, an ingest that outlives Postgres may still publish it.
            if failpoint != "version-committed" || status.is_none() {
                assert_eq!(is_new, failpoint == AFTER_PUBLISHING, "{failpoint}");
            }
        }
        fonds.ok(&INGEST);
        assert!(self.assert_whole(&server));
        fonds.ok(&["verify", "R"]);
    }
}

#[test]
fn the_ingest_is_killed() {
    let fonds = Fonds::new();
    Scene::set(&fonds).survive(&fonds, &BEFORE_PUBLISHING, |_, ingest| ingest.signal(Signal::KILL));
    let rows =
        fonds.database.as_ref().unwrap().sql("SELECT count(DISTINCT version)::text FROM entries");
    assert_eq!(rows, ["2"], "unfinished versions must be cleared away");
}

#[test]
fn postgres_is_killed() {
    let fonds = Fonds::private();
    // An ingest that loses Postgres during its previews may go on to make every copy, and then the
    // next one would not reach `copies-stored`.
    let failpoints: Vec<_> =
        BEFORE_PUBLISHING.into_iter().filter(|&it| it != "copies-stored").collect();
    Scene::set(&fonds)
        .survive(&fonds, &failpoints, |server, ingest| kill_postgres_under(&fonds, server, ingest));
}

#[test]
fn a_worker_is_killed_and_then_postgres_under_the_next() {
    let fonds = Fonds::private();
    let scene = Scene::set(&fonds);
    let api = Api::start(&fonds, &["--base-url", BASE, "--no-workers"]);
    let address = api.submit(json!({"path": ".", "reference": "R", "publish": true, "copy": true}));

    let mut worker = start_with_failpoint(&fonds, &["worker"], "entries-written");
    wait_until_stopped(&mut worker, "entries-written");
    let first = api.until(&address, |ingest| ingest["started"].is_string());
    worker.signal(Signal::KILL);
    assert!(!scene.assert_whole(&api.server));

    let mut next = start_with_failpoint(&fonds, &["worker"], "version-prepared");
    wait_until_stopped(&mut next, "version-prepared");
    kill_postgres_under(&fonds, &api.server, &mut next);
    scene.assert_whole(&api.server);

    let last = api.ended(&address);
    assert_eq!((&last["status"], &last["started"]), (&json!("done"), &first["started"]));
    assert!(scene.assert_whole(&api.server));
}

#[test]
fn the_disk_of_the_store_fills_up() {
    let mut fonds = Fonds::new();
    let store = fonds.path("small disk");
    std::fs::create_dir(&store).unwrap();
    // A file system that only this test sees, and that goes with the process that holds it.
    let is_root = rustix::process::geteuid().is_root();
    let mut holder = Command::new("unshare");
    holder.arg("--mount").args((!is_root).then_some("--map-root-user"));
    holder
        .args([
            "sh",
            "-c",
            r#"mount -t tmpfs -o size=16m none "$0" && echo mounted it && exec sleep 1000"#,
        ])
        .arg(&store);
    let mut holder = Process::start(holder);
    holder.word_after("mounted ");
    let target = format!("--target={}", holder.id());
    let as_user = if is_root { [].as_slice() } else { &["--user", "--preserve-credentials"] };
    fonds.wrapper =
        [&["nsenter", &target, "--mount", &format!("--wd={}", fonds.path("").display())], as_user]
            .concat()
            .into_iter()
            .map(Into::into)
            .collect();
    fonds.env.push(("FONDS_STORE".into(), store.display().to_string()));
    let scene = Scene::set(&fonds);
    let server = fonds.serve(&["--base-url", BASE]);

    let filler = format!("/proc/{}/root{}/filler", holder.id(), store.display());
    for room in [0, 40_000, 1_000_000] {
        assert!(std::fs::write(&filler, vec![1; 16 << 20]).is_err());
        let file = std::fs::File::options().write(true).open(&filler).unwrap();
        file.set_len(file.metadata().unwrap().len() - room).unwrap();
        let Run { status, stderr, .. } = fonds.run(&INGEST);
        assert!(status == 1 && stderr.contains("No space left"), "{stderr}");
        assert!(!scene.assert_whole(&server));
    }
    std::fs::remove_file(filler).unwrap();
    fonds.ok(&INGEST);
    assert!(scene.assert_whole(&server));
    fonds.ok(&["verify", "R"]);
}
