//! Stages the source of a version once more, to verify it or to replace lost copies.

use std::collections::HashMap;

use super::{Stager, staged::StagedSource};
use crate::{
    archive::{
        blocking::blocking,
        error::{Error, Result},
        originals::CopyScope,
        progress::Progress,
    },
    config::S3Address,
    model::{Problem, ProblemKind, RawPath, Version},
};

pub(in crate::archive) enum Restaged {
    /// The source is a folder, or is gone.
    NotNeeded,
    Staged(StagedSource),
    /// A warning if it cannot be reached. If it can but cannot be read, the problem blocks.
    Failed(Problem),
}

impl Stager {
    /// Reads all of the source, and nothing from the store.
    pub(in crate::archive) async fn stage_again(
        &self,
        version: &Version,
        progress: &Progress,
    ) -> Result<Restaged> {
        let Some(source) = version.source.clone() else { return Ok(Restaged::NotNeeded) };
        let is_remote = S3Address::is_meant(&source);
        let path = source.clone();
        // A link that has replaced the package could lead anywhere.
        let is_file = move || path.is_file() && path.canonicalize().is_ok_and(|real| real == path);
        if !is_remote && !blocking(is_file).await? {
            return Ok(Restaged::NotNeeded);
        }
        let failed =
            |kind, message| Restaged::Failed(Problem::new(&RawPath::root(), kind, message));
        let staged = match self.open(&source).await {
            Ok(Some(opened)) => self.stage(opened, &HashMap::new(), progress).await,
            Ok(None) => return Ok(Restaged::NotNeeded),
            Err(Error::Request(error)) if is_remote => {
                return Ok(failed(ProblemKind::Warning, error.to_string()));
            }
            Err(error) => Err(error),
        };
        match staged {
            Ok(staged) => Ok(Restaged::Staged(staged)),
            Err(Error::Request(error)) => Ok(failed(ProblemKind::Unreadable, error.to_string())),
            Err(error) => Err(error),
        }
    }

    /// As `Originals::copy_version`, for any kind of source. It is staged only if a copy is lacking.
    pub(in crate::archive) async fn copy_version(
        &self,
        version: &Version,
        scope: CopyScope,
        progress: &Progress,
    ) -> Result<Vec<Problem>> {
        let mut problems = self.originals.copy_version(version, scope, progress).await?;
        if problems.is_empty() {
            return Ok(problems);
        }
        match self.stage_again(version, progress).await? {
            Restaged::NotNeeded => {}
            Restaged::Failed(problem) => problems.insert(0, problem),
            Restaged::Staged(staged) => {
                let version = Version { source: Some(staged.folder.clone()), ..version.clone() };
                problems = self.originals.copy_version(&version, scope, progress).await?;
                staged.remove().await?;
            }
        }
        Ok(problems)
    }
}
