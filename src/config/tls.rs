//! The cryptography behind outgoing HTTPS.

/// Must run before any HTTP client is built. It can run more than once.
#[expect(deprecated, reason = "ring builds in seconds; aws-lc, its successor, takes minutes")]
pub fn choose_tls_provider() {
    let _already_chosen = rustls::crypto::ring::default_provider().install_default();
}
