//! Has the `vips` program, and so libtiff, rewrite a rare TIFF variant as a plain one: Group 3 fax,
//! Zstandard, Lab, floating point.

use std::{
    fs::File,
    io,
    process::{Command, Stdio},
};

use crate::{
    dependencies::programs::VIPS,
    model::{Cause, Failure},
    render::{
        program_failure, programs_run,
        raster::{
            failure::{damaged, unreadable, unwritable},
            file_slice::FileSlice,
        },
    },
    sandbox,
};

/// Converts one directory of `file`, counted from 0, to uncompressed 8-bit sRGB.
pub(super) fn to_plain_tiff(file: &File, directory: usize) -> Result<File, Failure> {
    let not_installed = "This kind of TIFF needs the vips program (package libvips-tools).";
    let vips = VIPS.find().ok_or_else(|| Failure::new(Cause::NotInstalled, not_installed))?;
    let folder = tempfile::tempdir().map_err(unwritable)?;
    let mut copy = File::create(folder.path().join("rare.tif")).map_err(unwritable)?;
    let mut original = FileSlice::whole(file).map_err(unreadable)?.buffered();
    io::copy(&mut original, &mut copy).map_err(unwritable)?;

    let vips = vips.canonicalize().map_err(unreadable)?;
    let mut command = Command::new(&vips);
    sandbox::restrict(&mut command, &[&vips, &vips.with_file_name("../lib"), folder.path()]);
    programs_run::record(VIPS);
    let output = command
        .args(["colourspace", &format!("rare.tif[page={directory}]"), "plain.tif[bigtiff]", "srgb"])
        .env("VIPS_CONCURRENCY", "1")
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .output()
        .map_err(|_| Failure::new(Cause::NotInstalled, not_installed))?;
    if output.status.success() {
        return File::open(folder.path().join("plain.tif")).map_err(unreadable);
    }
    Err(match program_failure::explain(VIPS, output.status, &output.stderr) {
        Failure { cause: Cause::Damaged | Cause::Truncated, .. } => {
            damaged("libtiff cannot decode it either")
        }
        failure => failure,
    })
}
