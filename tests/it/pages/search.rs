//! Content Search 2 and 1, reached through the services that manifests name.

use serde_json::{Value, json};

use super::site::{LETTER, MARKUP, REFERENCE, Site, all, each, page};
use crate::support::{Fonds, id_of};

/// Asks the service at `pointer` in a manifest.
fn ask(site: &Site, manifest: &str, pointer: &str, q: &str) -> Value {
    let manifest = site.server.json(manifest);
    let service = manifest.pointer(pointer).unwrap().as_str().unwrap();
    site.server.json(&format!("{service}?{}", serde_urlencoded::to_string([("q", q)]).unwrap()))
}

fn search(site: &Site, q: &str) -> Value {
    ask(site, &site.at("iiif/manifest", ""), "/service/0/id", q)
}

#[test]
fn names_descriptions_and_text_are_searched_and_every_term_must_be_found() {
    let site = Site::shared();
    let found = |q| each(&search(&site, q)["items"], "/label/none/0");
    assert_eq!(found("REEL"), ["reel.avi"]);
    assert_eq!(found("vane"), ["map.png"]);
    assert_eq!(found("idris"), ["map.png", "letter.pdf, p. 1"]);
    assert_eq!(found("heron"), ["letter.pdf, p. 2", "letter.pdf, p. 3", "notes.txt"]);
    assert_eq!(found("dear stood"), ["letter.pdf, p. 1", "letter.pdf, p. 2"]);
    assert_eq!(found("notes dawn"), ["notes.txt", "notes.txt"]);
    assert_eq!(found("\"grey heron\""), ["letter.pdf, p. 3"]);
    for q in ["daw*", "手紙", "\"the water\""] {
        assert_eq!(found(q), ["notes.txt"], "{q}");
    }
    for q in ["", "daw", "紙手", "dawn idris", "'\\:*&|!(\0", "ŉ ⑴ ﷺ"] {
        assert_eq!(found(q), [""; 0], "{q}");
    }
}

#[test]
fn a_hit_has_its_context_and_lies_on_a_canvas_of_the_manifest() {
    let site = Site::shared();
    let canvas =
        |path| format!("{}/archive/iiif/canvas/{}", site.server.origin, id_of(REFERENCE, path));
    let answer = search(&site, "dawn");
    let (hit, context) = (&answer["items"][0], &answer["annotations"][0]["items"][0]);
    assert_eq!(
        (&answer["type"], &hit["target"]),
        (&json!("AnnotationPage"), &json!(canvas("notes.txt")))
    );
    assert_eq!(context["target"]["source"], hit["id"]);
    assert_eq!(
        context["target"]["selector"],
        json!([{"type": "TextQuoteSelector", "prefix": "Seen at ", "exact": "dawn",
            "suffix": ": a heron, grey as the water. 手紙を書く。"}])
    );
    // A folder is found on the first Canvas in it.
    assert_eq!(each(&search(&site, "herbarium")["items"], "/target"), [canvas(LETTER)]);
    assert_eq!(each(&search(&site, "marsh")["items"], "/target"), [canvas(MARKUP)]);
}

#[test]
fn in_a_document_the_words_are_highlighted_on_their_pages() {
    let site = Site::shared();
    let id = id_of(REFERENCE, LETTER);
    let answer = ask(&site, &format!("/iiif/document/{id}"), "/service/0/id", "heron");
    let targets = each(&answer["items"], "/target");
    assert_eq!(targets.len(), 2);
    // At 300 pixels an inch a letter is 30 wide, and the line starts at (42, 483).
    for (target, (page, letters_before)) in targets.iter().zip([(2, 2), (3, 9)]) {
        let (_, region) = target.split_once(&format!("{id}-{page}#xywh=")).unwrap();
        let numbers: Vec<i32> = region.split(',').map(|number| number.parse().unwrap()).collect();
        let [x, y, width, height] = numbers[..] else { panic!("{target}") };
        assert!((x - 42 - 30 * letters_before).abs() < 9 && (width - 150).abs() < 15, "{target}");
        assert!((420..470).contains(&y) && (480..510).contains(&(y + height)), "{target}");
    }
    let shown = page(&site.server, &(site.entry("browse", LETTER) + "&page=3&q=heron"));
    let x = all(&shown, r#"<rect x="(\d+)""#);
    assert!(x.len() == 1 && targets[1].contains(&format!("#xywh={},", x[0])));
}

#[test]
fn autocomplete_finishes_the_last_word_from_names_descriptions_and_text() {
    let site = Site::shared();
    let manifest = site.at("iiif/manifest", "");
    let terms = |q| each(&ask(&site, &manifest, "/service/0/service/0/id", q)["items"], "/value");
    assert_eq!(terms("Hér"), ["herbarium", "heron"]);
    assert_eq!(terms("old re"), ["old recordings", "old reel"]);
    let document = format!("/iiif/document/{}", id_of(REFERENCE, LETTER));
    let older = ask(&site, &document, "/service/1/service/0/@id", "he");
    assert_eq!(each(&older["terms"], "/match"), ["heron"]);
    let hits = site.server.json(older["terms"][0]["url"].as_str().unwrap());
    assert_eq!(each(&hits["hits"], "/before"), ["a ", "the grey "]);
    assert_eq!(each(&hits["hits"], "/annotations/0"), each(&hits["resources"], "/@id"));
}

#[test]
fn markup_in_a_hit_is_escaped_wherever_a_client_would_run_it() {
    let site = Site::shared();
    let escaped = "&lt;img src=x onerror=alert(2)&gt; ";
    let body = &search(&site, "bittern")["items"][0]["body"];
    assert_eq!(body["value"], format!("<span>{escaped}bittern</span>"));
    assert_eq!(
        site.server.json(&site.at("iiif/search1", "?q=bittern"))["hits"][0]["before"],
        escaped
    );
}

#[test]
fn what_is_ignored_or_refused_is_named() {
    let site = Site::shared();
    let answer = site.server.json(&site.at("iiif/search", "?q=heron&user=x&date=y"));
    assert_eq!(answer["ignored"], json!(["date", "user"]));
    for route in ["iiif/search", "iiif/autocomplete", "browse"] {
        let reply = site.server.get(&site.at(route, &format!("?q={}", "a".repeat(301))));
        assert!(reply.status == 400 && reply.text().contains("300 characters"), "{route}");
    }
}

#[test]
fn a_phrase_is_found_however_far_into_a_long_text_it_stands() {
    let fonds = Fonds::new();
    // Each stored row has both words, and there are more rows than one query reads.
    let near_misses = format!("fox{:8000}red x\n", "").repeat(450);
    fonds.write("long.txt", format!("{near_misses}the red fox")).write("short.txt", "red fox");
    fonds.write("near.txt", near_misses).ingest("T", &["--publish"]);
    let answer = fonds.serve(&[]).json("/iiif/search/T?q=%22red+fox%22");
    assert_eq!(each(&answer["items"], "/label/none/0"), ["long.txt", "short.txt"]);
}
