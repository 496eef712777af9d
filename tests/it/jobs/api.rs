//! What the API answers.

use std::os::unix::fs::symlink;

use serde_json::{Value, json};

use super::Api;
use crate::support::{Fonds, eventually, sample, write};

#[test]
fn an_ingest_through_the_api_ends_with_the_result_of_the_command() {
    let fonds = Fonds::new();
    fonds.write("box/a.txt", "a").write("box/cut.pdf", &sample::pdf("Hello")[..60]);
    let api = Api::start(&fonds, &["--base-url", super::BASE]);
    let address =
        api.submit(json!({"path": "box", "reference": "PP/1", "label": "Papers", "publish": true}));
    let ingest = api.ended(&address);
    assert_eq!(ingest["status"], "done");
    assert_eq!(api.server.json("/iiif/manifest/PP/1")["label"]["none"][0], "Papers");

    let source = fonds.path("source/box");
    let args = [
        "ingest",
        source.to_str().unwrap(),
        "--ref",
        "PP/1",
        "--publish",
        "--json",
        "--base-url",
        super::BASE,
    ];
    assert_eq!(ingest["result"], Fonds::new().run(&args).json());
    assert_eq!(api.call("GET", "/api/ingests").json()["items"], json!([ingest]));
    assert_eq!(api.call("DELETE", &address).status, 409);
    let metrics = api.server.get("/metrics").text();
    assert!(metrics.contains(r#"fonds_ingests{status="done"} 1"#), "{metrics}");
    assert!(
        metrics.contains(r#"fonds_http_requests_total{area="/iiif/manifest",status="2xx"} 1"#),
        "{metrics}"
    );
}

#[test]
fn a_wrong_checksum_is_incomplete_and_an_emptied_source_a_failure() {
    let fonds = Fonds::new();
    fonds
        .write("t/objects/a.txt", "a")
        .write("t/metadata/checksum.md5", format!("{}  a.txt\n", "0".repeat(32)));
    std::fs::create_dir(fonds.path("source/empty")).unwrap();
    let api = Api::start(&fonds, &[]);
    let ingest = api.ended(&api.submit(json!({"path": "t", "publish": true})));
    assert_eq!(
        (&ingest["status"], &ingest["result"]["published"]),
        (&json!("incomplete"), &json!(false))
    );
    assert_eq!(api.call("POST", "/api/publish/t").status, 409);

    let ingest = api.ended(&api.submit(json!({"path": "empty", "reference": "t"})));
    assert!(
        ingest["status"] == "failed"
            && ingest["error"].as_str().unwrap().contains("holds no files"),
        "{ingest}"
    );
}

#[test]
fn a_repeat_with_the_same_key_starts_nothing() {
    let fonds = Fonds::new();
    fonds.write("box/a.txt", "a");
    let api = Api::start(&fonds, &[]);
    let post = |body: Value| {
        api.server
            .call("POST", "/api/ingests")
            .bearer(&api.token)
            .header("Idempotency-Key", "k")
            .json(&body)
            .send()
    };
    let addresses = std::thread::scope(|threads| {
        let posts = [(); 4]
            .map(|()| threads.spawn(|| post(json!({"path": "box"})).header("location").to_owned()));
        posts.map(|post| post.join().unwrap())
    });
    api.ended(&addresses[0]);
    std::fs::remove_dir_all(fonds.path("source/box")).unwrap();
    let late = post(json!({"path": "box", "publish": false}));
    assert!(
        late.status == 202 && addresses.iter().all(|address| address == late.header("location"))
    );
    assert_eq!(post(json!({"path": "box", "publish": true})).status, 409);
    assert_eq!(api.call("GET", "/api/ingests").json()["items"].as_array().unwrap().len(), 1);
}

#[test]
fn only_what_lies_inside_a_root_can_be_ingested() {
    let fonds = Fonds::new();
    fonds.write("box/a.txt", "a");
    write(fonds.path("source-not/secret.txt"), "secret");
    symlink("../source-not", fonds.path("source/link")).unwrap();
    let api = Api::start(&fonds, &[]);
    let outside = fonds.path("source-not").display().to_string();
    for path in [outside.as_str(), "../source-not", "link", "box/../../source-not", "../absent"] {
        assert_eq!(api.post(json!({"path": path})).status, 403, "{path}");
    }
    assert_eq!(api.post(json!({"path": "box", "metadata": "link/secret.txt"})).status, 403);
    for body in [
        json!({"path": "absent"}),
        json!({"path": "box", "publsh": true}),
        json!({"path": "box", "reference": ".."}),
    ] {
        let reply = api.post(body);
        assert_eq!((reply.status, reply.header("content-type")), (400, "application/problem+json"));
    }
    assert_eq!(api.post(json!({"path": "x".repeat(2 << 20)})).status, 413);
    assert_eq!(api.server.call("POST", "/api/ingests").body("not JSON").send().status, 401);

    let rootless = Api { server: fonds.serve(&[]), token: api.token.clone() };
    assert_eq!(rootless.post(json!({"path": fonds.path("source/box")})).status, 403);
}

#[test]
fn accessions_are_listed_paged_published_retried_and_removed() {
    let fonds = Fonds::new();
    fonds.write("a.png", sample::png(1)).write("b.txt", "b").write("c.txt", "c");
    for reference in ["PP/1", "PP/2", "PP/3"] {
        fonds.ingest(reference, &[]);
    }
    let api = Api::start(&fonds, &[]);
    let all = |address: &str| {
        let first = api.call("GET", &format!("{address}?limit=2")).json();
        let second = api
            .call("GET", &format!("{address}?limit=2&after={}", first["next"].as_str().unwrap()))
            .json();
        assert!(second["next"].is_null());
        Value::from(
            [&first, &second].map(|page| page["items"].as_array().unwrap().clone()).concat(),
        )
    };
    assert_eq!(all("/api/entries/PP/1"), Value::from(fonds.report("PP/1")));
    assert_eq!(all("/api/accessions")[2], api.call("GET", "/api/accessions/PP/3").json());
    assert_eq!(
        api.call("GET", "/api/reports/PP/1?format=csv").text(),
        fonds.ok(&["report", "PP/1", "--format", "csv"])
    );
    assert_eq!(api.call("GET", "/api/entries/PP/1?limit=1001").status, 400);

    for (verb, status) in [("publish", 200), ("withdraw", 404)] {
        assert_eq!(
            api.call("POST", &format!("/api/{verb}/PP/1")).json()["published"],
            status == 200
        );
        assert_eq!(api.server.get("/iiif/manifest/PP/1").status, status);
    }
    let thumbnail = crate::support::files_under(fonds.path("data/store")).remove(0);
    std::fs::remove_file(&thumbnail).unwrap();
    assert_eq!(api.call("POST", "/api/retry/PP/1").status, 202);
    eventually("the thumbnail is back", || thumbnail.exists().then_some(()));

    assert_eq!(api.call("DELETE", "/api/accessions/PP/1").status, 403);
    let admin = fonds.ok(&["token", "create", "--role", "admin"]);
    assert_eq!(api.server.call("DELETE", "/api/accessions/PP/1").bearer(&admin).send().status, 204);
    assert_eq!(api.call("GET", "/api/accessions/PP/1").status, 404);
}

#[test]
fn the_openapi_document_has_every_route_and_every_schema_that_it_names() {
    let document = Fonds::new().serve(&[]).json("/api/openapi.json");
    let routes = fonds::web::routes();
    for route in routes
        .iter()
        .filter(|route| route.pattern.starts_with("/api/") && route.pattern != "/api/openapi.json")
    {
        let (path, method) = (
            route.pattern.replace(":.+", "").replace(":.*", ""),
            route.method.as_str().to_lowercase(),
        );
        assert!(document["paths"][&path][&method].is_object(), "{method} {path} is not described");
    }
    for named in document.to_string().split("\"$ref\":\"#").skip(1) {
        let pointer = named.split('"').next().unwrap();
        assert!(document.pointer(pointer).is_some(), "{pointer} is not defined");
    }
}
