//! SeaweedFS behind a link that is slow, stalls or refuses.

use std::{
    fs,
    io::{Read, Write},
    net::TcpStream,
    time::Duration,
};

use super::{
    assert_fails,
    link::{Behaviour, Link},
    original, verify,
};
use crate::support::{Fonds, S3, Server, sample};

const TEN_MEGABITS: Behaviour = Behaviour {
    bytes_per_second: Some(1_250_000),
    stalls_after: None,
    hides_missing_keys: false,
    refuses: None,
};

fn behind_link() -> (Fonds, Link, S3) {
    let mut fonds = Fonds::new();
    let s3 = S3::start(&fonds);
    let link = Link::to(&s3.endpoint);
    fonds.env.extend(S3::variables(&link.endpoint));
    (fonds, link, s3)
}

#[test]
fn doctor_tries_the_bucket_and_a_refusal_is_never_taken_for_a_missing_copy() {
    let (mut fonds, link, s3) = behind_link();
    let said = fonds.run(&["doctor"]).stdout;
    assert!(said.contains("ok       Store            s3://archive/fonds"), "{said}");
    assert_eq!(s3.objects(), 0);

    // As Amazon answers a caller that may list only the store's prefix.
    link.set(Behaviour { hides_missing_keys: true, ..Behaviour::default() });
    fonds.write("a.png", sample::png(1)).ingest("R", &["--copy", "--publish"]);
    fonds.write("a.png", sample::png(2)).write("b.txt", "b").ingest("R", &["--publish"]);
    assert_eq!(verify(&fonds), (0, 0, vec![]));
    fonds.ingest("R", &["--copy"]);
    assert_eq!(fonds.run(&["prune", "--json"]).json()["objects"], 2);
    assert_eq!(s3.objects(), 4);

    for (refused, words) in [
        ("list-type=2", "s3:ListBucket"),
        ("PUT /", "s3:PutObject"),
        ("GET /archive/fonds/", "s3:GetObject"),
    ] {
        link.set(Behaviour {
            hides_missing_keys: true,
            refuses: Some(refused),
            ..Behaviour::default()
        });
        assert_fails(fonds.run(&["doctor"]), words);
    }
    link.set(Behaviour { refuses: Some("/original"), ..Behaviour::default() });
    assert_fails(fonds.run(&["verify", "R"]), "was refused");
    link.set(Behaviour::default());
    assert_eq!(verify(&fonds), (0, 2, vec![]));

    for (name, value, words) in [
        ("FONDS_STORE", "s3://no-such-bucket/fonds", "no-such-bucket"),
        ("AWS_SECRET_ACCESS_KEY", "wrong", "check the credentials"),
        ("AWS_ALLOW_HTTP", "false", "AWS_ALLOW_HTTP=true"),
    ] {
        fonds.env.push((name.into(), value.into()));
        assert_fails(fonds.run(&["doctor"]), words);
        fonds.ok(&["withdraw", "R"]);
        fonds.env.pop();
    }
}

#[test]
fn a_transfer_may_outlast_the_timeout_but_a_stall_may_not() {
    let (mut fonds, link, _s3) = behind_link();
    let large = sample::noise(9 << 20);
    fonds.write("a.png", sample::png(1)).ingest("R", &[]);
    fonds.env.push(("AWS_READ_TIMEOUT".into(), "4s".into()));
    link.set(TEN_MEGABITS);
    fonds.write("large.bin", &large).ingest("R", &["--copy", "--publish"]);
    fs::remove_dir_all(fonds.path("source")).unwrap();
    let server = fonds.serve(&[]);
    assert!(server.get(&original("large.bin")).body == large);

    link.set(Behaviour { stalls_after: Some(0), ..Behaviour::default() });
    assert_fails(fonds.run(&["verify", "R"]), "did not answer");
    assert_eq!(server.get(&original("large.bin")).status, 503);
    fonds.ok(&["access", "R", "a.png", "closed"]);
}

#[test]
#[ignore = "slow: scripts/test-slow"]
fn a_download_that_stalls_midway_is_resumed_and_an_upload_that_always_does_fails() {
    let (mut fonds, link, _s3) = behind_link();
    fonds.write("a.bin", sample::noise(500_000)).ingest("R", &["--copy"]);
    fonds.env.push(("AWS_READ_TIMEOUT".into(), "2s".into()));
    link.set(Behaviour { stalls_after: Some(200_000), ..Behaviour::default() });
    assert_eq!(verify(&fonds), (0, 1, vec![]));
    fonds.write("b.bin", sample::noise(500_000));
    let run = fonds.run(&["ingest", "source", "--ref", "R", "--copy"]);
    assert_fails(run, "cannot write to the store");
}

#[test]
#[ignore = "slow: scripts/test-slow"]
fn several_large_files_are_uploaded_at_ten_megabits() {
    let (fonds, link, _s3) = behind_link();
    for number in 0..4 {
        fonds.write(format!("{number}.bin"), sample::noise(26 << 20));
    }
    link.set(TEN_MEGABITS);
    fonds.ingest("R", &["--copy"]);
    link.set(Behaviour::default());
    assert_eq!(verify(&fonds), (0, 4, vec![]));
}

#[test]
#[ignore = "slow: scripts/test-slow"]
fn downloads_of_four_minutes_arrive_whole_whether_the_link_or_the_reader_is_slow() {
    let (fonds, link, s3) = behind_link();
    let large = sample::noise(280 << 20);
    fonds.write("large.bin", &large).ingest("R", &["--copy", "--publish"]);
    fs::remove_dir_all(fonds.path("source")).unwrap();
    link.set(TEN_MEGABITS);
    let behind_slow_link = fonds.serve(&[]);
    let mut command = fonds.command(&["serve", "--listen", "127.0.0.1:0"]);
    command.envs(S3::variables(&s3.endpoint));
    let direct = Server::start(command);

    std::thread::scope(|threads| {
        threads.spawn(|| assert!(behind_slow_link.get(&original("large.bin")).body == large));
        let mut socket = TcpStream::connect(direct.origin.trim_start_matches("http://")).unwrap();
        let request = format!("GET {} HTTP/1.0\r\n\r\n", original("large.bin"));
        socket.write_all(request.as_bytes()).unwrap();
        let mut received = Vec::new();
        while (&socket).take(1_250_000).read_to_end(&mut received).unwrap() > 0 {
            std::thread::sleep(Duration::from_secs(1));
        }
        assert!(received.ends_with(&large), "{} bytes arrived", received.len());
    });
}
