//! Input past a limit is refused in words, by a program that has little memory to spare.

use std::fs::File;

use super::problems;
use crate::support::{Fonds, id_of, sample};

fn capped() -> Fonds {
    let mut fonds = Fonds::new();
    fonds.wrapper = vec!["prlimit".into(), "--data=500000000".into()];
    fonds.configure("cores = 2\n[limits]\ntext_bytes = 1000\npages = 2\n");
    fonds
}

/// Ten gigabytes that take no room on the disk.
fn vast(fonds: &Fonds, name: &str, start: &str) {
    crate::support::write(fonds.path(name), start);
    File::options().write(true).open(fonds.path(name)).unwrap().set_len(10 << 30).unwrap();
}

#[test]
fn too_many_pixels_or_pages_or_too_much_text_cost_only_that_file() {
    let fonds = capped();
    let mut bomb = Vec::new();
    let mut header = png::Encoder::new(&mut bomb, 100_000, 100_000).write_header().unwrap();
    header.write_chunk(png::chunk::IDAT, &[0x78, 0x9C, 0, 0]).unwrap();
    drop(header);
    let mut pages = std::io::Cursor::new(Vec::new());
    let mut tiff = tiff::encoder::TiffEncoder::new(&mut pages).unwrap();
    for shade in [0, 80, 160] {
        tiff.write_image::<tiff::encoder::colortype::Gray8>(2, 1, &[shade, 255]).unwrap();
    }
    fonds
        .write("bomb.png", bomb)
        .write("pages.tif", pages.into_inner())
        .write("fine.png", sample::png(1));
    fonds.write("long.txt", [b"caf\xe9 au lait ".repeat(1000), b"the end".to_vec()].concat());
    let words = "many words ".repeat(100);
    fonds.write("long.csv", "a,b\n".repeat(300)).write("long.pdf", sample::pdf(&words));
    fonds.write("long.eml", format!("From: a@example.org\nSubject: Long\n\n{words}"));
    fonds.write("wide.txt", "語".repeat(400)).write("fits.txt", &words[..1000]);
    fonds.ingest("R", &["--publish"]);

    assert!(fonds.row("R", "fits.txt")["preview_problem"].is_null());
    for path in
        ["bomb.png", "pages.tif", "long.txt", "long.csv", "long.pdf", "long.eml", "wide.txt"]
    {
        let row = fonds.row("R", path);
        assert!(
            row["preview_problem"].as_str().is_some_and(|cause| cause.starts_with("too large")),
            "{row}"
        );
    }
    assert_eq!(fonds.row("R", "fine.png")["preview"], "content");
    let server = fonds.serve(&[]);
    let document = server.json(&format!("/iiif/document/{}", id_of("R", "pages.tif")));
    assert_eq!(document["items"].as_array().unwrap().len(), 2);
    let text = server.get(&format!("/files/{}/text/x", id_of("R", "long.txt"))).text();
    assert!(text.starts_with("café au lait") && text.len() <= 1000, "{text}");
}

#[test]
fn a_folder_past_the_depth_limit_is_reported_and_the_rest_catalogued() {
    let fonds = capped();
    fonds.write("top.txt", "top").nest(&"d".repeat(255), 260);
    let run = fonds.run(&["ingest", "source", "--json"]);
    let result = run.json();
    assert_eq!(
        (run.status, problems(&result).len(), &result["files"], &result["folders"]),
        (3, 1, &1.into(), &256.into())
    );
    assert!(result["problems"][0]["message"].as_str().unwrap().contains("65536 bytes"));
}

#[test]
fn a_vast_table_or_manifest_is_refused_unread() {
    let fonds = capped();
    fonds.write("a.txt", "a").ingest("R", &[]);
    vast(&fonds, "vast.csv", "filename,dc.title\n");
    vast(&fonds, "vast.json", "{");
    let cases: [(&[&str], &str); 3] = [
        (&["ingest", "source", "--metadata", "vast.csv"], "128 MiB"),
        (&["decisions", "import", "R", "vast.csv"], "128 MiB"),
        (&["import", "vast.json", "--ref", "I"], "64.0 MB"),
    ];
    for (args, limit) in cases {
        let run = fonds.run(args);
        assert!(matches!(run.status, 1 | 2) && run.stderr.contains(limit), "{args:?}: {run:?}");
    }
}
