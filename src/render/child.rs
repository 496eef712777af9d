//! The main function of a renderer process: runs its parent's tasks one at a time, until the parent
//! disconnects. A panic ends the process, because its cached state may then be corrupt.

use std::{
    fs::File,
    io,
    io::Write,
    os::{fd::AsFd, unix::net::UnixStream},
    path::Path,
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
    draw,
    draw::{ImageData, Rasteriser, pyramid},
    libreoffice, ocr, programs_run, raster,
    raster::Raster,
    renderer::{RenderContext, RenderOutput},
    renderers,
    self_test::{SelfTest, Stage},
    task::RenderTask,
    unpack,
    unpack::stream::StreamSink,
};
use crate::{
    config::Limits,
    model::{Cause, Derivative, Failure, Format, Recipe, TileGrid},
    sandbox,
    sandbox::{ChildFolders, Greeting, IpcFrame, Layer},
};

/// Does the work of a child process and returns its status, if this process was started as one.
pub(crate) fn run_if_child() -> Option<ExitCode> {
    std::env::args_os().nth(1).is_some_and(|first| first == sandbox::CHILD_COMMAND).then(main)
}

/// The entry point of the hidden command [`sandbox::CHILD_COMMAND`].
pub fn main() -> ExitCode {
    if let Some(status) = libreoffice::run_if_host() {
        return status;
    }
    match serve() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("fonds {}: {error:#}", sandbox::CHILD_COMMAND);
            ExitCode::FAILURE
        }
    }
}

fn serve() -> Result<()> {
    let folders = ChildFolders::from_environment()?;
    let socket = take_socket()?;
    let greeting = IpcFrame::receive(&socket)?.context("the parent has gone")?;
    let limits = match serde_json::from_slice(&greeting.json)? {
        Greeting::Work(limits) => limits,
        Greeting::Trial(trial) => {
            return Ok(IpcFrame::from_json(&trial.run(&folders)?)?.send(&socket)?);
        }
    };
    set_resource_limits(&limits)?;
    keep_freed_memory();
    let autogroup = folders.is_in_bubblewrap.then(open_autogroup);
    // No thread may start before this, and no file arrives before the parent has the result.
    let confinement = sandbox::confine_this_process(&folders, &Layer::ALL)?;
    // Best effort: without it, only scheduling priority is lost.
    let _ = autogroup.map(|file| file.and_then(apply_nice_to_autogroup));
    exit_with_parent(socket.try_clone()?);
    IpcFrame::from_json(confinement)?.send(&socket)?;

    let ChildFolders { scratch, home, parts_dir, .. } = &folders;
    let mut runner = TaskRunner {
        scratch,
        home,
        parts_dir,
        limits: &limits,
        rasteriser: Rasteriser::new(parts_dir, &limits),
        self_test: SelfTest::new(home, parts_dir, &limits),
    };
    while let Some(task) = IpcFrame::receive(&socket)? {
        runner.run(serde_json::from_slice(&task.json)?, task.files)?.send(&socket)?;
    }
    Ok(())
}

/// Moves the socket off standard input, where the programs that we start would inherit it.
fn take_socket() -> io::Result<UnixStream> {
    let socket = io::stdin().as_fd().try_clone_to_owned()?;
    let null = File::options().read(true).write(true).open("/dev/null")?;
    rustix::stdio::dup2_stdin(&null)?;
    rustix::stdio::dup2_stdout(&null)?;
    rustix::thread::set_name(c"fonds-render")?;
    Ok(socket.into())
}

fn set_resource_limits(limits: &Limits) -> io::Result<()> {
    // The parent only samples memory use. This limit stops one huge allocation between samples, and
    // leaves room for the stacks and arenas that programs reserve but never touch.
    let data =
        limits.render_memory_mb.saturating_mul(2).saturating_add(4096).saturating_mul(1 << 20);
    for (resource, limit) in [(Resource::Core, 0), (Resource::Data, data)] {
        let limit = Some(limit.min(getrlimit(resource).current.unwrap_or(u64::MAX)));
        setrlimit(resource, Rlimit { current: limit, maximum: limit })?;
    }
    // Best effort: makes the OOM killer choose this process before the server or Postgres.
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
    Ok(())
}

