//! `fonds doctor`: reports what works on this machine, and how to fix the rest. Changes nothing.

use std::{io, io::Write, path::Path, process::Stdio, time::Duration};

use anyhow::{Context, Result, anyhow, ensure};
use rustix::fs::Access;
use tokio::{process::Command, time::timeout};

use super::Status;
use crate::{
    archive::database::{OLDEST_POSTGRES, postgres_version},
    config::Config,
    dependencies,
    dependencies::{
        Installer, PinnedDownload,
        programs::{BWRAP, FONTS, Program, RENDER_PROGRAMS, SOFFICE},
    },
    identify::Identifier,
    render::{pdf, typeset},
    sandbox,
};

/// How long a program may take to print its version.
const VERSION_TIMEOUT: Duration = Duration::from_secs(60);
const RUN_SETUP: &str = "run `fonds setup`";

/// The result of checking one dependency.
struct Diagnosis {
    label: &'static str,
    /// What was found, or what is wrong.
    result: Result<String>,
    remedy: String,
    /// What happens without an optional dependency. `None` for a required one.
    if_missing: Option<&'static str>,
}

impl Diagnosis {
    fn required(label: &'static str, result: Result<String>, remedy: &str) -> Self {
        Self { label, result, remedy: remedy.to_owned(), if_missing: None }
    }

    fn optional(
        label: &'static str,
        result: Result<String>,
        packages: &[&str],
        if_missing: &'static str,
    ) -> Self {
        let remedy = format!("apt-get install {}", packages.join(" "));
        Self { label, result, remedy, if_missing: Some(if_missing) }
    }

    fn for_program(program: Program, result: Result<String>) -> Self {
        let label = program.doctor_label.unwrap_or(program.name);
        Self::optional(label, result, program.debian_packages, program.if_missing)
    }

    fn is_fatal(&self) -> bool {
        self.result.is_err() && self.if_missing.is_none()
    }

    fn print(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { label, result, remedy, if_missing } = self;
        match (result, if_missing) {
            (Ok(details), _) => return writeln!(out, "ok       {label:17}{details}"),
            (Err(error), None) => writeln!(out, "MISSING  {label:17}{error:#}")?,
            (Err(error), Some(effect)) => {
                writeln!(out, "limited  {label:17}{error:#}, so {effect}")?
            }
        }
        writeln!(out, "{:26}To mend: {remedy}", "")
    }
}

/// Fails only if a required dependency is missing.
pub async fn run(config: &Config) -> Result<Status> {
    let mut diagnoses = vec![
        check_postgres(config).await,
        Diagnosis::required(
            "Data directory",
            check_writable(&config.data_dir),
            "choose another with --data-dir",
        ),
        Diagnosis::required("PDFium", check_pdfium(&config.parts_dir), RUN_SETUP),
    ];
    let installer = Installer::new(&config.parts_dir);
    diagnoses.extend(PinnedDownload::viewers().map(|viewer| {
        let release = installer.is_installed(&viewer).then(|| viewer.release.to_owned());
        Diagnosis::required(viewer.name, release.context("not installed, or damaged"), RUN_SETUP)
    }));
    diagnoses.push(Diagnosis::required("PRONOM", check_signatures(&config.parts_dir), RUN_SETUP));
    diagnoses.push(check_sandbox());
    for program in RENDER_PROGRAMS.into_iter().filter(|program| program.doctor_label.is_some()) {
        diagnoses.push(Diagnosis::for_program(program, check_program(program).await));
    }
    diagnoses.push(check_fonts());

    let mut out = io::stdout().lock();
    diagnoses.iter().try_for_each(|diagnosis| diagnosis.print(&mut out))?;
    Ok(if diagnoses.iter().any(Diagnosis::is_fatal) { Status::Failed } else { Status::Done })
}

/// Only asks an external server for its version: opening the catalogue would migrate it.
async fn check_postgres(config: &Config) -> Diagnosis {
    let Some(url) = &config.database_url else {
        let remedy = "apt-get install postgresql, or name a server with --database-url";
        return Diagnosis::required("Postgres", check_embedded_postgres().await, remedy);
    };
    let version = postgres_version(url).await.map_err(anyhow::Error::new);
    let result = version.map(|version| format!("{version}, at the database URL"));
    Diagnosis::required("Postgres", result, "check --database-url, and that the server runs")
}

