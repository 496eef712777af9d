//! `fonds doctor`: says what works on this machine, and how to get the rest. Changes nothing.

use std::{
    io::{
        Write, {self},
    },
    path::Path,
    process::Stdio,
    time::Duration,
};

use anyhow::{Context, Result, anyhow, ensure};
use rustix::fs::Access;
use tokio::{process::Command, time::timeout};

use super::Status;
use crate::{
    catalogue::{Catalogue, OLDEST_POSTGRES},
    config::Config,
    dependencies::{
        Installer, Part, {self},
    },
    identify::Identifier,
    render::{pdf, typeset},
    sandbox::sandbox,
};

const PATIENCE: Duration = Duration::from_secs(60);
const SETUP: &str = "run `fonds setup`";
const OFFICE: [&str; 4] = ["writer", "calc", "impress", "draw"];

/// A name, a program with any flag that prints its version, its Debian package, and what it gives a
/// preview.
const PROGRAMS: [(&str, [&str; 2], &str, &str); 11] = [
    ("ffmpeg", ["ffmpeg", "-version"], "ffmpeg", "sound and video"),
    ("vips", ["vips", "--version"], "libvips-tools", "rarer kinds of picture"),
    ("Ghostscript", ["gs", "--version"], "ghostscript", "PostScript files"),
    ("mdbtools", ["mdb-export", "--version"], "mdbtools", "Access databases"),
    ("libpst", ["readpst", "-V"], "pst-utils", "Outlook stores"),
    ("DjVuLibre", ["ddjvu", ""], "djvulibre-bin", "DjVu scans"),
    ("libgxps", ["xpstopdf", ""], "libgxps-utils", "XPS files with no preview inside"),
    ("The Unarchiver", ["lsar", "-version"], "unar", "StuffIt and other old archives"),
    ("7-Zip", ["7zz", ""], "7zip", "most disk images"),
    ("hfsutils", ["hls", ""], "hfsutils", "classic Macintosh disk images"),
    ("SQLite", ["sqlite3", ""], "sqlite3", "SQLite databases"),
];

/// A font family, and its Debian package.
const FONTS: [(&str, &str); 5] = [
    ("Noto Sans Arabic", "fonts-noto-core"),
    ("Noto Sans CJK JP", "fonts-noto-cjk"),
    ("Liberation Serif", "fonts-liberation2"),
    ("Carlito", "fonts-crosextra-carlito"),
    ("Caladea", "fonts-crosextra-caladea"),
];

struct Check {
    name: &'static str,
    /// What was found, or what is wrong.
    outcome: Result<String>,
    remedy: String,
    /// What is lost without it; `None` for what the main job needs.
    loss: Option<String>,
}

impl Check {
    fn vital(name: &'static str, outcome: Result<String>, remedy: &str) -> Self {
        Self { name, outcome, remedy: remedy.to_owned(), loss: None }
    }

    fn optional(name: &'static str, outcome: Result<String>, packages: &str, loss: &str) -> Self {
        Self {
            name,
            outcome,
            remedy: format!("apt-get install {packages}"),
            loss: Some(loss.to_owned()),
        }
    }
}

/// Fails only for what the main job needs.
pub async fn run(config: &Config) -> Result<Status> {
    let mut checks = vec![
        postgres(config).await,
        Check::vital(
            "Data directory",
            writable(&config.data_dir),
            "choose another with --data-dir",
        ),
        Check::vital("PDFium", pdfium(&config.parts_dir), SETUP),
    ];
    let installer = Installer::new(&config.parts_dir);
    checks.extend(Part::viewers().map(|part| {
        let found = installer.has(&part).then(|| part.release.to_owned());
        Check::vital(part.name, found.context("not installed, or damaged"), SETUP)
    }));
    checks.push(Check::vital("PRONOM", signatures(&config.parts_dir), SETUP));
    checks.push(isolation());
    let packages = OFFICE.map(|application| format!("libreoffice-{application}")).join(" ");
    checks.push(Check::optional(
        "LibreOffice",
        office().await,
        &packages,
        "office documents get a card",
    ));
    for (name, [program, flag], package, files) in PROGRAMS {
        checks.push(Check::optional(
            name,
            version(program, flag).await,
            package,
            &format!("{files} get a card"),
        ));
    }
    checks.push(fonts());

    let mut out = io::stdout().lock();
    for Check { name, outcome, remedy, loss } in &checks {
        match (outcome, loss) {
            (Ok(found), _) => writeln!(out, "ok       {name:17}{found}")?,
            (Err(fault), None) => {
                writeln!(out, "MISSING  {name:17}{fault:#}\n{:26}To mend: {remedy}", "")?
            }
            (Err(fault), Some(loss)) => {
                writeln!(out, "limited  {name:17}{fault:#}, so {loss}\n{:26}To mend: {remedy}", "")?
            }
        }
    }
    let is_ready = checks.iter().all(|check| check.outcome.is_ok() || check.loss.is_some());
    Ok(if is_ready { Status::Done } else { Status::Failed })
}

