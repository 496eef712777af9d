//! Reads the `AWS_*` variables, and refuses those that would only fail later and less clearly.

use std::{collections::HashMap, time::Duration};

use anyhow::{Context, Result, bail, ensure};
use object_store::{BackoffConfig, ClientOptions, RetryConfig, aws::AmazonS3Builder};
use url::Url;

use super::upload_client::{UploadConnector, means_true};

/// How long a request may make no progress, unless `AWS_READ_TIMEOUT` says otherwise.
const STALL_TIMEOUT: Duration = Duration::from_secs(30);
const MAX_RETRIES: usize = 5;

/// Each of these selects a source of credentials. With none, `object_store` asks EC2's metadata
/// service.
const CREDENTIAL_VARIABLES: [&str; 6] = [
    "AWS_ACCESS_KEY_ID",
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
    "AWS_CONTAINER_CREDENTIALS_FULL_URI",
    "AWS_METADATA_ENDPOINT",
    "AWS_SKIP_SIGNATURE",
];
const ENDPOINT_VARIABLES: [&str; 3] = ["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT"];

pub(super) struct S3Settings {
    variables: HashMap<String, String>,
}

impl S3Settings {
    /// Also chooses the TLS provider, which a client needs.
    pub fn from_env() -> Self {
        crate::config::choose_tls_provider();
        let variables = std::env::vars_os()
            .filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()));
        Self::new(variables)
    }

    /// An empty variable counts as unset.
    pub fn new(variables: impl IntoIterator<Item = (String, String)>) -> Self {
        let is_set =
            |(name, value): &(String, String)| name.starts_with("AWS_") && !value.is_empty();
        Self { variables: variables.into_iter().filter(is_set).collect() }
    }

    pub fn stall_timeout(&self) -> Result<Duration> {
        let Some(text) = self.get("AWS_READ_TIMEOUT") else { return Ok(STALL_TIMEOUT) };
        humantime::parse_duration(text).context("AWS_READ_TIMEOUT must be a time such as 30s")
    }

    pub fn builder(&self) -> Result<AmazonS3Builder> {
        self.check_credentials(self.endpoint()?.as_ref())?;
        let stall_timeout = self.stall_timeout()?;
        // By default a request and its body get 30 s in all, which no large object can meet.
        let options = ClientOptions::new().with_timeout_disabled().with_read_timeout(stall_timeout);
        let retries = RetryConfig {
            backoff: BackoffConfig {
                init_backoff: Duration::from_millis(250),
                ..Default::default()
            },
            max_retries: MAX_RETRIES,
            // It counts from the start of the request, so it would keep a long one from resuming.
            retry_timeout: Duration::MAX,
        };
        let builder = AmazonS3Builder::new()
            .with_client_options(options)
            .with_retry(retries)
            .with_http_connector(UploadConnector { stall_timeout });
        Ok(self.variables.iter().fold(builder, |builder, (name, value)| {
            match name.to_ascii_lowercase().parse() {
                Ok(key) => builder.with_config(key, value),
                Err(_) => builder,
            }
        }))
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.variables.get(name).map(String::as_str)
    }

    fn is_true(&self, name: &str) -> bool {
        self.get(name).is_some_and(means_true)
    }

    fn endpoint(&self) -> Result<Option<Url>> {
        let mut found = None;
        for name in ENDPOINT_VARIABLES {
            let Some(text) = self.get(name) else { continue };
            let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
            let url = url.filter(|_| text.is_ascii() && !text.contains(char::is_whitespace));
            let url = url.with_context(|| format!("{name} must look like https://HOST:PORT"))?;
            ensure!(
                url.scheme() == "https" || self.is_true("AWS_ALLOW_HTTP") || found.is_some(),
                "{name} starts with http://, so closed files would travel unencrypted: \
                 use https://, or set AWS_ALLOW_HTTP=true on a network that you trust"
            );
            found.get_or_insert(url);
        }
        Ok(found)
    }

    fn check_credentials(&self, endpoint: Option<&Url>) -> Result<()> {
        if CREDENTIAL_VARIABLES.iter().any(|name| self.get(name).is_some()) {
            return Ok(());
        }
        if let Some(profile) = self.get("AWS_PROFILE").or(self.get("AWS_DEFAULT_PROFILE")) {
            bail!(
                "fonds does not read AWS profiles such as {profile:?}: set AWS_ACCESS_KEY_ID and \
                 AWS_SECRET_ACCESS_KEY, which `aws configure export-credentials --format env` prints"
            );
        }
        let is_amazon = endpoint.and_then(Url::host_str).is_none_or(|host| {
            host.ends_with(".amazonaws.com") || host.ends_with(".amazonaws.com.cn")
        });
        ensure!(
            is_amazon && !self.is_true("AWS_EC2_METADATA_DISABLED"),
            "there are no credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Makes no request.
    fn refusal(variables: &str) -> Option<String> {
        let pairs = variables.split(' ').filter_map(|pair| pair.split_once('='));
        let settings = S3Settings::new(pairs.map(|(name, value)| (name.into(), value.into())));
        settings.builder().err().map(|error| error.to_string())
    }

    #[test]
    fn settings_that_cannot_work_are_refused_by_name() {
        for (variables, expected) in [
            ("AWS_ACCESS_KEY_ID=k AWS_ENDPOINT=http://s3.test", "AWS_ALLOW_HTTP=true"),
            ("AWS_ACCESS_KEY_ID=k AWS_ENDPOINT_URL=s3.test:9000", "AWS_ENDPOINT_URL must look"),
            ("AWS_ACCESS_KEY_ID=k AWS_READ_TIMEOUT=soon", "AWS_READ_TIMEOUT"),
            ("AWS_PROFILE=archive", "does not read AWS profiles"),
            ("AWS_ENDPOINT=https://s3.test AWS_ACCESS_KEY_ID=", "no credentials"),
            ("AWS_EC2_METADATA_DISABLED=true", "no credentials"),
        ] {
            assert!(refusal(variables).unwrap().contains(expected), "{variables}");
        }
    }

    #[test]
    fn keys_win_over_a_profile_and_amazon_may_use_an_instance_role() {
        for variables in [
            "AWS_ACCESS_KEY_ID=k AWS_PROFILE=archive",
            "AWS_ACCESS_KEY_ID=k AWS_ENDPOINT=http://s3.test AWS_ALLOW_HTTP=true",
            "AWS_REGION=eu-west-2",
        ] {
            assert_eq!(refusal(variables), None, "{variables}");
        }
    }
}
