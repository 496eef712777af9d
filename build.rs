//! `sqlx::migrate!` does not notice a new migration file, so Cargo must watch the folder.

fn main() {
    println!("cargo::rerun-if-changed=migrations");
}
