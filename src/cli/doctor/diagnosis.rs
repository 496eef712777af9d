//! The result of one check, and how it is printed.

use std::{io, io::Write};

use anyhow::Result;

use crate::dependencies::programs::Program;

/// The result of checking one dependency.
pub(super) struct Diagnosis {
    label: &'static str,
    /// What was found, or what is wrong.
    result: Result<String>,
    pub remedy: String,
    /// What happens without an optional dependency. `None` for a required one.
    if_missing: Option<&'static str>,
}

impl Diagnosis {
    pub fn required(label: &'static str, result: Result<String>, remedy: &str) -> Self {
        Self { label, result, remedy: remedy.to_owned(), if_missing: None }
    }

    pub fn optional(
        label: &'static str,
        result: Result<String>,
        if_missing: &'static str,
        remedy: &str,
    ) -> Self {
        Self { label, result, remedy: remedy.to_owned(), if_missing: Some(if_missing) }
    }

    pub fn for_program(program: Program, result: Result<String>) -> Self {
        let label = program.doctor_label.unwrap_or(program.name);
        Self::optional(label, result, program.if_missing, &install_command(program.debian_packages))
    }

    pub fn is_fatal(&self) -> bool {
        self.result.is_err() && self.if_missing.is_none()
    }

    pub fn print(&self, out: &mut impl Write) -> io::Result<()> {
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

pub(super) fn install_command(packages: &[&str]) -> String {
    format!("apt-get install {}", packages.join(" "))
}
