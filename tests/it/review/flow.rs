//! Authorization Flow 2 in Chromium. Neither Mirador 4.0 nor Universal Viewer 4.4 implements it,
//! so a page on another origin takes the specification's steps itself.

use serde_json::{Value, json};

use super::person::{PASSWORD, add_account};
use crate::support::{Fonds, browser::Browser, eventually, id_of, sample};

/// Finds the services in a Canvas, as a viewer would, and keeps them in `window.viewer`.
const VIEWER: &str = "
    const find = (node) => node?.type === 'AuthProbeService2' ? node
        : node && typeof node === 'object' ? Object.values(node).map(find).find(Boolean) : undefined;
    const probe = find(await (await fetch(canvas)).json());
    const [access] = probe.service;
    const service = (type) => access.service.find((service) => service.type === type).id;
    window.viewer = {
        open: () => { viewer.tab = window.open(`${access.id}?origin=${location.origin}`); },
        logout: () => { viewer.tab = window.open(service('AuthLogoutService2')); },
        token: () => new Promise((resolve) => {
            addEventListener('message', (event) => resolve(event.data), { once: true });
            const frame = document.createElement('iframe');
            frame.src = `${service('AuthAccessTokenService2')}?messageId=%22%3Cm&origin=${location.origin}`;
            document.documentElement.append(frame);
        }),
        probe: async (token) => (await fetch(probe.id, { headers: token ? { Authorization: `Bearer ${token}` } : {} })).json(),
        sees: () => new Promise((resolve) => Object.assign(new Image(), {
            onload: () => resolve(true), onerror: () => resolve(false), src: `${picture}?${Math.random()}`,
        })),
    };";

#[test]
fn a_viewer_elsewhere_gets_advisory_and_restricted_pictures_by_the_specification_s_steps() {
    let fonds = Fonds::new();
    fonds.write("advisory.png", sample::png(1)).write("restricted.png", sample::png(2));
    fonds.ingest("R", &["--publish"]);
    add_account(&fonds, "rhian", "reader");
    let (server, elsewhere, browser) = (fonds.serve(&[]), fonds.serve(&[]), Browser::start());
    browser.open(&elsewhere.url("/healthz"));
    let home = browser.command("window", None);
    let switch_to = |window: &Value| browser.command("window", Some(json!({ "handle": window })));
    let ask = |call: &str| browser.run(&format!("return viewer.{call}"));
    let mut token = String::new();

    for level in ["advisory", "restricted"] {
        let name = format!("{level}.png");
        fonds.ok(&["access", "R", &name, level]);
        let id = id_of("R", &name);
        let canvas = server.url(&format!("/iiif/canvas/{id}"));
        let picture = server.url(&format!("/iiif/image/{id}/full/max/0/default.jpg"));
        browser.run(&format!(
            "return (async (canvas, picture) => {{ {VIEWER} }})('{canvas}', '{picture}')"
        ));
        let refusal = ask(&format!("probe('{token}')"));
        assert_eq!((&refusal["status"], refusal["heading"].is_object()), (&json!(401), true));
        assert_eq!(ask("sees()"), false);
        if token.is_empty() {
            assert_eq!(ask("token()")["profile"], "missingAspect");
        }

        ask("open()");
        switch_to(&eventually("the access service opens", || {
            let windows = browser.command("window/handles", None);
            windows.as_array().unwrap().iter().find(|window| **window != home).cloned()
        }));
        browser.find("button.primary");
        assert_eq!(browser.accessibility_faults(), [""; 0]);
        if level == "restricted" {
            browser.fill("[name=name]", "rhian");
            browser.fill("[name=password]", PASSWORD);
        }
        browser.run("setTimeout(() => document.querySelector('button.primary').click(), 50)");
        switch_to(&home);
        browser.wait_until("viewer.tab.closed");

        let message = ask("token()");
        assert_eq!([&message["type"], &message["messageId"]], ["AuthAccessToken2", "\"<m"]);
        token = message["accessToken"].as_str().unwrap().to_owned();
        assert_eq!(ask(&format!("probe('{token}')"))["status"], 200);
        assert_eq!(ask("sees()"), true);
        // The token is for the probe alone: any site's viewer may have it.
        assert_eq!(server.call("GET", &picture).bearer(&token).send().status, 401);
        let as_cookie = format!("fonds_session={token}");
        assert_eq!(server.call("GET", &picture).header("cookie", &as_cookie).send().status, 401);
    }

    ask("logout()");
    eventually("the token ends", || {
        (ask(&format!("probe('{token}')"))["status"] == 401).then_some(())
    });
    assert_eq!(ask("sees()"), false);
}
