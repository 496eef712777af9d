//! Which certificates of a Postgres are trusted.

use std::process::Command;

use super::{
    assert_fails,
    servers::{Postgres, succeed, system_postgres},
    with_url,
};
use crate::support::{Fonds, write};

#[test]
fn a_certificate_is_trusted_through_the_system_or_the_url_and_not_otherwise() {
    let dir = tempfile::tempdir().unwrap();
    let path = |name: &str| dir.path().join(name).display().to_string();
    let certify = |name: &str, more: &str| {
        let args = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 \
             -subj /CN={name} -keyout {name}.key -out {name}.pem {more}"
        );
        succeed(Command::new("openssl").args(args.split_whitespace()).current_dir(&dir));
    };
    certify("authority", "");
    certify(
        "server",
        "-CA authority.pem -CAkey authority.key -addext basicConstraints=CA:FALSE \
         -addext subjectAltName=IP:127.0.0.1",
    );
    let authority = path("authority.pem");
    let settings = [
        "ssl=on".to_owned(),
        format!("ssl_cert_file={}", path("server.pem")),
        format!("ssl_key_file={}", path("server.key")),
    ];
    let postgres = Postgres::start_with(&system_postgres(), &settings);
    let client = |query: &str| -> Fonds {
        let mut fonds = with_url(&format!("{}?{query}", postgres.url("archive")));
        fonds.wrapper =
            ["env", "-u", "SSL_CERT_FILE", "-u", "SSL_CERT_DIR"].map(String::from).into();
        fonds
    };

    for query in ["sslmode=verify-full", "sslrootcert=system"] {
        assert_fails(client(query).run(&["list"]), "unknown authority");

        let mut from_variable = client(query);
        from_variable.wrapper.push(format!("SSL_CERT_FILE={authority}"));
        from_variable.ok(&["list"]);

        let mut from_system = client(query);
        write(path("certs/ca-certificates.crt"), std::fs::read(&authority).unwrap());
        let mount =
            ["bwrap", "--dev-bind", "/", "/", "--ro-bind", &path("certs"), "/etc/ssl/certs"];
        from_system.wrapper.extend(mount.map(String::from));
        from_system.ok(&["list"]);
    }

    let from_url = format!("sslmode=verify-full&sslrootcert={authority}");
    client(&from_url).write("a.txt", "a").ingest("R", &["--publish"]);
    assert_fails(
        client(&format!("{from_url}&host=localhost")).run(&["list"]),
        "not valid for name",
    );
    assert_fails(
        client(&format!("{from_url}.gone")).run(&["doctor"]),
        "the database URL's sslrootcert",
    );
}
