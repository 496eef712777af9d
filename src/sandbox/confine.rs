//! A child confines itself, for good. Every thread and program that it then starts is confined too.

use std::{fs, os::unix::net::UnixDatagram, path::PathBuf, sync::OnceLock};

use anyhow::{Context, Result, ensure};

use super::{
    child_folders::ChildFolders,
    confinement::{Confinement, Layer},
    inherited,
    landlock::{LandlockReport, LandlockRules},
    seccomp::SyscallFilter,
    system_paths::{DEVICES, KERNEL_PATHS, PASSWD_PATH, SYSTEM_PATHS, installation_paths},
};
use crate::dependencies::{
    pdfium_dir, pdfium_path,
    programs::{Program, RENDER_PROGRAMS},
};

static OF_THIS_PROCESS: OnceLock<Confinement> = OnceLock::new();

/// `None` unless this process is a child.
pub(super) fn of_this_process() -> Option<&'static Confinement> {
    OF_THIS_PROCESS.get()
}

/// Applies those of `layers` that the kernel allows. Call it before any other thread starts.
pub(crate) fn confine_this_process(
    folders: &ChildFolders,
    layers: &[Layer],
) -> Result<&'static Confinement> {
    inherited::close_descriptors().context("cannot close inherited files")?;
    inherited::drop_capabilities().context("cannot drop capabilities")?;
    // Both layers restrict the calling thread. A program that embeds fonds may have others.
    let is_only_thread = fs::read_dir("/proc/self/task")?.count() == 1;
    let wanted = |layer| layers.contains(&layer).then_some(()).context("it was left out");
    let landlock = wanted(Layer::Landlock).and_then(|()| apply_landlock(folders));
    let are_signals_scoped =
        folders.is_in_bubblewrap || landlock.as_ref().is_ok_and(|report| report.scopes_signals());
    let seccomp = wanted(Layer::Seccomp).and_then(|()| apply_seccomp(are_signals_scoped));
    Ok(OF_THIS_PROCESS.get_or_init(|| Confinement {
        is_in_bubblewrap: folders.is_in_bubblewrap,
        landlock: for_every_thread(landlock, is_only_thread),
        seccomp: for_every_thread(seccomp, is_only_thread),
    }))
}

fn for_every_thread<T>(applied: Result<T>, is_only_thread: bool) -> Result<T, String> {
    match applied {
        Ok(_) if !is_only_thread => Err("a thread started before fonds::init() escapes it".into()),
        applied => applied.map_err(|error| error.to_string()),
    }
}

fn apply_landlock(folders: &ChildFolders) -> Result<LandlockReport> {
    let rules = LandlockRules::for_child(&readable_paths(folders), &writable_paths(folders))?;
    let report = rules.enforce_and_report()?;
    ensure!(fs::read_dir("/").is_err(), "the kernel accepted the rules but does not apply them");
    Ok(report)
}

fn apply_seccomp(are_signals_scoped: bool) -> Result<()> {
    for filter in SyscallFilter::for_child(are_signals_scoped)? {
        filter.enforce()?;
    }
    ensure!(
        UnixDatagram::unbound().is_err(),
        "the kernel accepted the filter but does not apply it"
    );
    Ok(())
}

/// The machine's `/proc` is not among them: it shows every process's command line, and ours may
/// hold a database URL.
fn readable_paths(folders: &ChildFolders) -> Vec<PathBuf> {
    let fixed = SYSTEM_PATHS.into_iter().chain(KERNEL_PATHS).chain([PASSWD_PATH, "/proc/self/exe"]);
    let programs = RENDER_PROGRAMS.into_iter().filter_map(Program::find);
    let mut paths: Vec<_> = fixed.map(PathBuf::from).collect();
    paths.extend(programs.flat_map(|program| installation_paths(&program)));
    // The library may be a link to another folder.
    paths.extend([pdfium_dir(&folders.parts_dir), pdfium_path(&folders.parts_dir)]);
    paths.extend(folders.is_in_bubblewrap.then(|| "/proc".into()));
    paths
}

fn writable_paths(folders: &ChildFolders) -> Vec<PathBuf> {
    let mut paths = vec![folders.scratch.clone(), folders.home.clone()];
    paths.extend(DEVICES.map(PathBuf::from));
    paths.extend(folders.is_in_bubblewrap.then(|| "/tmp".into()));
    paths
}
