//! Files that were closed one by one. Queries are then sent only the closures that concern them.

use serde_json::json;

use crate::{
    review::person::token,
    support::{Fonds, Server, id_of},
};

fn decide(fonds: &Fonds, server: &Server, paths: &[String], level: &str) {
    let call = server.call("POST", "/api/decisions/R").bearer(&token(fonds, "reviewer"));
    let reply = call.json(&json!({"paths": paths, "access": level})).send();
    assert!(reply.status < 300, "{}", reply.text());
}

#[test]
fn among_hundreds_of_closures_pages_and_search_show_just_what_is_open() {
    let fonds = Fonds::new();
    let kind = |number: usize| ["open", "secret", "restricted", "secret"][number % 4];
    let path = |number: usize| format!("box {}/{number:03} {}.txt", number / 30, kind(number));
    for number in 0..600 {
        fonds.write(path(number), format!("heron {}word", kind(number)));
    }
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    for (wanted, level) in [("secret", "closed"), ("restricted", "restricted")] {
        let paths: Vec<_> = (0..600).filter(|&number| kind(number) == wanted).map(path).collect();
        decide(&fonds, &server, &paths, level);
    }

    for folder in 0..20 {
        let page = server.get(&format!("/browse/R?entry={}", id_of("R", &format!("box {folder}"))));
        for number in folder * 30..(folder + 1) * 30 {
            let is_listed = page.text().contains(&format!("{number:03} {}.txt", kind(number)));
            assert_eq!(is_listed, kind(number) != "secret", "{}", path(number));
        }
    }
    for (word, count) in [("heron", 150), ("restricted", 150), ("restrictedword", 0), ("secret", 0)]
    {
        let page = server.get(&format!("/browse/R?q={word}")).text();
        assert_eq!(page.contains("150 results"), count == 150, "{word}");
        assert_eq!(page.contains(".txt"), count == 150, "{word}");
        assert!(!page.contains("secret.txt"));
    }
    assert!(!server.get("/iiif/autocomplete/R?q=secr").text().contains("secret"));
}

#[test]
fn in_a_deep_tree_folders_are_hidden_up_to_the_deepest_open_file() {
    let fonds = Fonds::new();
    let file = |depth: usize| format!("{}f.txt", "d/".repeat(depth));
    for depth in 0..300 {
        fonds.write(file(depth), depth.to_string());
    }
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let closed: Vec<_> = (0..300).filter(|&depth| depth != 120).map(file).collect();
    decide(&fonds, &server, &closed, "closed");

    let status = |depth: usize| {
        let folder = id_of("R", "d/".repeat(depth).trim_end_matches('/'));
        server.get(&format!("/browse/R?entry={folder}")).status
    };
    assert_eq!([1, 119, 120, 121, 299].map(status), [200, 200, 200, 404, 404]);
}
