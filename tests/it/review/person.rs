//! Somebody who uses the pages without a browser: keeps cookies, and sends forms with their token.

use std::{cell::RefCell, collections::BTreeMap, io::Write, process::Stdio};

use crate::support::{Call, Fonds, Reply, Server};

pub const PASSWORD: &str = "correct horse battery";

pub fn add_account(fonds: &Fonds, name: &str, role: &str) {
    let mut command = fonds.command(&["user", "add", name, "--role", role, "--password-stdin"]);
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    writeln!(child.stdin.take().unwrap(), "{PASSWORD}").unwrap();
    assert!(child.wait().unwrap().success());
}

pub fn token(fonds: &Fonds, role: &str) -> String {
    fonds.ok(&["token", "create", "--role", role]).trim().to_owned()
}

pub fn put_back(fonds: &Fonds, server: &Server, reference: &str, path: &str) -> serde_json::Value {
    let call = server.call("POST", &format!("/api/decisions/{reference}"));
    let decision = serde_json::json!({ "paths": [path], "excluded": false });
    let reply = call.bearer(&token(fonds, "reviewer")).json(&decision).send();
    assert_eq!(reply.status, 200, "{}", reply.text());
    reply.json()
}

/// What stands between the first `before` and the next `after`.
#[track_caller]
pub fn between<'a>(text: &'a str, before: &str, after: &str) -> &'a str {
    let found = text.split_once(before).and_then(|(_, rest)| rest.split_once(after));
    found.unwrap_or_else(|| panic!("no {before} in {text}")).0
}

pub struct Person<'a> {
    server: &'a Server,
    cookies: RefCell<BTreeMap<String, String>>,
}

impl<'a> Person<'a> {
    pub fn new(server: &'a Server) -> Self {
        Self { server, cookies: RefCell::default() }
    }

    #[track_caller]
    pub fn signed_in(server: &'a Server, name: &str) -> Self {
        let person = Self::new(server);
        assert_eq!(person.sign_in(name, PASSWORD).status, 303);
        person
    }

    pub fn sign_in(&self, name: &str, password: &str) -> Reply {
        self.submit("/review/sign-in", "/review/sign-in", &[("name", name), ("password", password)])
    }

    /// As the value of a `Cookie` header.
    pub fn cookies(&self) -> String {
        let cookies = self.cookies.borrow();
        cookies.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join("; ")
    }

    pub fn send(&self, call: Call) -> Reply {
        let reply = call.header("cookie", &self.cookies()).send();
        for line in reply.headers.get_all("set-cookie") {
            let (name, rest) = line.to_str().unwrap().split_once('=').unwrap();
            self.cookies.borrow_mut().insert(name.into(), rest.split(';').next().unwrap().into());
        }
        reply
    }

    pub fn get(&self, address: &str) -> Reply {
        self.send(self.server.call("GET", address))
    }

    /// A page that must be there.
    #[track_caller]
    pub fn page(&self, address: &str) -> String {
        let reply = self.get(address);
        assert_eq!(reply.status, 200, "{address}: {}", reply.text());
        reply.text()
    }

    /// Opens `page`, and sends one of its forms to `action`.
    #[track_caller]
    pub fn submit(&self, page: &str, action: &str, fields: &[(&str, &str)]) -> Reply {
        let page = self.page(page);
        let token = [("csrf", between(&page, "name=\"csrf\" value=\"", "\""))];
        self.send(self.server.call("POST", action).form(&[&token, fields].concat()))
    }

    /// The names in the list of files that `query` asks for.
    #[track_caller]
    pub fn listed(&self, reference: &str, query: &str) -> Vec<String> {
        let page = self.page(&format!("/review/files/{reference}?{query}"));
        let boxes = page.split("aria-label=\"Choose ").skip(1);
        boxes.map(|rest| rest.split('"').next().unwrap().to_owned()).collect()
    }
}