/// An outside server is only greeted: opening the catalogue would migrate it.
async fn postgres(config: &Config) -> Check {
    let Some(url) = &config.database_url else {
        let remedy = "apt-get install postgresql, or name a server with --database-url";
        return Check::vital("Postgres", private_postgres().await, remedy);
    };
    let found =
        Catalogue::probe(url).await.map(|version| format!("{version}, at the database URL"));
    Check::vital("Postgres", found, "check --database-url, and that the server runs")
}

async fn private_postgres() -> Result<String> {
    let bin = dependencies::postgres_bin().context("not installed")?;
    let version = first_line(&bin.join("postgres"), "--version").await?;
    let major = version.split(|c: char| !c.is_ascii_digit()).find_map(|word| word.parse().ok());
    let major: u32 = major.context("it does not say its version")?;
    ensure!(major >= OLDEST_POSTGRES, "{major} is too old: {OLDEST_POSTGRES} or later is needed");
    Ok(format!("{major}, private, from {}", bin.display()))
}

fn writable(dir: &Path) -> Result<String> {
    let nearest = dir.ancestors().find(|dir| dir.exists()).unwrap_or(dir);
    let may_write = nearest.is_dir() && rustix::fs::access(nearest, Access::WRITE_OK).is_ok();
    ensure!(may_write, "cannot write in {}", nearest.display());
    Ok(dir.display().to_string())
}

fn pdfium(parts_dir: &Path) -> Result<String> {
    let library = dependencies::pdfium(parts_dir);
    // Loading a library that is cut short kills the process, so the pinned one is verified first.
    let is_there =
        Part::pdfium().map_or(library.exists(), |part| Installer::new(parts_dir).has(&part));
    ensure!(is_there, "not installed, or damaged");
    ensure!(pdf::can_load(parts_dir), "{} cannot be loaded", library.display());
    Ok(library.display().to_string())
}

fn signatures(parts_dir: &Path) -> Result<String> {
    let identifier = Identifier::load(parts_dir)?;
    let release = identifier.release().context("no signatures are installed")?;
    Ok(match identifier.count_signatures()? {
        (used, 0) => format!("{release}: {used} signatures"),
        (used, skipped) => {
            format!("{release}: {used} signatures, and {skipped} in a notation that is not known")
        }
    })
}

fn isolation() -> Check {
    let outcome =
        sandbox::probe().map(|()| "bwrap, with no network".to_owned()).map_err(|why| anyhow!(why));
    let mut check =
        Check::optional("Sandbox", outcome, "bubblewrap", "files are decoded without isolation");
    if dependencies::program("bwrap").is_some() {
        check.remedy = "allow user namespaces on this machine or in this container".to_owned();
    }
    check
}

/// Distributions split LibreOffice, and `soffice` starts even with no application installed.
async fn office() -> Result<String> {
    let found = version("soffice", "--version").await?;
    let program = dependencies::program("soffice")
        .and_then(|path| path.canonicalize().ok())
        .unwrap_or_default();
    let registry = program.with_file_name("../share/registry");
    let lacks = |application: &&str| {
        registry.is_dir() && !registry.join(format!("{application}.xcd")).exists()
    };
    let lacking: Vec<_> = OFFICE.into_iter().filter(lacks).collect();
    ensure!(lacking.is_empty(), "installed without {}", lacking.join(", "));
    Ok(found)
}

fn fonts() -> Check {
    let installed = typeset::installed_families();
    let (families, packages): (Vec<_>, Vec<_>) =
        FONTS.into_iter().filter(|(family, _)| !installed.contains(*family)).unzip();
    let outcome = match families.is_empty() {
        true => Ok(format!("{} families", installed.len())),
        false => Err(anyhow!("no {}", families.join(", "))),
    };
    Check::optional(
        "Fonts",
        outcome,
        &packages.join(" "),
        "some scripts and layouts are not shown as they were",
    )
}

async fn version(program: &str, flag: &str) -> Result<String> {
    let program = dependencies::program(program).context("not installed")?;
    match flag {
        "" => Ok(program.display().to_string()),
        _ => first_line(&program, flag).await,
    }
}

async fn first_line(program: &Path, flag: &str) -> Result<String> {
    let run = Command::new(program).arg(flag).stdin(Stdio::null()).kill_on_drop(true).output();
    let broken = || format!("{} does not run", program.display());
    let output = timeout(PATIENCE, run).await.with_context(broken)?.with_context(broken)?;
    ensure!(output.status.success(), broken());
    let text = String::from_utf8_lossy(&output.stdout);
    let line = text.lines().next().unwrap_or_default();
    Ok(line.split(" Copyright").next().unwrap_or_default().trim().to_owned())
}
