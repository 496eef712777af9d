//! SVG, drawn by resvg, which runs no script. Pictures that it links to are left out.

use std::sync::{Arc, LazyLock};

use image::{DynamicImage, RgbaImage};
use resvg::{
    tiny_skia::{Color, Pixmap, Transform},
    usvg::{
        FontdbResolver, ImageHrefResolver, Node, fontdb, {self},
    },
};

use super::{bitmap, family::Family, markup, original, sketch::SIDE, written};
use crate::{
    model::{Cause, Failure, Format, Layout, Recipe},
    render::{
        pixels,
        renderer::{Job, Made, Renderer},
        typeset::fonts,
    },
};

const SVG: Family = Family { mimes: "image/svg*", names: "Scalable Vector Graphics*" };

static FONTS: LazyLock<FontdbResolver> = LazyLock::new(|| {
    FontdbResolver::new(|| {
        let mut faces = fontdb::Database::new();
        for font in fonts::compiled_in() {
            faces.load_font_source(fontdb::Source::Binary(Arc::new(font)));
        }
        faces.load_system_fonts();
        faces.set_serif_family(fonts::SERIF);
        faces.set_sans_serif_family(fonts::SANS);
        faces.set_monospace_family(fonts::MONO);
        faces
    })
});

pub struct Svg;

impl Renderer for Svg {
    fn recipe(&self) -> Recipe {
        Recipe("svg-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        SVG.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let tree = parse(original::whole(job)?)?;
        // White lettering on a clear ground would vanish on white.
        let mut grounds = [Color::WHITE, Color::from_rgba8(96, 96, 96, 255)].into_iter();
        let picture = grounds.find_map(|ground| draw(&tree, ground));
        let picture = picture.ok_or_else(|| Failure::new(Cause::Blank, "The drawing is blank."))?;
        let drawn = bitmap::native(pixels::save_master(job.scratch, &picture)?);

        let mut text = String::new();
        lettering(tree.root(), &mut text);
        let Ok(mut made) = written::typeset(job, Layout::Prose, text, true) else {
            return Ok(drawn);
        };
        (made.derivative.still, made.derivative.native) = (drawn.derivative.still, true);
        Ok(made)
    }
}

fn parse(mut bytes: Vec<u8>) -> Result<usvg::Tree, Failure> {
    if bytes.starts_with(b"\x1f\x8b") {
        bytes = usvg::decompress_svgz(&bytes).map_err(original::damaged)?;
    }
    let resolve_string: usvg::ImageHrefStringResolverFn<'_> = Box::new(|_, _, _| None);
    let image_href = ImageHrefResolver { resolve_string, ..ImageHrefResolver::default() };
    let resolvers = usvg::Resolvers { image_href, font: &*FONTS };
    let options = usvg::Options { font_family: fonts::SERIF.to_owned(), ..Default::default() };
    usvg::Tree::from_str(markup::decode(&bytes).trim_start(), &options, &resolvers)
        .map_err(original::damaged)
}

/// `None` when nothing shows on that ground.
fn draw(tree: &usvg::Tree, ground: Color) -> Option<DynamicImage> {
    let size = tree.size();
    let scale = SIDE as f32 / size.width().max(size.height());
    let [width, height] =
        [size.width(), size.height()].map(|n| (n * scale).round().max(1.0) as u32);
    let mut pixmap = Pixmap::new(width, height)?;
    pixmap.fill(ground);
    let untouched = pixmap.clone();
    resvg::render(tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    let picture = (pixmap != untouched).then(|| RgbaImage::from_raw(width, height, pixmap.take()));
    Some(DynamicImage::from(picture??).into_rgb8().into())
}

fn lettering(group: &usvg::Group, text: &mut String) {
    for node in group.children() {
        match node {
            Node::Group(group) => lettering(group, text),
            Node::Text(line) => text.extend(line.chunks().iter().flat_map(|it| [it.text(), "\n"])),
            _ => {}
        }
    }
}
