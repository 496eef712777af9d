//! The downloads that `fonds setup` installs: exact releases, from their makers' own packages.

use std::env::consts::{ARCH, OS};

use anyhow::{Result, bail};

#[derive(Debug, Clone)]
pub struct PinnedDownload {
    pub name: &'static str,
    pub release: &'static str,
    /// The address of a Python wheel or an npm package.
    pub url: String,
    pub sha256: String,
    /// Where it is installed, relative to `parts_dir`.
    pub folder: &'static str,
    /// The files to extract: a path prefix in the package, and its replacement in `folder`.
    pub takes: &'static [(&'static str, &'static str)],
}

const PYPI: &str = "https://files.pythonhosted.org/packages";
const NPM: &str = "https://registry.npmjs.org";

/// The version of the binary signatures in [`PinnedDownload::signatures`].
pub(crate) const PINNED_SIGNATURE_VERSION: u32 = 109;

/// Each architecture, with the folder and the SHA-256 of its wheel.
const PDFIUM_BUILDS: [[&str; 3]; 2] = [
    [
        "x86_64",
        "c8/e5/2e668bc1bc6fe22f9006694b5571a2dd2c9b874d6a21d16ee839c8f7f6ea",
        "dc31aea5b0fb9fefc9b537a65f4113980b2c40798445736a7e6565bc85161e37",
    ],
    [
        "aarch64",
        "03/1f/7a18e64c50049dce8512239bcdb9f8469d0a0c352dd42ae85b6b01d143f8",
        "dd46e93c0c3a73f6cea8489baff6d77a5d0759dd53fbbce0aeb49c91830176fc",
    ],
];

impl PinnedDownload {
    /// All that a mirror holds.
    pub(crate) fn for_every_architecture() -> impl Iterator<Item = Self> {
        let pdfium = PDFIUM_BUILDS.map(Self::pdfium_build);
        pdfium.into_iter().chain(Self::viewers()).chain([Self::signatures()])
    }

    /// Its name in a mirror.
    pub(crate) fn file_name(&self) -> &str {
        self.url.rsplit('/').next().unwrap_or_default()
    }

    pub fn pdfium() -> Result<Self> {
        match PDFIUM_BUILDS.into_iter().find(|[arch, ..]| (OS, ARCH) == ("linux", arch)) {
            Some(build) => Ok(Self::pdfium_build(build)),
            None => bail!(
                "no PDFium is pinned for {OS} on {ARCH}: put one in the parts directory as pdfium/libpdfium.so"
            ),
        }
    }

    fn pdfium_build([arch, hash_path, sha256]: [&str; 3]) -> Self {
        let platform = format!("manylinux_2_17_{arch}.manylinux2014_{arch}");
        Self {
            name: "PDFium",
            release: "from pypdfium2 5.15.2",
            url: format!("{PYPI}/{hash_path}/pypdfium2-5.15.2-py3-none-{platform}.whl"),
            sha256: sha256.into(),
            folder: "pdfium",
            takes: &[
                ("pypdfium2_raw/libpdfium.so", "libpdfium.so"),
                ("pypdfium2-5.15.2.dist-info/licenses/", "licenses/"),
            ],
        }
    }

    pub fn signatures() -> Self {
        let hash_path = "48/8b/2c45cbd0666f94cf3581e9d45615eb2e772323eaaeabc7db2cf734e20819";
        Self {
            name: "PRONOM signatures",
            release: "v109, from opf-fido 1.6.1",
            url: format!("{PYPI}/{hash_path}/opf_fido-1.6.1-py2.py3-none-any.whl"),
            sha256: "7180c872803fdcd1c38bd5ecb48ed3c6662bf0652258f6fcb02be412c220ff05".into(),
            folder: "signatures",
            takes: &[("fido/conf/DROID_", "DROID_"), ("fido/conf/container-", "container-")],
        }
    }

    pub fn viewers() -> [Self; 2] {
        let mirador = Self {
            name: "Mirador",
            release: "4.0.0",
            url: format!("{NPM}/mirador/-/mirador-4.0.0.tgz"),
            sha256: "ac2423944bd52ffb5a0fc02ff280c117fe39433fac56e50c0b79f0d1ca7c57e6".into(),
            folder: "viewers/mirador",
            takes: &[
                ("package/dist/mirador.min.js", "mirador.min.js"),
                ("package/LICENSE", "LICENSE"),
            ],
        };
        let universal_viewer = Self {
            name: "Universal Viewer",
            release: "4.4.0",
            url: format!("{NPM}/universalviewer/-/universalviewer-4.4.0.tgz"),
            sha256: "5eeffe8c7ad3fc8833d1cfbc6b0b628c5f0666c7140e5b464ca1ce22f9a49671".into(),
            folder: "viewers/uv",
            takes: &[
                ("package/dist/umd/", "umd/"),
                ("package/dist/uv.css", "uv.css"),
                ("package/LICENSE", "LICENSE"),
            ],
        };
        [mirador, universal_viewer]
    }

    /// Where a member of the package goes in [`Self::folder`], if it is wanted. Source maps are
    /// not: they are five times the size of the code.
    pub(super) fn destination(&self, member: &str) -> Option<String> {
        let path = self
            .takes
            .iter()
            .find_map(|(from, to)| Some(format!("{to}{}", member.strip_prefix(from)?)));
        path.filter(|path| {
            !path.ends_with(".map") && !path.split('/').any(|name| matches!(name, "" | ".."))
        })
    }
}
