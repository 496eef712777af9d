//! Walks every registered route as each kind of caller, for each level and state.

mod holdings;
mod rules;

use std::collections::BTreeSet;

use fonds::access::Role;
use holdings::{Caller, DRAFT, FILES, File};
use rules::Rule;

use crate::support::{Fonds, Reply, Server, files_under, id_of};

struct Request {
    method: String,
    address: String,
    rule: Rule,
    /// What the address names.
    file: Option<&'static File>,
    reference: Option<&'static str>,
}

fn requests() -> Vec<Request> {
    let (mut requests, mut seen) = (Vec::new(), BTreeSet::new());
    for route in fonds::web::routes() {
        let (method, pattern) = (route.method.to_string(), route.pattern);
        let (rule, addresses) = rules::of(&method, pattern).unwrap_or_else(|| {
            panic!("{method} {pattern} has no rule: add one to tests/it/review/leaks/rules.rs")
        });
        let own = pattern.replace("{reference:.+}", "{ref}");
        for form in addresses.iter().copied().chain(addresses.is_empty().then_some(own.as_str())) {
            let names_file =
                (form.contains("{id}") || form.contains("{folder}")) && !form.starts_with("/api/");
            for file in &FILES {
                let address =
                    form.replace("{id}", &if names_file { file.id() } else { "1".into() });
                let address = address.replace("{folder}", &id_of(file.reference, &file.folder()));
                let address = address.replace("{ref}", file.reference);
                assert!(!address.contains('{'), "{pattern} needs an address in its rule");
                let reference = form.contains("{ref}").then_some(file.reference);
                if seen.insert((method.clone(), address.clone())) {
                    let (method, file) = (method.clone(), names_file.then_some(file));
                    requests.push(Request { method, address, rule, file, reference });
                }
            }
        }
    }
    requests.sort_by_key(|request| {
        ["/logout", "/sign-out"].iter().any(|end| request.address.ends_with(end))
    });
    requests
}

/// What `text` gives away of the files that `caller` may not know or read.
fn secrets_in(text: &str, caller: &Caller, asked: &str) -> Vec<String> {
    let mut secrets = Vec::from_iter((!caller.sees(DRAFT)).then(|| "unpublished".to_owned()));
    for file in FILES.iter().filter(|file| !caller.reads(file)) {
        secrets.push(format!("word{}", file.tag));
        if !caller.knows(file) {
            secrets.extend([format!("name{}", file.tag), file.folder(), file.id()]);
        }
    }
    secrets.retain(|secret| text.contains(secret) && !asked.contains(secret));
    secrets
}

impl Request {
    /// Whether `caller` has the role for a route that needs one; `None` for any other route.
    fn admits(&self, caller: &Caller) -> Option<bool> {
        let has = |roles: &[Role]| {
            caller.role.is_some_and(|role| role == Role::Admin || roles.contains(&role))
        };
        match self.rule {
            Rule::Api(roles) => Some(has(roles) && caller.header.0 == "authorization"),
            Rule::Page(roles) => Some(has(roles)),
            _ => None,
        }
    }

    fn allows(&self, caller: &Caller, reply: &Reply) -> bool {
        let (status, file) = (reply.status, self.file);
        let is_hidden = file.is_some_and(|file| !caller.knows(file))
            || self.reference.is_some_and(|reference| !caller.sees(reference));
        // Staff may open what is left out, but it has no place in a manifest.
        let is_left_out = file.is_some_and(|file| file.tag == "excluded");
        match (self.admits(caller), self.rule) {
            (Some(true), _) => status == 200 || self.address == "/api/ingests/1" && status == 404,
            (Some(false), _) => {
                matches!(status, 401 | 403) || reply.header("location").contains("/sign-in")
            }
            (_, Rule::Form) => status == 403,
            (_, Rule::Open) => status < 500,
            _ if is_hidden => status == 404,
            _ if is_left_out => matches!(status, 200 | 303 | 400 | 404),
            (_, Rule::Content) => {
                status == if file.is_some_and(|file| caller.reads(file)) { 200 } else { 401 }
            }
            (_, Rule::Named) => matches!(status, 200 | 401),
            (_, Rule::Accession) => status == 200,
            _ => status < 500,
        }
    }

    fn faults(&self, server: &Server, caller: &Caller) -> Vec<String> {
        let call =
            || server.call(&self.method, &self.address).header(caller.header.0, &caller.header.1);
        let (reply, mut faults) = (call().send(), Vec::new());
        if !self.allows(caller, &reply) {
            faults.push(format!("answers {}", reply.status));
        }
        if self.admits(caller) != Some(true) {
            let said = format!("{:?}{}", reply.headers, reply.text());
            faults.extend(
                secrets_in(&said, caller, &self.address).iter().map(|s| format!("tells {s}")),
            );
        }
        if reply.status >= 400 && self.method == "GET" && self.rule != Rule::Open {
            let status =
                call().header("if-none-match", "*").header("range", "bytes=0-9").send().status;
            faults.extend(
                (status != reply.status)
                    .then(|| format!("answers {status} to a conditional request")),
            );
        }
        let control = reply.header("cache-control");
        let is_shared = !(control.contains("private") || control.contains("no-store")) && self.method == "GET"
// No cache keeps a "See Other" unless it is told to.
 && !(reply.status == 303 && control.is_empty());
        if is_shared
            && caller.name != "public"
            && self.address != "/metrics"
            && server.get(&self.address).body != reply.body
        {
            faults.push(format!(
                "lets shared caches keep what the public does not get ({control:?})"
            ));
        }
        faults
    }
}

#[test]
fn no_route_tells_anybody_more_than_their_role_and_the_level_allow() {
    let (mut fonds, requests) = (Fonds::new(), requests());
    fonds.configure("[site]\nfile_list = true");
    holdings::publish(&fonds);
    let server = fonds.serve(&[]);
    let callers = Caller::all(&fonds, &server);

    // Warms every cache while all is open, and proves that a leak would be seen.
    let reading = requests.iter().filter(|r| r.method == "GET" && !r.address.contains("/auth/"));
    let warmed: String = reading.map(|request| server.get(&request.address).text()).collect();
    let public = callers.last().unwrap();
    let once_public = secrets_in(&warmed, public, "");
    for secret in
        ["wordrestricted", "wordclosed", "nameclosed", "folderclosed", "namewithdrawn", "nameshut"]
    {
        assert!(once_public.iter().any(|seen| seen == secret), "{secret} was never served");
    }
    holdings::withhold(&fonds);

    let mut faults = Vec::new();
    for request in &requests {
        // What is allowed to change things would spoil the rest of the walk.
        let walkers =
            callers.iter().filter(|c| request.method == "GET" || request.admits(c) != Some(true));
        for caller in walkers {
            let (method, address, tag) =
                (&request.method, &request.address, request.file.map_or("", |f| f.tag));
            let found = request.faults(&server, caller).into_iter();
            faults
                .extend(found.map(|fault| {
                    format!("{method} {address} [{tag}] as {}: {fault}", caller.name)
                }));
        }
    }

    fonds.ok(&["export", holdings::PUBLISHED, "out", "--base-url", "https://example.org"]);
    let exported = files_under(fonds.path("out"));
    assert!(exported.iter().any(|path| path.ends_with("nameopen.pdf")), "{exported:?}");
    for path in exported {
        let text = format!(
            "{path:?}{}",
            String::from_utf8_lossy(&std::fs::read(fonds.path("out").join(&path)).unwrap())
        );
        faults.extend(
            secrets_in(&text, public, "").iter().map(|secret| format!("{path:?} tells {secret}")),
        );
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}
