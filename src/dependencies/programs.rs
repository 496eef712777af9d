//! The table of outside programs and fonts, all of them optional. The sandbox mounts the programs,
//! the renderers run them and `fonds doctor` checks them.
//!
//! `scripts/prerequisites.sh` runs before anything is compiled, so it lists the same packages
//! itself. A test here fails when the two disagree.

use std::path::PathBuf;

use super::search_path::find_program;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Program {
    /// The name of the executable.
    pub(crate) name: &'static str,
    /// What the message of a failed preview calls it.
    pub(crate) product: &'static str,
    /// What `fonds doctor` calls it. `None` if another program of the same package is checked.
    pub(crate) doctor_label: Option<&'static str>,
    /// The flag that prints its version, if `fonds doctor` asks for that.
    pub(crate) version_flag: Option<&'static str>,
    pub(crate) debian_packages: &'static [&'static str],
    /// What it is for, worded as what happens without it.
    pub(crate) if_missing: &'static str,
}

impl Program {
    /// Its path, if it is on the `PATH`.
    pub(crate) fn find(self) -> Option<PathBuf> {
        find_program(self.name)
    }

    /// Another program that is installed with this one.
    const fn sibling(self, name: &'static str) -> Self {
        Self { name, doctor_label: None, version_flag: None, ..self }
    }
}

/// Every program that a renderer may run, in the order in which `fonds doctor` lists them.
pub(crate) const RENDER_PROGRAMS: [Program; 16] = [
    SOFFICE,
    FFMPEG,
    FFPROBE,
    VIPS,
    GHOSTSCRIPT,
    MDB_TABLES,
    MDB_EXPORT,
    READPST,
    DDJVU,
    DJVUSED,
    XPSTOPDF,
    LSAR,
    UNAR,
    SEVEN_ZIP,
    SQLITE,
    TESSERACT,
];

pub(crate) const SOFFICE: Program = Program {
    name: "soffice",
    product: "LibreOffice",
    doctor_label: Some("LibreOffice"),
    version_flag: Some("--version"),
    debian_packages: &[
        "libreoffice-writer",
        "libreoffice-calc",
        "libreoffice-impress",
        "libreoffice-draw",
    ],
    if_missing: "office documents get a card",
};

pub(crate) const FFMPEG: Program = Program {
    name: "ffmpeg",
    product: "ffmpeg",
    doctor_label: Some("ffmpeg"),
    version_flag: Some("-version"),
    debian_packages: &["ffmpeg"],
    if_missing: "sound and video get a card",
};
pub(crate) const FFPROBE: Program = FFMPEG.sibling("ffprobe");

pub(crate) const VIPS: Program = Program {
    name: "vips",
    product: "libvips",
    doctor_label: Some("vips"),
    version_flag: Some("--version"),
    debian_packages: &["libvips-tools"],
    if_missing: "rarer kinds of picture get a card",
};

pub(crate) const GHOSTSCRIPT: Program = Program {
    name: "gs",
    product: "Ghostscript",
    doctor_label: Some("Ghostscript"),
    version_flag: Some("--version"),
    debian_packages: &["ghostscript"],
    if_missing: "PostScript files get a card",
};

pub(crate) const MDB_EXPORT: Program = Program {
    name: "mdb-export",
    product: "MDB Tools",
    doctor_label: Some("mdbtools"),
    version_flag: Some("--version"),
    debian_packages: &["mdbtools"],
    if_missing: "Access databases get a card",
};
pub(crate) const MDB_TABLES: Program = MDB_EXPORT.sibling("mdb-tables");

pub(crate) const READPST: Program = Program {
    name: "readpst",
    product: "libpst",
    doctor_label: Some("libpst"),
    version_flag: Some("-V"),
    debian_packages: &["pst-utils"],
    if_missing: "Outlook stores get a card",
};

pub(crate) const DDJVU: Program = Program {
    name: "ddjvu",
    product: "DjVuLibre",
    doctor_label: Some("DjVuLibre"),
    version_flag: None,
    debian_packages: &["djvulibre-bin"],
    if_missing: "DjVu scans get a card",
};
pub(crate) const DJVUSED: Program = DDJVU.sibling("djvused");