async fn check_embedded_postgres() -> Result<String> {
    let bin = dependencies::find_postgres_bin().context("not installed")?;
    let version = version_line(&bin.join("postgres"), "--version").await?;
    let major = version.split(|c: char| !c.is_ascii_digit()).find_map(|word| word.parse().ok());
    let major: u32 = major.context("it does not say its version")?;
    ensure!(major >= OLDEST_POSTGRES, "{major} is too old: {OLDEST_POSTGRES} or later is needed");
    Ok(format!("{major}, private, from {}", bin.display()))
}

fn check_writable(dir: &Path) -> Result<String> {
    let nearest = dir.ancestors().find(|dir| dir.exists()).unwrap_or(dir);
    let is_writable = nearest.is_dir() && rustix::fs::access(nearest, Access::WRITE_OK).is_ok();
    ensure!(is_writable, "cannot write in {}", nearest.display());
    Ok(dir.display().to_string())
}

fn check_pdfium(parts_dir: &Path) -> Result<String> {
    let library = dependencies::pdfium_path(parts_dir);
    // Loading a truncated library kills the process, so the pinned one is verified first.
    let is_installed = PinnedDownload::pdfium()
        .map_or(library.exists(), |download| Installer::new(parts_dir).is_installed(&download));
    ensure!(is_installed, "not installed, or damaged");
    ensure!(pdf::can_load(parts_dir), "{} cannot be loaded", library.display());
    Ok(library.display().to_string())
}

fn check_signatures(parts_dir: &Path) -> Result<String> {
    let identifier = Identifier::load(parts_dir)?;
    let release = identifier.release().context("no signatures are installed")?;
    Ok(match identifier.count_signatures()? {
        (used, 0) => format!("{release}: {used} signatures"),
        (used, skipped) => {
            format!("{release}: {used} signatures, and {skipped} in a notation that is not known")
        }
    })
}

fn check_sandbox() -> Diagnosis {
    let result = sandbox::probe().map(|()| "bwrap, with no network".to_owned());
    let mut diagnosis = Diagnosis::for_program(BWRAP, result.map_err(|reason| anyhow!(reason)));
    if BWRAP.find().is_some() {
        diagnosis.remedy = "allow user namespaces on this machine or in this container".to_owned();
    }
    diagnosis
}

/// The program's version, or its path if it has no version flag.
async fn check_program(program: Program) -> Result<String> {
    let path = program.find().context("not installed")?;
    let details = match program.version_flag {
        Some(flag) => version_line(&path, flag).await?,
        None => path.display().to_string(),
    };
    if program.name == SOFFICE.name {
        check_office_applications(&path)?;
    }
    Ok(details)
}

/// Distributions split LibreOffice, and `soffice` starts even with no application installed.
fn check_office_applications(soffice: &Path) -> Result<()> {
    let registry = soffice.canonicalize().unwrap_or_default().with_file_name("../share/registry");
    let packages = SOFFICE.debian_packages.iter();
    let applications = packages.map(|package| package.trim_start_matches("libreoffice-"));
    let is_missing = |application: &&str| {
        registry.is_dir() && !registry.join(format!("{application}.xcd")).exists()
    };
    let missing: Vec<_> = applications.filter(is_missing).collect();
    ensure!(missing.is_empty(), "installed without {}", missing.join(", "));
    Ok(())
}

fn check_fonts() -> Diagnosis {
    let installed = typeset::installed_families();
    let (missing, packages): (Vec<_>, Vec<_>) =
        FONTS.into_iter().filter(|(family, _)| !installed.contains(*family)).unzip();
    let result = match missing.is_empty() {
        true => Ok(format!("{} families", installed.len())),
        false => Err(anyhow!("no {}", missing.join(", "))),
    };
    let if_missing = "some scripts and layouts are not shown as they were";
    Diagnosis::optional("Fonts", result, &packages, if_missing)
}

/// The first line that `program` prints for `flag`, without any copyright notice.
async fn version_line(program: &Path, flag: &str) -> Result<String> {
    let run = Command::new(program).arg(flag).stdin(Stdio::null()).kill_on_drop(true).output();
    let message = || format!("{} does not run", program.display());
    let output =
        timeout(VERSION_TIMEOUT, run).await.with_context(message)?.with_context(message)?;
    ensure!(output.status.success(), message());
    let stdout = String::from_utf8_lossy(&output.stdout);
    let line = stdout.lines().next().unwrap_or_default();
    Ok(line.split(" Copyright").next().unwrap_or_default().trim().to_owned())
}
