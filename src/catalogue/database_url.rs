//! Parses the URL of an external Postgres. It may hold a password, so no message repeats it.

use anyhow::{Context, Result, ensure};
use sqlx::postgres::{PgConnectOptions, PgSslMode};

/// The parameters that name a file, by each of the names that the driver knows.
const FILE_PARAMETERS: [&str; 7] =
    ["sslrootcert", "ssl-root-cert", "ssl-ca", "sslcert", "ssl-cert", "sslkey", "ssl-key"];

pub(super) fn parse(url: &str) -> Result<PgConnectOptions> {
    let message = "the database URL must look like postgres://USER:PASSWORD@HOST/DATABASE";
    ensure!(url.starts_with("postgres://") || url.starts_with("postgresql://"), message);
    let mut options: PgConnectOptions = url.parse().context(message)?;
    let query = url.split_once('?').map_or("", |(_, query)| query);
    for (name, value) in url::form_urlencoded::parse(query.as_bytes()) {
        if name == "sslrootcert" && value == "system" {
            // As in libpq: no further root, and full verification. The driver would open a file.
            options = options.ssl_root_cert_from_pem(Vec::new()).ssl_mode(PgSslMode::VerifyFull);
        } else if FILE_PARAMETERS.contains(&&*name) && is_verifying(&options) {
            // The driver's own error names neither the parameter nor the file.
            std::fs::File::open(&*value)
                .with_context(|| format!("cannot read {value}, the database URL's {name}"))?;
        }
    }
    Ok(options)
}

fn is_verifying(options: &PgConnectOptions) -> bool {
    matches!(options.get_ssl_mode(), PgSslMode::VerifyCa | PgSslMode::VerifyFull)
}