pub(crate) const XPSTOPDF: Program = Program {
    name: "xpstopdf",
    product: "libgxps",
    doctor_label: Some("libgxps"),
    version_flag: None,
    debian_packages: &["libgxps-utils"],
    if_missing: "XPS files with no preview inside get a card",
};

pub(crate) const LSAR: Program = Program {
    name: "lsar",
    product: "The Unarchiver",
    doctor_label: Some("The Unarchiver"),
    version_flag: Some("-version"),
    debian_packages: &["unar"],
    if_missing: "StuffIt and other old archives get a card",
};
pub(crate) const UNAR: Program = LSAR.sibling("unar");

pub(crate) const SEVEN_ZIP: Program = Program {
    name: "7zz",
    product: "7-Zip",
    doctor_label: Some("7-Zip"),
    version_flag: None,
    debian_packages: &["7zip"],
    if_missing: "APFS, WIM and some DMG images get a card",
};

pub(crate) const SQLITE: Program = Program {
    name: "sqlite3",
    product: "SQLite",
    doctor_label: Some("SQLite"),
    version_flag: None,
    debian_packages: &["sqlite3"],
    if_missing: "SQLite databases get a card",
};

pub(crate) const TESSERACT: Program = Program {
    name: "tesseract",
    product: "Tesseract",
    doctor_label: Some("Tesseract"),
    version_flag: Some("--version"),
    debian_packages: &["tesseract-ocr", "tesseract-ocr-fra"],
    if_missing: "scans and pictures are neither searched nor screened",
};

/// Runs the sandbox itself, so no renderer uses it.
pub(crate) const BWRAP: Program = Program {
    name: "bwrap",
    product: "bubblewrap",
    doctor_label: Some("bwrap"),
    version_flag: None,
    debian_packages: &["bubblewrap"],
    if_missing: "renderers get no namespaces of their own",
};

/// Each font family that previews need, with its Debian package.
pub(crate) const FONTS: [(&str, &str); 5] = [
    ("Noto Sans Arabic", "fonts-noto-core"),
    ("Noto Sans CJK JP", "fonts-noto-cjk"),
    ("Liberation Serif", "fonts-liberation2"),
    ("Carlito", "fonts-crosextra-carlito"),
    ("Caladea", "fonts-crosextra-caladea"),
];

#[cfg(test)]
mod tests {
    use std::{collections::BTreeMap, process::Command};

    use super::*;

    /// Each package in the script's `renderers` function, with the command that tests for it.
    fn packages_in_script() -> BTreeMap<String, String> {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/prerequisites.sh");
        let mut bash = Command::new("bash");
        let output =
            bash.args(["-c", r#"source "$0" && renderers echo"#, script]).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        let stdout = String::from_utf8(output.stdout).unwrap();
        let pairs = stdout.lines().map(|line| line.split_once(' ').unwrap());
        pairs.map(|(package, test)| (package.to_owned(), test.to_owned())).collect()
    }

    #[test]
    fn the_prerequisites_script_agrees_with_the_table() {
        let mut expected = BTreeMap::new();
        let programs = RENDER_PROGRAMS.into_iter().chain([BWRAP]);
        for program in programs.filter(|program| program.doctor_label.is_some()) {
            for &package in program.debian_packages {
                let test = match package.strip_prefix("libreoffice-") {
                    Some(application) => format!("has_office {application}"),
                    None if package == "tesseract-ocr-fra" => "has_ocr_language fra".to_owned(),
                    None if program.name == SEVEN_ZIP.name => "has_seven_zip".to_owned(),
                    None => format!("has {}", program.name),
                };
                expected.insert(package.to_owned(), test);
            }
        }
        for (family, package) in FONTS {
            // One file holds the CJK fonts of all regions.
            let file_prefix = family.trim_end_matches(" JP").replace(' ', "");
            expected.insert(package.to_owned(), format!("has_font {file_prefix}*"));
        }
        assert_eq!(packages_in_script(), expected);
    }
}
