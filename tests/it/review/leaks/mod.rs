//! Walks every registered route as each kind of caller, for each level and state.
//!
//! Every answer must have the status that `rules` gives, hold what its caller may have, and hold
//! none of the `secrets` that are kept from that caller.

mod callers;
mod holdings;
mod members;
mod request;
mod routes;
mod rules;
mod secrets;

use std::{collections::BTreeSet, fs};

use callers::Caller;
use holdings::{
    COPIES, DIVIDED, PART_CANVASES, PUBLISHED, SAMPLES, SCANS, SURROGATES, Sample, samples_in,
};
use request::Request;
use secrets::Secrets;

use crate::support::{Fonds, Server, files_under};

#[test]
fn no_route_tells_anybody_more_than_their_role_and_the_level_allow() {
    let mut fonds = Fonds::new();
    fonds.configure(&format!("[site]\nfile_list = true\npart_canvases = {PART_CANVASES}"));
    holdings::publish(&fonds);
    let server = fonds.serve(&["--source-root", fonds.path("source").to_str().unwrap()]);
    let ingest_id = holdings::queue_ingest(&fonds, &server);
    let with_secrets = |caller| {
        let secrets = Secrets::kept_from(&caller);
        (caller, secrets)
    };
    let callers: Vec<_> = Caller::all(&fonds, &server).into_iter().map(with_secrets).collect();
    let (public, secrets) = callers.last().unwrap();
    let requests = Request::all(&ingest_id);

    warm_caches(&server, &requests, public, secrets);
    holdings::withhold(&fonds, &server);

    let mut violations: Vec<_> =
        requests.iter().flat_map(|request| request.violations(&server, &callers)).collect();
    violations.extend(violations_in_export(&fonds, public, secrets));
    assert!(violations.is_empty(), "{} violations:\n{}", violations.len(), violations.join("\n"));
}

/// Reads everything while all is open, which also proves that each secret would be noticed.
fn warm_caches(server: &Server, requests: &[Request], public: &Caller, secrets: &Secrets) {
    let mut served = BTreeSet::new();
    for Request { method, address, .. } in requests {
        if method == "GET" && !address.contains("/auth/") {
            served.extend(secrets.found_in(&server.get(address).body, address));
        }
    }
    for sample in SAMPLES.iter().filter(|sample| sample.was_ever_published()) {
        let mut expected = Vec::from_iter((!public.reads(sample)).then(|| sample.word()));
        if !public.knows(sample) {
            expected.push(sample.name());
            expected.extend(sample.is_file().then(|| sample.folder()));
        }
        for secret in expected {
            assert!(served.contains(&secret), "{secret} was never served");
        }
    }
}

/// A static export holds what the public may read, and none of its secrets.
fn violations_in_export(fonds: &Fonds, public: &Caller, secrets: &Secrets) -> Vec<String> {
    let is_listed_import = |sample: &&Sample| !sample.is_file() && public.lists(sample);
    let imports = SAMPLES.iter().filter(is_listed_import).map(|sample| sample.reference);
    let references: Vec<_> =
        [PUBLISHED, SURROGATES, COPIES, SCANS, DIVIDED].into_iter().chain(imports).collect();
    for reference in &references {
        fonds.ok(&["export", reference, "out", "--base-url", "https://example.org"]);
    }
    let paths = files_under(fonds.path("out"));
    assert!(paths.iter().any(|path| path.ends_with("nameopen.pdf")), "{paths:?}");

    let mut violations = Vec::new();
    let samples = references.iter().flat_map(|reference| samples_in(reference));
    let mut missing: Vec<_> =
        samples.filter(|sample| public.reads(sample)).map(|sample| sample.word()).collect();
    for path in paths {
        let content = [path.as_os_str().as_encoded_bytes(), &fs::read(&path).unwrap()].concat();
        missing.retain(|word| memchr::memmem::find(&content, word.as_bytes()).is_none());
        let mut leaked = secrets.found_in(&content, "");
        if !path.components().any(|part| part.as_os_str() == "original") {
            leaked.extend(secrets.contents_in(&content, false));
        }
        violations.extend(leaked.iter().map(|secret| format!("{path:?} tells {secret}")));
    }
    violations.extend(missing.iter().map(|word| format!("the export lacks {word}")));
    violations
}
