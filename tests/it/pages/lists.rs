//! Long lists, wide and deep trees, and accessions in parts.

use super::site::{all, each, page};
use crate::support::{Fonds, Server, id_of};

/// The matches of `pattern` on each page from `start` on, by the links to the next.
fn paged(server: &Server, start: &str, pattern: &str) -> Vec<Vec<String>> {
    let next = |html: &String| all(html, r#"rel="next" href="(.*?)""#).pop();
    let pages =
        std::iter::successors(Some(page(server, start)), |html| Some(page(server, &next(html)?)));
    pages.map(|html| all(&html, pattern)).collect()
}

#[test]
fn a_large_accession_is_paged_searched_and_opened_in_parts_without_losing_a_file() {
    let mut fonds = Fonds::new();
    fonds.configure("site.part_canvases = 80");
    let folders: Vec<_> = (1..=40).map(|n| format!("box {n}")).collect();
    let files: Vec<_> = (1..=90).map(|n| format!("a {n}.txt")).collect();
    for folder in &folders {
        fonds.write(format!("{folder}/slip.txt"), "slip");
    }
    for (number, name) in files.iter().enumerate() {
        fonds.write(name, if number % 2 == 0 { "red fox" } else { "fox, red" });
    }
    let deep = format!("box 40/{}end.txt", "in/".repeat(30));
    fonds.write(&deep, "end").ingest("L", &["--publish"]);
    let server = fonds.serve(&[]);

    let tiles = paged(&server, "/browse/L", "<bdi>([^<]*)</bdi></a> <small>");
    assert_eq!(tiles.iter().map(Vec::len).collect::<Vec<_>>(), [60, 60, 10]);
    assert_eq!(tiles.concat(), [folders, files.clone()].concat());
    let file = page(&server, &format!("/browse/L?entry={}", id_of("L", "a 21.txt")));
    assert!(file.contains(r#"href="/browse/L?page=2">File 21 of 90<"#));

    let tree =
        |html: &str| all(html.split_once(r#"class="tree""#).unwrap().1, "<a [^>]*><bdi>(.*?)<");
    assert_eq!(tree(&file).len(), 1 + 30);
    let far_down = page(&server, &format!("/browse/L?entry={}", id_of("L", &deep)));
    assert_eq!(tree(&far_down), ["L", "in", "in", "in", "in", "in", "in"]);

    let heading = "<h2><a [^>]*><bdi>(.*?)<";
    assert!(page(&server, "/browse/L?q=fox+red").contains("90 results"));
    assert_eq!(paged(&server, "/browse/L?q=fox+red", heading).concat(), files);
    let every_other: Vec<_> = files.iter().step_by(2).cloned().collect();
    assert_eq!(paged(&server, "/browse/L?q=%22red+fox%22", heading).concat(), every_other);

    let hits = |service: &str| {
        let first = server.json(&format!("{service}?q=fox"));
        let pages = std::iter::successors(Some(first), |page| {
            Some(server.json(page["next"]["id"].as_str()?))
        });
        pages.flat_map(|page| each(&page["items"], "/target")).collect::<Vec<_>>()
    };
    let (parts, mut in_parts) =
        (paged(&server, "/view/mirador/L", r#"manifest="(.*?)""#).concat(), Vec::new());
    assert!(parts.len() > 1);
    for part in parts {
        let part = server.json(&part);
        let found = hits(part["service"][0]["id"].as_str().unwrap());
        assert!(found.iter().all(|canvas| each(&part["items"], "/id").contains(canvas)));
        in_parts.extend(found);
    }
    assert_eq!((in_parts.len(), in_parts), (90, hits("/iiif/search/L")));
}

#[test]
fn the_home_page_lists_what_is_published_in_natural_order_and_finds_by_title() {
    let fonds = Fonds::new();
    let server = fonds.write("a.txt", "a").serve(&[]);
    assert!(page(&server, "/").contains("Nothing is published yet."));
    fonds.ingest("MS 10", &["--publish", "--label", "Tide tables"]);
    fonds.ingest("MS 9", &["--publish"]);
    fonds.ingest("MS 8", &["--label", "Tide charts"]);
    fonds.ingest("MS 7", &["--publish", "--label", "Tide diary"]);
    fonds.ok(&["access", "MS 7", ".", "closed"]);
    let titles = |address| all(&page(&server, address), "<h2><a [^>]*><bdi>(.*?)<");
    assert_eq!(titles("/"), ["MS 9", "Tide tables"]);
    assert_eq!(titles("/?q=tide"), ["Tide tables"]);
    assert!(page(&server, "/?q=tide").contains(">1 accession<"));
}
