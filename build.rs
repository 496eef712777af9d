//! `sqlx::migrate!` cannot see that a migration was added, so Cargo is told to watch for one.

fn main() {
    println!("cargo::rerun-if-changed=migrations");
}
