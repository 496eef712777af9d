//! Behind nginx, with HTTPS and a path, from the sample configuration.

use std::{net::TcpStream, process::Command};

use serde_json::Value;

use crate::{
    postgres::servers::{free_port, succeed},
    review::person::{PASSWORD, add_account, between},
    support::{Fonds, Process, Run, Server, eventually, sample, write},
};

struct ProxiedSite {
    _nginx: Process,
    _server: Server,
    fonds: Fonds,
    origin: String,
    base: String,
}

impl ProxiedSite {
    /// `proxy_pass` replaces the end of the sample's directive of that name.
    fn start(path: &str, proxy_pass: &str) -> Self {
        let fonds = Fonds::new();
        fonds.write("a.png", sample::png(1)).write("large.bin", vec![0xFE; 3 << 20]);
        fonds.ingest("PP/1 é", &["--publish"]);
        let port = free_port();
        let origin = format!("https://127.0.0.1:{port}");
        let base = format!("{origin}{path}");
        let server = fonds.serve(&["--base-url", &base]);

        let request = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=test \
                       -addext subjectAltName=IP:127.0.0.1";
        succeed(
            Command::new("openssl").args(request.split_whitespace()).current_dir(fonds.path("")),
        );
        let locations = include_str!("../../../contrib/nginx.conf")
            .replacen(":8080;", &format!(":8080{proxy_pass};"), 1)
            .replace("http://127.0.0.1:8080", &server.origin)
            .replace("/born-digital", path);
        let temp_paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
        let temp_paths = temp_paths.map(|name| format!("{name}_temp_path {name};")).concat();
        let config = format!(
            "daemon off; master_process off; pid nginx.pid; events {{}}
             http {{ access_log off; {temp_paths} server {{ listen 127.0.0.1:{port} ssl;
                 ssl_certificate cert.pem; ssl_certificate_key key.pem;\n{locations} }} }}"
        );
        write(fonds.path("nginx.conf"), config);
        let mut command = Command::new("nginx");
        command.env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap()));
        command.args(["-e", "stderr", "-c", "nginx.conf", "-p"]).arg(fonds.path(""));
        let mut nginx = Process::start(command);
        eventually("nginx listens", || {
            assert!(nginx.is_running(), "{}", nginx.output());
            TcpStream::connect(("127.0.0.1", port)).ok()
        });
        Self { _nginx: nginx, _server: server, fonds, origin, base }
    }

    /// Keeps cookies and follows redirects. Returns the status, the last URL and the body.
    fn curl(&self, url: &str, args: &[&str]) -> (u16, String, Vec<u8>) {
        let options = "--silent --show-error --noproxy * --location --cacert cert.pem \
                       --cookie jar --cookie-jar jar --output body";
        let mut curl = Command::new("curl");
        curl.args(options.split_whitespace())
            .args(["--write-out", "%{http_code} %{url_effective}"]);
        let run = Run::of(curl.args(args).arg(url).current_dir(self.fonds.path("")));
        assert_eq!(run.status, 0, "{run:?}");
        let (status, last_url) = run.stdout.split_once(' ').unwrap();
        (status.parse().unwrap(), last_url.into(), std::fs::read(self.fonds.path("body")).unwrap())
    }

    #[track_caller]
    fn get(&self, url: &str) -> Vec<u8> {
        let (status, _, body) = self.curl(url, &[]);
        assert_eq!(status, 200, "{url}");
        body
    }

    fn text(&self, url: &str) -> String {
        String::from_utf8(self.get(url)).unwrap()
    }

    fn assert_works(&self) {
        let Self { origin, base, .. } = self;
        let path = base.strip_prefix(origin).unwrap();
        let json = |url: &Value| {
            serde_json::from_slice::<Value>(&self.get(url.as_str().unwrap())).unwrap()
        };
        let manifest = json(&format!("{base}/iiif/manifest/PP/1%20%C3%A9").into());
        assert_eq!(json(&manifest["id"]), manifest);
        let [picture, large] = [0, 1].map(|index| &manifest["items"][index]);
        assert!(self.get(picture["thumbnail"][0]["id"].as_str().unwrap()).starts_with(b"\xFF\xD8"));
        assert_eq!(self.get(large["rendering"][0]["id"].as_str().unwrap()).len(), 3 << 20);
        let service = &picture["items"][0]["items"][0]["body"]["service"][0]["id"];
        assert_eq!(&json(service)["id"], service);
        let (_, _, headers) = self.curl(manifest["id"].as_str().unwrap(), &["--head"]);
        assert!(String::from_utf8_lossy(&headers).contains("access-control-allow-origin: *"));

        assert!(self.text(base).contains(&format!("href=\"{path}/browse/PP/")));
        assert!(
            self.text(&format!("{origin}/robots.txt"))
                .contains(&format!("Disallow: {path}/files/\n"))
        );
        assert_eq!(self.curl(&format!("{base}/metrics"), &[]).0, 403);

        add_account(&self.fonds, "ada", "reviewer");
        let staff_page = format!("{base}/review/files/PP/1%20%C3%A9");
        let (_, sign_in, form) = self.curl(&staff_page, &[]);
        let form = String::from_utf8(form).unwrap();
        let csrf = between(&form, "name=\"csrf\" value=\"", "\"");
        let fields = [("csrf", csrf), ("name", "ada"), ("password", PASSWORD)];
        let data = serde_urlencoded::to_string(fields).unwrap();
        let (status, landed, page) = self.curl(&sign_in, &["--data", &data]);
        assert_eq!((status, landed), (200, staff_page));
        let page = String::from_utf8(page).unwrap();
        assert!(page.contains("large.bin"));
        self.get(&format!("{base}/review/assets/review.css"));
    }
}

#[test]
fn the_sample_configuration_serves_the_public_and_staff() {
    ProxiedSite::start("/born-digital", "").assert_works();
}

#[test]
fn a_base_path_that_is_also_a_route_works_whether_it_is_passed_on_or_stripped() {
    ProxiedSite::start("/iiif", "").assert_works();
    ProxiedSite::start("/iiif", "/").assert_works();
    ProxiedSite::start("/review", "/; proxy_set_header X-Forwarded-Prefix /review").assert_works();
}
