//! A published accession and its server, and ways to judge the pictures that it sends.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use image::{DynamicImage, ImageFormat, RgbImage};

use super::fixtures::{encoded, quadrants};
use crate::support::{Fonds, Reply, Server, id_of};

pub const REFERENCE: &str = "PP/1";
/// In [`Site::shared`]: quadrants of 300 × 200, and of 1100 × 600.
pub const SMALL: &str = "small.png";
pub const LARGE: &str = "large.png";

pub struct Site {
    pub server: Server,
    pub fonds: Fonds,
}

impl Site {
    pub fn new(settings: &str, files: &[(&str, Vec<u8>)]) -> Self {
        let mut fonds = Fonds::new();
        fonds.configure(settings);
        for (name, bytes) in files {
            fonds.write(name, bytes);
        }
        fonds.ingest(REFERENCE, &["--publish"]);
        Self { server: fonds.serve(&[]), fonds }
    }

    /// One for the tests that run at the same time and change nothing. It has a base URL with a
    /// path, so each of them also shows that it works there.
    pub fn shared() -> Arc<Self> {
        static SHARED: Mutex<Weak<Site>> = Mutex::new(Weak::new());
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        shared.upgrade().unwrap_or_else(|| {
            let settings = "base_url = 'https://example.org/archive'\n\
                limits.image_area = 1_500_000\n\
                site.rights = 'http://creativecommons.org/licenses/by/4.0/'";
            let png = |width, height| encoded(&quadrants(width, height), ImageFormat::Png);
            let site =
                Arc::new(Self::new(settings, &[(SMALL, png(300, 200)), (LARGE, png(1100, 600))]));
            *shared = Arc::downgrade(&site);
            site
        })
    }

    /// `image` is a file's name, with `#` and a number for one of its pages.
    pub fn service(image: &str) -> String {
        match image.split_once('#') {
            Some((name, page)) => format!("/iiif/image/{}-{page}", id_of(REFERENCE, name)),
            None => format!("/iiif/image/{}", id_of(REFERENCE, image)),
        }
    }

    pub fn get(&self, image: &str, path: &str) -> Reply {
        self.server.get(&format!("{}/{path}", Self::service(image)))
    }

    #[track_caller]
    pub fn decoded(&self, image: &str, path: &str) -> DynamicImage {
        let reply = self.get(image, path);
        assert_eq!(reply.status, 200, "{path}: {}", reply.text());
        let format = ImageFormat::from_mime_type(reply.header("content-type")).unwrap();
        image::load_from_memory_with_format(&reply.body, format).unwrap()
    }

    #[track_caller]
    pub fn picture(&self, image: &str, path: &str) -> RgbImage {
        self.decoded(image, path).into_rgb8()
    }

    #[track_caller]
    pub fn assert_shows(&self, image: &str, path: &str, size: (u32, u32), corners: [[u8; 3]; 4]) {
        assert_picture(&self.picture(image, path), size, corners, path);
    }

    #[track_caller]
    pub fn assert_refuses(&self, path: &str, parameter: &str) {
        let reply = self.get(SMALL, path);
        assert_eq!(reply.status, 400, "{path}");
        let detail = reply.json()["detail"].as_str().unwrap().to_owned();
        assert!(detail.starts_with(&format!("The {parameter} is wrong")), "{path}: {detail}");
    }

    pub fn problem(&self, name: &str) -> String {
        self.fonds.row(REFERENCE, name)["preview_problem"].as_str().unwrap_or_default().to_owned()
    }
}

/// Checks the size, and the colour an eighth of the way in from each corner.
#[track_caller]
pub fn assert_picture(picture: &RgbImage, size: (u32, u32), corners: [[u8; 3]; 4], what: &str) {
    assert_eq!(picture.dimensions(), size, "{what}");
    let at = [(1, 1), (7, 1), (1, 7), (7, 7)].map(|(x, y)| (size.0 * x / 8, size.1 * y / 8));
    let found = at.map(|at| picture[at].0);
    assert!(found.iter().zip(corners).all(|(a, b)| is_near(*a, b)), "{what}: {found:?}");
}

pub fn is_near(a: [u8; 3], b: [u8; 3]) -> bool {
    (0..3).all(|n| a[n].abs_diff(b[n]) <= 8)
}
