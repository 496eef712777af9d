//! Recognises a package, which is an archive or a disk image, and has the sandbox unpack it into a
//! staging folder.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{
    Stager,
    directory::StagingDir,
    names::without_package_extensions,
    staged::{Note, StagedSource},
    wrapper,
    writer::TreeWriter,
};
use crate::{
    archive::{
        blocking::blocking,
        error::{RequestError, Result},
        progress::{Progress, Stage},
        unpacking::{Allowance, MemberWriter, receive},
    },
    config::AppConfig,
    crawl::Source,
    identify::{Identifier, Sample},
    model::{Cause, EntryKind, Format, NotUnpacked, ProblemKind, Recipe},
    render::unpack::{self, member::MemberHeader},
};

/// Fails unless `path` is a package. Reads little more than its two ends.
pub(in crate::archive) fn require_package(
    path: &Path,
    config: &AppConfig,
) -> Result<(), RequestError> {
    if !path.is_file() {
        return Err(not_a_package(path));
    }
    let (real, file) = open(path)?;
    let identified = identify(&real, &file, config).map_err(|error| unreadable(path, error))?;
    identified.map(drop).ok_or_else(|| not_a_package(path))
}

/// The file at `path`, and its real path. It is opened as the files of a folder are.
pub(super) fn open(path: &Path) -> Result<(PathBuf, File), RequestError> {
    let open = || {
        let real = path.canonicalize()?;
        let folder = Source::reopen(real.parent().unwrap_or(&real))?;
        let file = folder.file(&name_of(&real).to_vec().into())?;
        io::Result::Ok((real, file))
    };
    open().map_err(|error| unreadable(path, error))
}

/// `None` unless `file` is a package. PRONOM's signatures are slow to compile, so they come second.
fn identify(
    path: &Path,
    file: &File,
    config: &AppConfig,
) -> anyhow::Result<Option<(Format, Recipe)>> {
    let sample = Sample::of_file(file)?;
    let with = |identifier: Identifier| {
        let format = identifier.identify(name_of(path), &sample, file);
        unpack::for_package(&format).map(|unpacker| (format, unpacker.recipe()))
    };
    match with(Identifier::without_signatures()) {
        None => Ok(with(Identifier::load(&config.parts_dir)?)),
        found => Ok(found),
    }
}

fn name_of(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}

fn not_a_package(path: &Path) -> RequestError {
    RequestError::Invalid(format!(
        "{} is not a folder, an archive or a disk image: put it in a folder, and ingest that",
        path.display()
    ))
}

fn unreadable(path: &Path, error: impl std::fmt::Display) -> RequestError {
    RequestError::Conflict(format!("cannot read {}: {error:#}", path.display()))
}

impl Stager {
    /// A package that is partly damaged or encrypted is staged, with problems that keep its version
    /// from being whole. One that gives no file, or is past a limit, is an error.
    pub(super) async fn unpack(
        &self,
        dir: Arc<StagingDir>,
        path: &Path,
        file: File,
        progress: &Progress,
    ) -> Result<StagedSource> {
        progress.begin(Stage::Listing, 0, 0);
        let config = Arc::clone(&self.config);
        let source = path.to_owned();
        let (file, (format, recipe), tree) = blocking(move || {
            let identified = identify(&source, &file, &config)?;
            let identified = identified.ok_or_else(|| not_a_package(&source))?;
            let tree = TreeWriter::new(dir, without_package_extensions(name_of(&source)))?;
            Result::<_>::Ok((file, identified, tree))
        })
        .await??;

        let allowance = Allowance::new(self.config.unpack, file.metadata()?.len());
        let mut members = StagedMembers { tree, arriving: None, progress: progress.clone() };
        let write = move |stream| {
            let (receipt, refusal) = receive(stream, allowance, &mut members)?;
            Ok(((receipt, members.tree), refusal))
        };
        let ((receipt, tree), failure) = self.client.unpack(recipe, format, file, write).await?;
        let NotUnpacked { failure, unread } = receipt.into_rest(failure);

        let config = Arc::clone(&self.config);
        let source = path.to_owned();
        blocking(move || {
            let refusal = |why: &dyn std::fmt::Display| {
                RequestError::Conflict(format!("cannot unpack {}: {why}", source.display())).into()
            };
            let is_partial =
                |cause| matches!(cause, Cause::Damaged | Cause::Truncated | Cause::Encrypted);
            match &failure {
                Some(it) if tree.files == 0 || !is_partial(it.cause) => return Err(refusal(it)),
                None if tree.files == 0 => return Err(refusal(&"it holds no files")),
                _ => {}
            }
            let mut staged = tree.finish(&source)?;
            staged.notes.extend(failure.map(|failure| {
                let message = format!("not all of the package could be read ({failure})");
                Note::general(ProblemKind::Unreadable, message)
            }));
            let not_read = |what| Note::warning(format!("not read from the package: {what}"));
            staged.notes.extend(unread.into_iter().map(not_read));
            wrapper::look_through(&mut staged, &config.clutter)?;
            Ok(staged)
        })
        .await?
    }
}

/// Writes each member to a file, which gets its name once it is whole.
struct StagedMembers {
    tree: TreeWriter,
    arriving: Option<(PathBuf, File)>,
    progress: Progress,
}

impl StagedMembers {
    fn take_file(&mut self) -> anyhow::Result<(PathBuf, File)> {
        self.arriving.take().map_or_else(|| self.tree.new_file(), Ok)
    }
}

impl MemberWriter for StagedMembers {
    fn write(&mut self, bytes: &[u8]) -> anyhow::Result<()> {
        let file = self.take_file()?;
        Ok(self.arriving.insert(file).1.write_all(bytes)?)
    }

    fn end(&mut self, header: &MemberHeader, size: u64, is_whole: bool) -> anyhow::Result<()> {
        self.progress.advance(1, if is_whole { size } else { 0 });
        if header.kind != EntryKind::File {
            return self.tree.add(header, None);
        }
        let (path, _) = self.take_file()?;
        if !is_whole {
            fs::remove_file(&path)?;
        }
        self.tree.add(header, is_whole.then_some(&path))
    }

    fn extent(&self) -> (u32, u64) {
        self.tree.extent()
    }
}
