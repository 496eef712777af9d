//! The main function of a renderer process: takes tasks from its parent, one at a time, until the
//! parent goes. A panic ends the process, since what it keeps warm may then be in any state.

use std::{
    env,
    fs::File,
    io::{
        Write, {self},
    },
    os::{fd::AsFd, unix::net::UnixStream},
    path::{Path, PathBuf},
    process::ExitCode,
    time::Duration,
};

use anyhow::{Context, Result};
use rustix::{
    event::{PollFd, PollFlags, poll},
    process::{Resource, Rlimit, Signal, getrlimit, kill_current_process_group, setrlimit},
};
use serde::Serialize;

use super::{
    draw::{
        Easel, Material, pyramid, {self},
    },
    raster::{
        Raster, {self},
    },
    renderer::{Job, Made, Renderer},
    renderers,
    task::Task,
};
use crate::{
    config::Limits,
    model::{Cause, Failure, Format, Recipe, plan::Grid},
    sandbox::{blinkers, sandbox, wire::Frame},
};

/// What the hidden command [`sandbox::COMMAND`] runs.
pub fn main() -> ExitCode {
    if let Some(status) = renderers::office_host() {
        return status;
    }
    match serve() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("fonds {}: {error:#}", sandbox::COMMAND);
            ExitCode::FAILURE
        }
    }
}

fn serve() -> Result<()> {
    let folder = |name| env::var_os(name).map(PathBuf::from).context("only fonds itself runs this");
    let (scratch, parts_dir) =
        (folder(sandbox::SCRATCH_VARIABLE)?, folder(sandbox::PARTS_VARIABLE)?);
    let socket = take_socket()?;
    let greeting = Frame::receive(&socket)?.context("the parent has gone")?;
    let limits = serde_json::from_slice(&greeting.json)?;
    restrain(&limits)?;
    keep_freed_memory();
    if env::var_os(sandbox::CONFINED_VARIABLE).is_some() {
        let _best_effort = extend_nice_to_session();
    }
    let home = folder("HOME")?;
    blinkers::write_only_in(&[&scratch, &home, "/tmp".as_ref(), "/dev".as_ref()])?;
    end_with_parent(socket.try_clone()?);
    Frame::default().send(&socket)?;

    let (scratch, home, parts_dir, limits) = (&scratch, &home, &parts_dir, &limits);
    let easel = Easel::new(parts_dir, limits);
    let mut child = Child { scratch, home, parts_dir, limits, easel };
    while let Some(task) = Frame::receive(&socket)? {
        child.perform(serde_json::from_slice(&task.json)?, task.files)?.send(&socket)?;
    }
    Ok(())
}

/// Moves the socket away from standard input, where a program that we start would inherit it.
fn take_socket() -> io::Result<UnixStream> {
    let socket = io::stdin().as_fd().try_clone_to_owned()?;
    let nothing = File::options().read(true).write(true).open("/dev/null")?;
    rustix::stdio::dup2_stdin(&nothing)?;
    rustix::stdio::dup2_stdout(&nothing)?;
    rustix::thread::set_name(c"fonds-render")?;
    Ok(socket.into())
}

fn restrain(limits: &Limits) -> io::Result<()> {
    // The parent measures memory only now and then. This stops one vast allocation in between,
    // and leaves room for the stacks and arenas that programs reserve and never touch.
    let data =
        limits.render_memory_mb.saturating_mul(2).saturating_add(4096).saturating_mul(1 << 20);
    for (resource, most) in [(Resource::Core, 0), (Resource::Data, data)] {
        let most = Some(most.min(getrlimit(resource).current.unwrap_or(u64::MAX)));
        setrlimit(resource, Rlimit { current: most, maximum: most })?;
    }
    // Should the machine run out of memory, the kernel takes us before the server or Postgres.
    let _best_effort = std::fs::write("/proc/self/oom_score_adj", "1000");
    Ok(())
}

/// glibc would hand a photograph's buffers back to the kernel, which clears them again for the next.
fn keep_freed_memory() {
    #[cfg(target_env = "gnu")]
    for (setting, bytes) in [(libc::M_MMAP_THRESHOLD, 16 << 20), (libc::M_TRIM_THRESHOLD, 48 << 20)]
    {
        // SAFETY: the call takes two numbers, and no other thread runs yet.
        unsafe { libc::mallopt(setting, bytes) };
    }
}

