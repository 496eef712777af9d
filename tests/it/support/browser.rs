//! Drives headless Chromium through WebDriver. Both programs must be on `PATH`.

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Call, Process, eventually, write};

/// WebDriver's codes for keys that have no character.
pub mod key {
    pub const TAB: &str = "\u{e004}";
    pub const ENTER: &str = "\u{e007}";
    pub const ESCAPE: &str = "\u{e00c}";
    pub const LEFT: &str = "\u{e012}";
    pub const UP: &str = "\u{e013}";
    pub const RIGHT: &str = "\u{e014}";
    pub const DOWN: &str = "\u{e015}";
}

/// The member under which WebDriver gives an element's id.
const ELEMENT: &str = "element-6066-11e4-a52e-4f735466cecf";

const FLAGS: [&str; 11] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--no-proxy-server",
    "--mute-audio",
    "--window-size=1280,900",
];

/// One window, with a new profile. Chromium and its driver end when this is dropped.
///
/// A selector is CSS, or XPath if it starts with `/` or `(`.
pub struct Browser {
    session: String,
    _driver: Process,
    _profile: TempDir,
}

impl Browser {
    pub fn start() -> Self {
        Self::with_preferences(&json!({ "intl.accept_languages": "en" }))
    }

    /// Pages run no script of their own. [`Self::run`] still works.
    pub fn without_javascript() -> Self {
        Self::with_preferences(&json!({
            "intl.accept_languages": "en",
            "profile.managed_default_content_settings.javascript": 2,
        }))
    }

    pub fn with_preferences(preferences: &Value) -> Self {
        let profile = TempDir::new().unwrap();
        let mut command = Command::new(on_path(&["chromedriver"]));
        command.arg("--port=0").env("TMPDIR", profile.path());
        let mut driver = Process::start(command);
        let port = driver.word_after("started successfully on port ");
        let sessions = format!("http://127.0.0.1:{}/session", port.trim_end_matches('.'));

        let mut flags = FLAGS.map(str::to_owned).to_vec();
        flags.push(format!("--user-data-dir={}", profile.path().join("profile").display()));
        // Chromium refuses to start as root with its sandbox on.
        flags.extend(rustix::process::geteuid().is_root().then(|| "--no-sandbox".to_owned()));
        let binary = on_path(&["chromium", "chromium-browser", "google-chrome"]);
        let wanted = json!({ "capabilities": { "alwaysMatch": {
            "goog:chromeOptions": { "binary": binary, "args": flags, "prefs": preferences },
            "goog:loggingPrefs": { "browser": "SEVERE" },
            "timeouts": { "script": 240_000, "pageLoad": 240_000 },
        }}});
        let answer = Call::new("POST", &sessions).json(&wanted).send().json();
        let id = answer["value"]["sessionId"].as_str();
        let id = id.unwrap_or_else(|| panic!("Chromium did not start: {answer}"));
        Self { session: format!("{sessions}/{id}"), _driver: driver, _profile: profile }
    }

    /// Any WebDriver command: a `GET` without a body, a `POST` with one.
    pub fn try_command(&self, path: &str, body: Option<Value>) -> Result<Value, String> {
        let url = format!("{}/{path}", self.session);
        let reply = match body {
            Some(body) => Call::new("POST", &url).json(&body).send(),
            None => Call::new("GET", &url).send(),
        };
        let value = reply.json()["value"].take();
        if reply.status == 200 { Ok(value) } else { Err(value["message"].to_string()) }
    }

    #[track_caller]
    pub fn command(&self, path: &str, body: Option<Value>) -> Value {
        self.try_command(path, body).unwrap_or_else(|message| panic!("{path}: {message}"))
    }

    /// Returns once the page has loaded.
    #[track_caller]
    pub fn open(&self, url: &str) {
        self.command("url", Some(json!({ "url": url })));
    }

    pub fn url(&self) -> String {
        self.command("url", None).as_str().unwrap().to_owned()
    }

    /// The elements that match now.
    #[track_caller]
    pub fn all(&self, selector: &str) -> Vec<String> {
        let using = if selector.starts_with(['/', '(']) { "xpath" } else { "css selector" };
        let found = self.command("elements", Some(json!({ "using": using, "value": selector })));
        let found = found.as_array().unwrap().iter();
        found.map(|element| element[ELEMENT].as_str().unwrap().to_owned()).collect()
    }

    /// Tries until an element takes the command: a page may replace or cover it at any moment.
    #[track_caller]
    fn on_element(&self, selector: &str, path: &str, body: Option<Value>) -> Value {
        eventually(&format!("{selector} takes the command {path}"), || {
            let mut found = self.all(selector).into_iter();
            found
                .find_map(|id| self.try_command(&format!("element/{id}/{path}"), body.clone()).ok())
        })
    }

