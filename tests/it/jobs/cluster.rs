//! Several machines' worth of processes on one Postgres and one S3 server.

use serde_json::json;

use super::{Api, BASE, fill, undisturbed};
use crate::support::{Fonds, Process, S3, id_of};

#[test]
fn two_workers_and_two_servers_give_the_manifest_of_one_process() {
    let mut fonds = Fonds::new();
    let s3 = S3::start(&fonds);
    fonds.env.extend(S3::variables(&s3.endpoint));
    let settings = [("FONDS_BASE_URL", BASE), ("FONDS_LOG", "fonds=debug")];
    fonds.env.extend(settings.map(|(name, value)| (name.into(), value.into())));
    fill(&fonds, 1);
    let large: Vec<u8> = (0..9_000_000_u32).map(|n| (n % 251) as u8).collect();
    fonds.write("large.bin", &large);
    let expected = undisturbed(&fonds);

    let api = Api::start(&fonds, &["--no-workers", "--data-dir", "first"]);
    let second = fonds.serve(&["--no-workers", "--data-dir", "second"]);
    let mut workers = ["third", "fourth"]
        .map(|dir| Process::start(fonds.command(&["worker", "--data-dir", dir])));
    workers.iter_mut().for_each(|worker| drop(worker.word_after("taking jobs")));
    let ingest = api
        .ended(&api.submit(json!({"path": ".", "reference": "R", "publish": true, "copy": true})));
    assert_eq!(ingest["status"], "done", "{ingest}");
    assert!(workers.iter().any(|worker| worker.output().contains("rendered a batch")));

    std::fs::remove_dir_all(fonds.path("source")).unwrap();
    for server in [&api.server, &second] {
        assert!(server.get("/iiif/manifest/R").body == expected);
        for region in ["full/48,32", "0,0,9,9/max"] {
            assert_eq!(
                server
                    .get(&format!("/iiif/image/{}/{region}/0/default.jpg", id_of("R", "5/580.png")))
                    .status,
                200
            );
        }
        let original = format!("/files/{}/original/x", id_of("R", "large.bin"));
        assert!(server.get(&original).body == large);
        assert_eq!(
            server.call("GET", &original).header("Range", "bytes=251-253").send().body,
            [0, 1, 2]
        );
    }
    fonds.ok(&["verify", "R"]);
    api.call("POST", "/api/withdraw/R");
    assert_eq!(second.get("/iiif/manifest/R").status, 404);

    assert_eq!(s3.objects(), 601 + 30 + 1);
    fonds.ok(&["remove", "R"]);
    assert_eq!(s3.objects(), 1, "only the marker is left");
}