/// Stops glibc from returning a photograph's buffers to the kernel, which would have to zero them
/// again for the next one.
fn keep_freed_memory() {
    #[cfg(target_env = "gnu")]
    for (setting, bytes) in [(libc::M_MMAP_THRESHOLD, 16 << 20), (libc::M_TRIM_THRESHOLD, 48 << 20)]
    {
        // SAFETY: the call takes two numbers, and no other thread runs yet.
        unsafe { libc::mallopt(setting, bytes) };
    }
}

fn open_autogroup() -> io::Result<File> {
    File::options().write(true).open("/proc/self/autogroup")
}

/// With autogroups, Linux shares the CPU among sessions first, so a nice value counts only if the
/// session has it too. Requests would otherwise wait behind every preview.
fn apply_nice_to_autogroup(mut autogroup: File) -> io::Result<()> {
    let nice = rustix::process::getpriority_process(None)?.to_string();
    // The kernel allows ten such writes a second on the whole machine, and children start together,
    // so this retries.
    std::thread::spawn(move || {
        let is_busy = |error: io::Error| error.kind() == io::ErrorKind::WouldBlock;
        while autogroup.write_all(nice.as_bytes()).is_err_and(is_busy) {
            std::thread::sleep(Duration::from_millis(110));
        }
    });
    Ok(())
}

/// Kills the process group when the socket closes. Without bubblewrap, nothing else stops a busy
/// child and its subprocesses after the parent gets `kill -9`.
fn exit_with_parent(socket: UnixStream) {
    std::thread::spawn(move || {
        let mut hang_up = [PollFd::new(&socket, PollFlags::RDHUP)];
        // However the wait ends, the parent is taken to be gone.
        let _ = rustix::io::retry_on_intr(|| poll(&mut hang_up, None));
        let _ = kill_current_process_group(Signal::KILL);
    });
}

struct TaskRunner<'a> {
    scratch: &'a Path,
    home: &'a Path,
    parts_dir: &'a Path,
    limits: &'a Limits,
    rasteriser: Rasteriser<'a>,
    self_test: SelfTest<'a>,
}

