//! Installs the rustls crypto provider for outgoing HTTPS.

/// Must run before any HTTP client is built. It can run more than once.
#[expect(deprecated, reason = "ring builds in seconds; aws-lc, its successor, takes minutes")]
pub fn choose_tls_provider() {
    // Fails only if a provider is already installed.
    let _ = rustls::crypto::ring::default_provider().install_default();
}
