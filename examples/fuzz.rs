//! Feeds the parsers that fonds has of its own with what libFuzzer makes up. Run `scripts/fuzz`.
#![no_main]
#![allow(deprecated, reason = "the parsers are public only at their released paths")]

use std::{fs, path::Path, sync::LazyLock};

use anyhow::Result;
use fonds::{
    config::Limits,
    crawl::{Opener, Source, Walk, transfer::Transfer},
    identify::{Identifier, Sample},
    iiif::{
        image::{Ceiling, Request, canonical},
        import,
    },
    model::{EntryKind, Size},
    parts,
};
use tempfile::TempDir;

const BAG: [&str; 4] = ["bagit.txt", "manifest-md5.txt", "bag-info.txt", "fetch.txt"];
const METADATA: [&str; 3] =
    ["metadata/metadata.csv", "metadata/rights.csv", "metadata/checksum.md5"];

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("TARGET").unwrap_or_default());
static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a temporary folder"));

// An error is a right answer to bad input. Only a panic, a hang or runaway memory is a finding.
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let _ = match TARGET.as_str() {
        "image" => image(input),
        "bag" => transfer(input, &BAG, "data"),
        "metadata" => transfer(input, &METADATA, "objects"),
        "signatures" => signatures(input),
        "import" => import::read(input).map(drop).map_err(Into::into),
        other => panic!("there is no target {other:?}"),
    };
});

/// Writes the pieces of `input`, which `~` parts, to the files `names`.
fn scatter(input: &[u8], names: &[&str], folder: &Path) -> Result<()> {
    let mut pieces = input.splitn(names.len(), |&byte| byte == b'~');
    for path in names.iter().map(|name| folder.join(name)) {
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, pieces.next().unwrap_or_default())?;
    }
    Ok(())
}

/// A request that is granted is within the limit, and its canonical form asks for the same.
fn image(input: &[u8]) -> Result<()> {
    let ceiling = Ceiling::new(&Limits::default());
    let plan = |path: &str, size: Size| -> Result<_> {
        let parameters: [&str; 4] = path.split('/').collect::<Vec<_>>().as_slice().try_into()?;
        Ok(Request::parse(parameters)?.plan(size, ceiling)?)
    };
    for size in [Size::new(4000, 3000), Size::new(1, 1), Size::new(2_000_000, 3)] {
        if let Ok(granted) = plan(str::from_utf8(input)?, size) {
            assert!(ceiling.admits(granted.size) && granted.size.area() > 0);
            let again = canonical(&granted, size, ceiling).replace("%5E", "^");
            assert_eq!(plan(&again, size).ok(), Some(granted));
        }
    }
    Ok(())
}

fn transfer(input: &[u8], names: &[&str], arrangement: &str) -> Result<()> {
    let payload = FOLDER.path().join(arrangement);
    if !payload.exists() {
        scatter(b"a~b", &["a.txt", "box/é.txt"], &payload)?;
    }
    scatter(input, names, FOLDER.path())?;
    let source = Source::open(FOLDER.path())?;
    let mut transfer = Transfer::open(&source, None)?;
    let mut opener = Opener::new(&source, transfer.arrangement());
    for found in Walk::new(&source, &"R".parse()?, transfer.arrangement(), &[])? {
        let mut found = found?;
        // Hashing a file that was written this instant means a wait, so only the payload is read.
        if found.entry.kind == EntryKind::File && found.entry.left_out.is_none() {
            opener.read(&mut found, &transfer.algorithms(), |_| Ok(()));
        }
        transfer.observe(&found.entry);
    }
    #[allow(deprecated)]
    transfer.finish();
    Ok(())
}

/// A signature file, and a file to match against it.
fn signatures(input: &[u8]) -> Result<()> {
    let folder = parts::signatures(FOLDER.path());
    scatter(input, &["droid.xml", "subject"], &folder)?;
    let mut sample = Sample::default();
    sample.feed(&fs::read(folder.join("subject"))?);
    Identifier::load(FOLDER.path())?.identify(
        b"a.q",
        &sample,
        &fs::File::open(folder.join("subject"))?,
    );
    Ok(())
}