impl TaskRunner<'_> {
    fn run(&mut self, task: RenderTask, files: Vec<File>) -> Result<IpcFrame> {
        let mut files = files.into_iter();
        let mut next_file = || files.next().context("a task came without its file");
        let image_data = |excerpt: Option<String>, stored: Result<File>| {
            excerpt.map(ImageData::Excerpt).or(stored.ok().map(ImageData::Kept)).unwrap_or_default()
        };
        match task {
            RenderTask::Examine { recipe, format } => {
                json_reply(self.render(&recipe, &format, &next_file()?, None))
            }
            RenderTask::Finish { recipe, format, examined } => {
                json_reply(self.render(&recipe, &format, &next_file()?, Some(examined)))
            }
            RenderTask::Unpack { recipe, format } => {
                json_reply(self.unpack(&recipe, &format, &next_file()?, next_file()?))
            }
            RenderTask::Recognise(request) => {
                json_reply(self.with_context(&next_file()?, &Format::unknown(), |ctx| {
                    ocr::recognise(ctx, &request)
                }))
            }
            RenderTask::OcrLanguages => json_reply(self.with_context(
                &File::open("/dev/null")?,
                &Format::unknown(),
                ocr::installed_languages,
            )),
            RenderTask::SelfTest { product } => {
                json_reply(self.self_test.run(&product, Stage::Finish))
            }
            RenderTask::Draw { source, excerpt, plan } => {
                bytes_reply(self.rasteriser.draw(&source, &image_data(excerpt, next_file()), &plan))
            }
            RenderTask::Tile { source, excerpt, fidelity } => {
                let pyramid_file = next_file()?;
                let raster =
                    self.rasteriser.open_raster(&source, &image_data(excerpt, next_file()), None);
                let rows = raster.and_then(Raster::into_upright);
                json_reply(
                    rows.and_then(|mut rows| pyramid::build(&mut *rows, fidelity, &pyramid_file)),
                )
            }
            RenderTask::Cut { size, fidelity, plan } => {
                let picture = pyramid::cut(&next_file()?, TileGrid(size), fidelity, &plan);
                bytes_reply(picture.and_then(|picture| draw::rotate_and_encode(picture, &plan)))
            }
            RenderTask::Outline { source } => {
                bytes_reply(self.rasteriser.outline(&source, &next_file()?).and_then(to_json))
            }
            RenderTask::Boxes { page, ranges } => {
                let page = self.rasteriser.page(&next_file()?, Some(page));
                bytes_reply(page.map(|page| page.boxes(&ranges)).and_then(to_json))
            }
        }
    }

    /// Examines the file or, given what was `examined`, finishes it.
    fn render(
        &mut self,
        recipe: &Recipe,
        format: &Format,
        input: &File,
        examined: Option<Derivative>,
    ) -> Result<RenderOutput, Failure> {
        let renderer = renderers::by_recipe(recipe).ok_or_else(|| unknown_recipe(recipe))?;
        let stage = if examined.is_some() { Stage::Finish } else { Stage::Examine };
        programs_run::take();
        let mut result = self.with_context(input, format, |ctx| match examined {
            _ if ctx.size == 0 => Err(Failure::new(Cause::Empty, "The file is empty.")),
            None => renderer.examine(ctx),
            Some(examined) => renderer.finish(ctx, examined),
        });
        if let Some(failure) =
            result.as_mut().map_or_else(Some, |it| it.derivative.failure.as_mut())
        {
            self.self_test.check_blame(failure, &programs_run::take(), stage);
        }
        result.map(|output| output.conclude(self.limits))
    }

    fn unpack(
        &mut self,
        recipe: &Recipe,
        format: &Format,
        input: &File,
        output: File,
    ) -> Result<(), Failure> {
        let unpacker = unpack::by_recipe(recipe).ok_or_else(|| unknown_recipe(recipe))?;
        let mut sink = StreamSink::new(output);
        programs_run::take();
        let mut result = self.with_context(input, format, |ctx| unpacker.unpack(ctx, &mut sink));
        if let Err(failure) = &mut result {
            self.self_test.check_blame(failure, &programs_run::take(), Stage::Finish);
        }
        sink.finish().and(result)
    }

    fn with_context<T>(
        &self,
        input: &File,
        format: &Format,
        work: impl FnOnce(&RenderContext<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let size = input.metadata().map_err(raster::unreadable)?.len();
        let Self { scratch, home, parts_dir, limits, .. } = *self;
        work(&RenderContext { input, size, format, scratch, home, parts_dir, limits })
    }
}

fn unknown_recipe(recipe: &Recipe) -> Failure {
    Failure::new(Cause::NoRenderer, format!("This release has no {recipe}."))
}

fn json_reply<T: Serialize>(result: Result<T, Failure>) -> Result<IpcFrame> {
    Ok(IpcFrame::from_json(&result)?)
}

fn bytes_reply(result: Result<Vec<u8>, Failure>) -> Result<IpcFrame> {
    match result {
        Ok(bytes) => Ok(IpcFrame { bytes, ..json_reply(Ok(()))? }),
        Err(failure) => json_reply::<()>(Err(failure)),
    }
}

fn to_json(value: impl Serialize) -> Result<Vec<u8>, Failure> {
    serde_json::to_vec(&value).map_err(raster::unwritable)
}
