//! The checker itself, on made-up sources.

use super::{cycles, resolve::Crate, rules};

fn parse(files: &[(&str, &str)]) -> Crate {
    Crate::parse(&|name| {
        files.iter().find(|(file, _)| *file == name).map(|(_, text)| (*text).into())
    })
}

/// What breaks the order, with `code` in `low/inner.rs`.
fn later_modules_in(code: &str) -> Vec<String> {
    rules::uses_of_later_modules(&parse(&[
        ("lib.rs", "mod base; mod low; mod high; pub use high::Facade;"),
        ("base.rs", "pub struct Base;"),
        ("low/mod.rs", "mod inner;"),
        ("low/inner.rs", code),
        ("high.rs", "use crate::{base::Base, low}; pub struct Facade; pub fn run() {}"),
    ]))
}

#[test]
fn a_later_module_is_found_however_it_is_written() {
    for code in [
        "use crate::high::run;",
        "use crate::{base::Base, high::{run as go}};",
        "use super::super::high::run;",
        "fn f() { use crate::high::run; }",
        "fn f() { self::super::super::high::run() }",
        "use crate as root; fn f() { root::high::run() }",
        "mod nested { fn f() { super::super::super::high::run() } }",
        "fn f() { println!(\"{:?}\", [crate::high::run()]) }",
        "fn f() { vec![0..crate::high::run::<u8>()] }",
        "macro_rules! m { () => { $crate::high::run() } }",
        "m! { use crate::{base::Base, high::{run}}; }",
        "#[command(value_parser = crate::high::run)] struct S;",
    ] {
        assert_eq!(later_modules_in(code), ["low/inner.rs:1: crate::high::run"], "{code}");
    }
    for code in ["\nfn f(_: Vec<crate::Facade>) {}", "\nimpl crate::high::Facade {}"] {
        assert_eq!(later_modules_in(code), ["low/inner.rs:2: crate::high::Facade"], "{code}");
    }
}

#[test]
fn comments_strings_tests_and_namesakes_use_nothing() {
    for code in [
        "use crate::base::Base;",
        "/// [`crate::high::run`]\nconst S: &str = \"crate::high::run\";",
        "#[cfg(test)] mod tests { use crate::high::run; }",
        "#[cfg(test)] mod in_a_file_that_is_not_read;",
        "mod high { pub fn run() {} } fn f() { high::run() }",
        "use ::high::run; use anyhow::anyhow; fn f(high: u8) -> anyhow::Result<u8> { high }",
    ] {
        assert_eq!(later_modules_in(code), [""; 0], "{code}");
    }
}

#[test]
fn compat_may_only_be_reexported() {
    let uses_in = |code| {
        rules::uses_of_compat(&parse(&[
            ("lib.rs", "mod model; mod web; mod compat; pub use compat::pipeline;"),
            ("model.rs", "pub struct New; pub use crate::compat::model::*; fn f(_: Arc<New>) {}"),
            ("web.rs", code),
            ("compat/mod.rs", "pub mod model; pub mod pipeline { pub use super::model::Old; }"),
            ("compat/model.rs", "use std::sync::Arc; pub use crate::model::New as Old;"),
        ]))
    };
    assert_eq!(uses_in("use crate::model::New;"), [""; 0]);
    for (code, reached) in [
        ("use crate::compat::model::*;", "model"),
        ("pub use crate::compat::model::Old;", "model::Old"),
        ("use crate::model::Old;", "model::Old"),
        ("use crate::pipeline::Old;", "pipeline::Old"),
        ("pub use crate::pipeline::*;", "pipeline"),
    ] {
        assert_eq!(uses_in(code), [format!("web.rs:1: crate::compat::{reached}")], "{code}");
    }
}

#[test]
fn a_front_end_may_not_name_the_catalogue() {
    let uses_in = |code| {
        rules::uses_of_catalogue_by_front_ends(&parse(&[
            ("lib.rs", "mod catalogue; mod archive; mod cli;"),
            ("catalogue.rs", "pub struct Row;"),
            ("archive.rs", "pub use crate::catalogue::Row; fn f(a: A) { a.catalogue.get() }"),
            ("cli.rs", code),
        ]))
    };
    assert_eq!(
        uses_in("use crate::archive::Row; fn f(catalogue: u8) { S { catalogue } }"),
        [""; 0]
    );
    assert_eq!(uses_in("use crate::catalogue::Row;"), ["cli.rs:1: crate::catalogue::Row"]);
    for code in [
        "fn f(a: A) { a.catalogue.get() }",
        "fn f(a: A) { a.catalogue().get() }",
        "fn f(A { catalogue, .. }: A) {}",
        "fn f(a: A) { try_join!(a.catalogue.get()) }",
    ] {
        assert_eq!(uses_in(code), ["cli.rs:1: .catalogue"], "{code}");
    }
}

#[test]
fn a_library_is_found_outside_its_module() {
    let violations = rules::misplaced_libraries(&parse(&[
        ("lib.rs", "mod model; mod catalogue; mod web; mod compat;"),
        ("model.rs", "use std::{fs, process::Command};\n#[derive(sqlx::Type)] struct S;"),
        ("catalogue.rs", "pub use sqlx::Error; use tokio::fs;"),
        ("web.rs", "use {actix_web::App, crate::catalogue::Error}; fn f() { ::resvg::render() }"),
        ("compat.rs", "pub fn f(_: sqlx::PgPool) {}"),
    ]));
    let expected = [
        "model.rs:2: sqlx::Type",
        "model.rs:1: std::fs",
        "model.rs:1: std::process",
        "web.rs:1: resvg::render",
    ];
    assert_eq!(violations, expected);
}

/// The cycles in a folder where `a` uses `b`, and `b/deep.rs` holds `code`.
fn cycles_with(code: &str) -> Vec<String> {
    cycles::between_siblings(&parse(&[
        ("lib.rs", "mod top;"),
        (
            "top/mod.rs",
            "mod a; mod b; mod c; pub use a::{A as Renamed, a}; pub use c::*; pub struct Own(a::A);",
        ),
        ("top/a.rs", "use super::b::B; pub struct A; pub fn a() {}"),
        ("top/b/mod.rs", "mod deep; pub struct B;"),
        ("top/b/deep.rs", code),
        ("top/c.rs", "use super::a::A; terms! { pub enum C {} }"),
    ]))
}

#[test]
fn a_cycle_is_described_by_its_files_and_names() {
    for (code, name) in [
        ("use crate::top::a::A;", "A"),
        ("use crate::top::Renamed;", "A"),
        ("use crate::top; fn f(_: top::Renamed) {}", "A"),
        ("use super::super::a;", "a"),
        ("use crate::top::*; fn f() { a() }", "a"),
    ] {
        let expected =
            format!("top: a -> b -> a\n  top/a.rs uses B of b\n  top/b/deep.rs uses {name} of a");
        assert_eq!(cycles_with(code), [expected], "{code}");
    }
    let expected = "top: a -> b -> c -> a\n  top/a.rs uses B of b\n  \
                    top/b/deep.rs uses C of c\n  top/c.rs uses A of a";
    assert_eq!(cycles_with("use crate::top::C;"), [expected]);
}

#[test]
fn what_a_parent_defines_makes_no_cycle() {
    assert_eq!(cycles_with("use crate::top::Own; use super::B;"), [""; 0]);
}
