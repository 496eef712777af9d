//! The folders that one child may write to. Nothing that it leaves there is trusted.

use std::{
    fs::{
        File, {self},
    },
    io,
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
    time::Duration,
};

use tempfile::TempDir;

use crate::render::renderer::Artifact;

/// A younger folder may be one whose maker has not locked it yet.
const SETTLED: Duration = Duration::from_secs(60);

pub struct Workplace {
    folder: TempDir,
    /// Held while the parent lives, which tells this folder from one left by `kill -9`.
    _lock: File,
}

impl Workplace {
    pub fn new(under: &Path) -> io::Result<Self> {
        fs::create_dir_all(under)?;
        remove_abandoned(under);
        let folder = tempfile::Builder::new().prefix("child-").tempdir_in(under)?;
        let lock = File::open(folder.path())?;
        lock.lock_shared()?;
        let place = Self { folder, _lock: lock };
        [place.scratch(), place.home(), place.temporary()].iter().try_for_each(fs::create_dir)?;
        Ok(place)
    }

    pub fn scratch(&self) -> PathBuf {
        self.folder.path().join("scratch")
    }

    pub fn home(&self) -> PathBuf {
        self.folder.path().join("home")
    }

    /// The sandbox's `/tmp`. One in memory would escape the memory limit.
    pub fn temporary(&self) -> PathBuf {
        self.folder.path().join("tmp")
    }

    /// Writes a list of accounts that holds only the child's own. Some programs fail without one.
    pub fn accounts(&self) -> io::Result<PathBuf> {
        let (user, group) =
            (rustix::process::getuid().as_raw(), rustix::process::getgid().as_raw());
        let path = self.folder.path().join("passwd");
        fs::write(&path, format!("fonds:x:{user}:{group}::/home/fonds:/bin/false\n")).map(|()| path)
    }

    /// Opens the artifacts in the scratch folder, and empties it.
    pub fn collect(&self) -> io::Result<Vec<(Artifact, File)>> {
        let mut artifacts = Vec::new();
        for entry in fs::read_dir(self.scratch())? {
            let entry = entry?;
            let path = entry.path();
            let artifact = Artifact::ALL.iter().find(|kind| entry.file_name() == kind.as_str());
            // A link could name any file of ours, and opening a pipe would wait for ever.
            let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK;
            if let Some(&artifact) = artifact
                && let Ok(file) = File::options().read(true).custom_flags(flags).open(&path)
                && file.metadata()?.is_file()
            {
                artifacts.push((artifact, file));
            }
            match entry.file_type()?.is_dir() {
                true => fs::remove_dir_all(path)?,
                false => fs::remove_file(path)?,
            }
        }
        Ok(artifacts)
    }
}

fn remove_abandoned(under: &Path) {
    for entry in fs::read_dir(under).into_iter().flatten().flatten() {
        let age = entry.metadata().and_then(|found| found.modified()).map(|time| time.elapsed());
        if matches!(age, Ok(Ok(age)) if age > SETTLED)
            && File::open(entry.path()).is_ok_and(|folder| folder.try_lock().is_ok())
        {
            let _best_effort = fs::remove_dir_all(entry.path());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_files_are_collected_and_nothing_stays_behind() {
        let outside = tempfile::tempdir().unwrap();
        fs::write(outside.path().join("secret"), "secret").unwrap();
        let place = Workplace::new(outside.path()).unwrap();
        let scratch = place.scratch();
        fs::write(scratch.join("thumbnail.jpg"), "picture").unwrap();
        std::os::unix::fs::symlink(outside.path().join("secret"), scratch.join("master")).unwrap();
        fs::create_dir_all(scratch.join("surrogate.pdf/inner")).unwrap();

        let found = place.collect().unwrap().into_iter();
        let found: Vec<_> =
            found.map(|(kind, file)| (kind, io::read_to_string(file).unwrap())).collect();
        assert_eq!(found, [(Artifact::Thumbnail, "picture".to_owned())]);
        assert_eq!(fs::read_dir(scratch).unwrap().count(), 0);
        assert!(outside.path().join("secret").exists());
    }
}