    /// Waits until something matches.
    #[track_caller]
    pub fn find(&self, selector: &str) {
        self.on_element(selector, "name", None);
    }

    /// The visible text of the first match, once there is one.
    #[track_caller]
    pub fn text(&self, selector: &str) -> String {
        self.on_element(selector, "text", None).as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn property(&self, selector: &str, name: &str) -> Value {
        self.on_element(selector, &format!("property/{name}"), None)
    }

    #[track_caller]
    pub fn click(&self, selector: &str) {
        self.on_element(selector, "click", Some(json!({})));
    }

    /// Empties a field and types in it.
    #[track_caller]
    pub fn fill(&self, selector: &str, text: &str) {
        self.on_element(selector, "clear", Some(json!({})));
        self.on_element(selector, "value", Some(json!({ "text": text })));
    }

    /// Presses each key in turn, wherever the focus is.
    #[track_caller]
    pub fn press(&self, keys: &str) {
        let strokes = keys.chars().flat_map(|key| {
            ["keyDown", "keyUp"].map(|stroke| json!({ "type": stroke, "value": key }))
        });
        let keyboard = json!({ "type": "key", "id": "keys", "actions": Value::from_iter(strokes) });
        self.command("actions", Some(json!({ "actions": [keyboard] })));
    }

    /// Runs the body of a function in the page. A promise that it returns is awaited.
    #[track_caller]
    pub fn run(&self, script: &str) -> Value {
        self.command("execute/sync", Some(json!({ "script": script, "args": [] })))
    }

    /// Waits until a JavaScript expression is truthy. One that throws is not yet true.
    #[track_caller]
    pub fn wait_until(&self, expression: &str) {
        let body = json!({ "script": format!("return Boolean({expression})"), "args": [] });
        eventually(expression, || {
            (self.try_command("execute/sync", Some(body.clone())).ok()? == true).then_some(())
        });
    }

    /// The cookies of the current page, each with `name`, `value`, `httpOnly` and the like.
    pub fn cookies(&self) -> Vec<Value> {
        serde_json::from_value(self.command("cookie", None)).unwrap()
    }

    /// Sets the size of the page itself, which may be narrower than any real window.
    pub fn resize(&self, width: u32, height: u32) {
        let size =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.emulate("setDeviceMetricsOverride", &size);
    }

    /// `"light"` or `"dark"`.
    pub fn prefer_colours(&self, scheme: &str) {
        let feature = json!({ "name": "prefers-color-scheme", "value": scheme });
        self.emulate("setEmulatedMedia", &json!({ "features": [feature] }));
    }

    fn emulate(&self, method: &str, parameters: &Value) {
        let call = json!({ "cmd": format!("Emulation.{method}"), "params": parameters });
        self.command("goog/cdp/execute", Some(call));
    }

    /// Writes a PNG of the window.
    pub fn screenshot(&self, path: impl AsRef<Path>) {
        let encoded = self.command("screenshot", None);
        write(path, BASE64_STANDARD.decode(encoded.as_str().unwrap()).unwrap());
    }

    /// Console errors, uncaught exceptions, refusals by the content security policy and failed
    /// requests, since the last call.
    pub fn errors(&self) -> Vec<String> {
        let log = self.command("se/log", Some(json!({ "type": "browser" })));
        let lines = log.as_array().unwrap().iter();
        lines.map(|line| line["message"].as_str().unwrap().to_owned()).collect()
    }

    /// What axe-core finds wrong with the current page. It needs JavaScript to be on.
    #[track_caller]
    pub fn accessibility_faults(&self) -> Vec<String> {
        let axe = std::fs::read_to_string(node_module("axe-core/axe.min.js")).unwrap();
        let faults = self.run(&format!(
            "{axe}; return axe.run(document, {{ preload: false }}).then(result =>
                result.violations.flatMap(rule => rule.nodes.map(node =>
                    `${{rule.id}}: ${{node.html}}: ${{node.failureSummary}}`)))"
        ));
        serde_json::from_value(faults).unwrap()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let log = self.try_command("se/log", Some(json!({ "type": "browser" })));
            eprintln!("--- Chromium at {:?} logged: {log:#?}", self.try_command("url", None));
        }
        // Ending the driver alone would leave Chromium running.
        Call::new("DELETE", &self.session).try_send().ok();
    }
}

/// A file of one of the npm packages in tests/package.json.
#[track_caller]
pub fn node_module(file: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/node_modules").join(file);
    assert!(path.exists(), "{} is missing: scripts/test installs it", path.display());
    path
}

fn on_path(names: &[&str]) -> PathBuf {
    let found = names.iter().find_map(|name| fonds::parts::program(name));
    found.unwrap_or_else(|| panic!("{} is not on PATH: scripts/test installs it", names[0]))
}
