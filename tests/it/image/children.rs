//! A renderer that is killed or hangs costs its own file, and can reach nothing.

use std::{
    fs,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    thread,
};

use image::ImageFormat;
use rustix::process::{Pid, Signal, kill_process};

use super::{
    fixtures::*,
    site::{REFERENCE, Site},
};
use crate::support::{Fonds, Process, eventually, write};

fn proc(process: u32, name: &str) -> PathBuf {
    format!("/proc/{process}/{name}").into()
}

/// The renderer processes that descend from `root`.
fn renderers(root: u32) -> Vec<u32> {
    let threads = fs::read_dir(proc(root, "task")).into_iter().flatten().flatten();
    let lists =
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    let children = lists.collect::<String>();
    let below = children.split_whitespace().flat_map(|child| renderers(child.parse().unwrap()));
    below.chain(is_renderer(root).then_some(root)).collect()
}

/// One that has died but was not yet waited for has no command line.
fn is_renderer(process: u32) -> bool {
    let read = |name| fs::read_to_string(proc(process, name)).unwrap_or_default();
    read("comm") == "fonds-render\n" && !read("cmdline").is_empty()
}

pub fn renderer_reading(root: u32, name: &str) -> u32 {
    let has_it_open = |&process: &u32| {
        let mut open = fs::read_dir(proc(process, "fd")).into_iter().flatten().flatten();
        open.any(|file| fs::read_link(file.path()).is_ok_and(|path| path.ends_with(name)))
    };
    eventually("a renderer has the file", || renderers(root).into_iter().find(has_it_open))
}

pub fn kill(process: u32) {
    kill_process(Pid::from_raw(process as i32).unwrap(), Signal::KILL).unwrap();
    eventually("it is gone", || (!is_renderer(process)).then_some(()));
}

/// A file that takes for ever between two that do not, all for one child.
fn with_endless_file(settings: &str) -> Fonds {
    let mut fonds = Fonds::new();
    fonds.configure(&format!("cores = 1\n{settings}"));
    fonds.write("a.pdf", plain_pdf(&[QUADRANTS])).write("b.pdf", plain_pdf(&[&endless()]));
    fonds.write("c.png", encoded(&quadrants(8, 8), ImageFormat::Png));
    fonds
}

#[track_caller]
fn assert_only_the_endless_file_failed(fonds: &Fonds, cause: &str) {
    let rows = ["a.pdf", "b.pdf", "c.png"].map(|name| fonds.row(REFERENCE, name));
    assert_eq!(rows.each_ref().map(|row| &row["preview"]), ["content", "card", "content"]);
    assert!(rows[1]["preview_problem"].as_str().unwrap().starts_with(cause), "{}", rows[1]);
}

#[test]
fn a_renderer_that_hangs_costs_one_preview() {
    let fonds = with_endless_file("limits.render_seconds = 8");
    fonds.ingest(REFERENCE, &[]);
    assert_only_the_endless_file_failed(&fonds, "timed out");
}

#[test]
fn a_renderer_that_takes_too_much_memory_costs_one_preview() {
    let fonds = with_endless_file("limits.render_memory_mb = 40");
    fonds.ingest(REFERENCE, &[]);
    assert_only_the_endless_file_failed(&fonds, "too large");
}

#[test]
fn a_renderer_sees_no_source_network_or_secret_and_its_death_costs_one_preview() {
    let fonds = with_endless_file("");
    let mut ingest = Process::start(fonds.command(&["ingest", "source", "--ref", REFERENCE]));
    let renderer = renderer_reading(ingest.id(), "b.pdf");

    let sees = |path: &Path| proc(renderer, "root").join(path.strip_prefix("/").unwrap()).exists();
    assert!(sees(Path::new("/usr/bin")));
    assert!(!sees(&fonds.path("source")) && !sees(&fonds.path("data")));
    let accounts = fs::read_to_string(proc(renderer, "root/etc/passwd")).unwrap();
    assert!(accounts.starts_with("fonds:") && accounts.lines().count() == 1, "{accounts}");
    let network = |process| fs::read_link(proc(process, "ns/net")).unwrap();
    assert_ne!(network(renderer), network(ingest.id()));
    let environment = fs::read_to_string(proc(renderer, "environ")).unwrap();
    assert!(environment.contains("LANG") && !environment.contains("DATABASE_URL"));

    kill(renderer);
    assert_eq!(ingest.wait(), Some(0));
    assert_only_the_endless_file_failed(&fonds, "crashed");
}

#[test]
fn the_data_directory_may_lie_where_only_the_caller_can_go() {
    let fonds = Fonds::new();
    fonds.write("a.png", encoded(&quadrants(8, 8), ImageFormat::Png));
    fs::set_permissions(fonds.path(""), PermissionsExt::from_mode(0o700)).unwrap();
    if rustix::process::geteuid().is_root() {
        std::os::unix::fs::chown(fonds.path(""), Some(1234), None).unwrap();
    }
    fonds.ingest(REFERENCE, &[]);
    assert_eq!(fonds.row(REFERENCE, "a.png")["preview"], "content");
}

#[test]
fn a_renderer_that_died_while_idle_costs_nothing() {
    let site = Site::new("cores = 1", &[("a.pdf", plain_pdf(&[QUADRANTS]))]);
    for width in [100, 200] {
        site.assert_shows(
            "a.pdf",
            &format!("full/{width},/0/default.jpg"),
            (width, width * 3 / 2),
            UPRIGHT,
        );
        kill(renderer_reading(site.server.process.id(), "a.pdf"));
    }
}

#[test]
fn a_busy_renderer_dies_with_its_parent_with_or_without_a_sandbox() {
    thread::scope(|scope| {
        for has_sandbox in [true, false] {
            scope.spawn(move || {
                let mut fonds = with_endless_file("");
                if !has_sandbox {
                    let (bin, path) = (fonds.path("bin"), std::env::var("PATH").unwrap());
                    write(bin.join("bwrap"), "#!/bin/sh\necho no namespaces >&2; exit 1");
                    fs::set_permissions(bin.join("bwrap"), PermissionsExt::from_mode(0o755))
                        .unwrap();
                    fonds.env.push(("PATH".into(), format!("{}:{path}", bin.display())));
                }
                let mut ingest = Process::start(fonds.command(&["ingest", "source"]));
                let renderer = renderer_reading(ingest.id(), "b.pdf");
                let is_warned = || ingest.output().contains("no sandbox");
                eventually("the log tells", || (is_warned() != has_sandbox).then_some(()));
                ingest.signal(Signal::KILL);
                eventually("the renderer is gone", || (!is_renderer(renderer)).then_some(()));
            });
        }
    });
}
