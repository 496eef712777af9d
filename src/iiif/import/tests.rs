//! Imports of a version 2 fixture, and of damaged variants of it.

use proptest::{prelude::*, test_runner::RngSeed};
use serde_json::{Value, json};

use super::*;

const DIARY: &str = include_str!("../../../fixtures/presentation/diary-v2.json");
const DIARY_URL: &str = "https://library.example.org/diary";

fn import(document: &Value) -> (Value, String) {
    let imported = parse_manifest(document.to_string().as_bytes()).unwrap();
    let remarks: Vec<_> = imported.remarks.into_iter().map(|remark| remark.message).collect();
    (assemble(imported.resources).unwrap().into(), remarks.join("\n"))
}

fn diary() -> Value {
    serde_json::from_str(DIARY).unwrap()
}

#[test]
fn version_2_becomes_version_3_and_unknown_properties_are_kept_and_reported() {
    let (manifest, remarks) = import(&diary());
    assert_eq!(manifest["label"], json!({"en": ["A harbour diary"], "fr": ["Journal du port"]}));
    assert_eq!(manifest["metadata"][0]["value"], json!({"none": ["1911"]}));
    assert_eq!(manifest["metadata"][1]["value"], json!({"fr": ["Seconde"], "none": ["First"]}));
    assert_eq!(manifest["rights"], "http://creativecommons.org/licenses/by/4.0/");
    assert_eq!(manifest["metadata"][2]["value"]["none"][0], "https://library.example.org/terms");
    assert_eq!(manifest["requiredStatement"]["value"]["none"][0], "Lent by the harbour office");
    assert_eq!(manifest["start"], json!({"id": format!("{DIARY_URL}/canvas/2"), "type": "Canvas"}));
    assert_eq!(manifest["service"][0]["@type"], "SearchService1");
    let body = |canvas: usize| &manifest["items"][canvas]["items"][0]["items"][0]["body"];
    assert_eq!(body(0)["service"][0]["@type"], "ImageService2");
    assert_eq!(body(1)["items"][1]["label"]["none"][0], "Ultraviolet");
    assert_eq!(manifest["shelfmark"], "Box 4");
    assert!(remarks.contains("`shelfmark`") && remarks.contains("/terms"), "{remarks}");
    assert_eq!(remarks.lines().count(), 2, "{remarks}");
}

#[test]
fn a_direction_is_kept_whether_the_manifest_or_its_sequence_gives_it() {
    for without_direction in ["", "/sequences/0"] {
        let mut old = diary();
        old.pointer_mut(without_direction)
            .unwrap()
            .as_object_mut()
            .unwrap()
            .remove("viewingDirection");
        assert_eq!(import(&old).0["viewingDirection"], "right-to-left");
    }
}

#[test]
fn importing_is_idempotent() {
    let (manifest, _) = import(&diary());
    assert_eq!(import(&manifest).0, manifest);
}

#[test]
fn a_second_sequence_becomes_a_range_and_its_own_canvases_are_kept() {
    let mut old = diary();
    let extra = json!({"@id": "https://a.example/4", "width": "10", "height": 20.0});
    let sequence =
        json!({"label": "As bound", "canvases": [format!("{DIARY_URL}/canvas/3"), extra]});
    old["sequences"].as_array_mut().unwrap().push(sequence);
    let (manifest, _) = import(&old);
    assert_eq!(manifest["items"].as_array().unwrap().len(), 4);
    assert_eq!([&manifest["items"][3]["width"], &manifest["items"][3]["height"]], [10, 20]);
    assert_eq!(manifest["structures"][2]["behavior"], json!(["sequence"]));
    assert_eq!(manifest["structures"][2]["items"][1]["id"], "https://a.example/4");
}

#[test]
fn ranges_that_name_their_parent_nest_and_a_loop_is_cut() {
    let mut old = diary();
    let page = format!("{DIARY_URL}/canvas/1");
    old["structures"] = json!([
        {"@id": "http://r/b", "within": "http://r/a", "canvases": [page]},
        {"@id": "http://r/a"},
        {"@id": "http://r/x", "ranges": ["http://r/x"], "canvases": [page]},
    ]);
    let (manifest, remarks) = import(&old);
    assert_eq!(manifest["structures"][0]["items"][0]["id"], "http://r/b");
    assert_eq!(manifest["structures"][1]["items"], json!([{"id": page, "type": "Canvas"}]));
    assert!(remarks.contains("http://r/x is named twice"), "{remarks}");
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let utf16: Vec<u8> =
        format!("\u{FEFF}{DIARY}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let plain = parse_manifest(DIARY.as_bytes()).unwrap();
    assert_eq!(parse_manifest(&utf16).unwrap(), plain);
    assert_eq!(
        parse_manifest(format!("\u{FEFF}{}", DIARY.replace('\n', "\r\n")).as_bytes()).unwrap(),
        plain
    );
}

#[test]
fn an_invalid_manifest_is_rejected_with_the_cause() {
    let mut deep = diary();
    let link =
        |n| json!({"@id": format!("http://r/{n}"), "ranges": [format!("http://r/{}", n + 1)]});
    deep["structures"] = (0..10_000).map(link).collect();
    for (text, cause) in [
        ("<html>", "not JSON"),
        (r#"{"@type": "sc:Collection"}"#, "sc:Collection"),
        (r#"{"type": "Manifest", "items": []}"#, "no canvas"),
        (
            r#"{"type": "Manifest", "items": [{"id": "http://c", "type": "Canvas"}]}"#,
            "canvas 1 has neither",
        ),
        (&"[".repeat(100_000), "recursion limit"),
        (&deep.to_string(), "more than 50 deep"),
    ] {
        let error =
            format!("{:#}", anyhow::Error::new(parse_manifest(text.as_bytes()).unwrap_err()));
        assert!(error.contains(cause), "{error}");
    }
}

fn collect_pointers(value: &Value, pointer: String, all: &mut Vec<String>) {
    match value {
        Value::Object(members) => {
            members.iter().for_each(|(k, v)| collect_pointers(v, format!("{pointer}/{k}"), all))
        }
        Value::Array(members) => {
            (0..).zip(members).for_each(|(n, v)| collect_pointers(v, format!("{pointer}/{n}"), all))
        }
        _ => {}
    }
    all.push(pointer);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_manifest_with_its_values_in_the_wrong_places_is_imported_or_rejected(
        is_version_2: bool,
        moves: [(prop::sample::Index, prop::sample::Index); 3],
    ) {
        let mut document = if is_version_2 { diary() } else { import(&diary()).0 };
        for (from, to) in moves {
            let mut all = Vec::new();
            collect_pointers(&document, String::new(), &mut all);
            let moved = document.pointer(from.get::<String>(&all)).unwrap().clone();
            *document.pointer_mut(to.get::<String>(&all)).unwrap() = moved;
        }
        if let Ok(imported) = parse_manifest(document.to_string().as_bytes()) {
            let manifest = assemble(imported.resources).unwrap();
            let canvases = manifest["items"].as_array().unwrap();
            prop_assert_eq!(canvases.len(), imported.canvases);
            prop_assert!(canvases.iter().all(|canvas| canvas["type"] == "Canvas"));
        }
    }
}
