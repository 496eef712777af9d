//! The configuration of the renderers' property tests.

/// Generates the same cases on every run.
pub(super) fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1986);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