/// Linux may share the processor among sessions first, and then a nice value counts only if the
/// session has it too. Requests would otherwise wait behind every preview.
fn extend_nice_to_session() -> io::Result<()> {
    let nice = rustix::process::getpriority_process(None)?.to_string();
    let mut session = File::options().write(true).open("/proc/self/autogroup")?;
    // The kernel takes ten such writes a second from the whole machine, and children start together.
    std::thread::spawn(move || {
        let is_busy = |error: io::Error| error.kind() == io::ErrorKind::WouldBlock;
        while session.write_all(nice.as_bytes()).is_err_and(is_busy) {
            std::thread::sleep(Duration::from_millis(110));
        }
    });
    Ok(())
}

/// Without a sandbox nothing else ends a busy child, and what it started, after `kill -9`.
fn end_with_parent(socket: UnixStream) {
    std::thread::spawn(move || {
        let mut hang_up = [PollFd::new(&socket, PollFlags::RDHUP)];
        let _any_outcome = rustix::io::retry_on_intr(|| poll(&mut hang_up, None));
        let _best_effort = kill_current_process_group(Signal::KILL);
    });
}

struct Child<'a> {
    scratch: &'a Path,
    home: &'a Path,
    parts_dir: &'a Path,
    limits: &'a Limits,
    easel: Easel<'a>,
}

impl Child<'_> {
    fn perform(&mut self, task: Task, files: Vec<File>) -> Result<Frame> {
        let mut files = files.into_iter();
        let mut file = || files.next().context("a task came without its file");
        let material = |excerpt: Option<String>, file: Result<File>| {
            excerpt.map(Material::Excerpt).or(file.ok().map(Material::Kept)).unwrap_or_default()
        };
        match task {
            Task::Examine { recipe, format } => {
                reply(self.render(&recipe, &format, &file()?, |with, job| with.examine(job)))
            }
            Task::Finish { recipe, format, examined } => {
                reply(
                    self.render(&recipe, &format, &file()?, |with, job| with.finish(job, examined)),
                )
            }
            Task::Draw { source, excerpt, plan } => {
                bytes(self.easel.draw(&source, &material(excerpt, file()), &plan))
            }
            Task::Tile { source, excerpt, fidelity } => {
                let into = file()?;
                let raster = self.easel.raster(&source, &material(excerpt, file()), None);
                let rows = raster.and_then(Raster::upright);
                reply(rows.and_then(|mut rows| pyramid::build(&mut *rows, fidelity, &into)))
            }
            Task::Cut { size, fidelity, plan } => {
                let picture = pyramid::cut(&file()?, Grid(size), fidelity, &plan);
                bytes(picture.and_then(|picture| draw::finish(picture, &plan)))
            }
            Task::Outline { source } => bytes(self.easel.outline(&source, &file()?).and_then(json)),
            Task::Boxes { page, ranges } => {
                let page = self.easel.page(&file()?, Some(page));
                bytes(page.map(|page| page.boxes(&ranges)).and_then(json))
            }
        }
    }

    fn render(
        &self,
        recipe: &Recipe,
        format: &Format,
        input: &File,
        step: impl FnOnce(&dyn Renderer, &Job<'_>) -> Result<Made, Failure>,
    ) -> Result<Made, Failure> {
        let unknown = || Failure::new(Cause::NoRenderer, format!("This release has no {recipe}."));
        let renderer = renderers::by_recipe(recipe).ok_or_else(unknown)?;
        let size = input.metadata().map_err(raster::unreadable)?.len();
        if size == 0 {
            return Err(Failure::new(Cause::Empty, "The file is empty."));
        }
        let Self { scratch, home, parts_dir, limits, .. } = *self;
        step(renderer, &Job { input, size, format, scratch, home, parts_dir, limits })
    }
}

fn reply<T: Serialize>(result: Result<T, Failure>) -> Result<Frame> {
    Ok(Frame { json: serde_json::to_vec(&result)?, ..Frame::default() })
}

fn bytes(result: Result<Vec<u8>, Failure>) -> Result<Frame> {
    match result {
        Ok(bytes) => Ok(Frame { bytes, ..reply(Ok(()))? }),
        Err(failure) => reply::<()>(Err(failure)),
    }
}

fn json(value: impl Serialize) -> Result<Vec<u8>, Failure> {
    serde_json::to_vec(&value).map_err(raster::unwritable)
}
