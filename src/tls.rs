//! The cryptography behind outgoing HTTPS.

/// Call this before building an HTTP client: rustls is compiled without a default provider.
pub fn install_provider() {
    // It fails only if a provider is installed already.
    #[expect(deprecated, reason = "the other provider takes much longer to build")]
    let _ = rustls::crypto::ring::default_provider().install_default();
}
