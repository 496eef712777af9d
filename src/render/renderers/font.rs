//! TrueType and OpenType fonts, as a chart of their own letters.

use image::{DynamicImage, RgbaImage};
use resvg::tiny_skia::{Color, FillRule, Paint, Path, PathBuilder, Pixmap, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::{family::Family, original};
use crate::{
    model::{Cause, Failure, Format, Recipe},
    render::{
        pixels,
        renderer::{Job, Made, Renderer},
    },
};

const FONTS: Family = Family { mimes: "font/ttf|font/otf|font/sfnt|font/collection", names: "" };

const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789&?";
const COLUMNS: usize = 8;
/// The side of each letter's square in pixels, which is also the margin of both sides together.
const CELL: f32 = 110.0;

pub struct Font;

impl Renderer for Font {
    fn recipe(&self) -> Recipe {
        Recipe("font-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        FONTS.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let bytes = original::whole(job)?;
        let face = Face::parse(&bytes, 0).map_err(original::damaged)?;
        let latin = LETTERS.chars().filter_map(|letter| outline(&face, face.glyph_index(letter)?));
        let mut glyphs: Vec<Path> = latin.collect();
        if glyphs.len() < LETTERS.len() / 3 {
            // Another script, or symbols. Glyph 0 stands for whatever the font lacks.
            let all = (1..face.number_of_glyphs()).filter_map(|id| outline(&face, GlyphId(id)));
            glyphs = all.take(LETTERS.len()).collect();
        }
        let chart = chart(&glyphs, face.units_per_em().into()).filter(|_| !glyphs.is_empty());
        let chart = chart.ok_or_else(|| Failure::new(Cause::Blank, "The font has no outlines."))?;
        pixels::save_master(job.scratch, &chart).map(Made::from)
    }
}

fn chart(glyphs: &[Path], em: f32) -> Option<DynamicImage> {
    let side = |cells: usize| ((cells + 1) as f32 * CELL) as u32;
    let (width, height) = (side(COLUMNS), side(glyphs.len().div_ceil(COLUMNS)));
    let mut chart = Pixmap::new(width, height)?;
    chart.fill(Color::WHITE);
    for (n, glyph) in glyphs.iter().enumerate() {
        let bounds = glyph.bounds();
        let scale = 0.85 * CELL / em.max(bounds.width()).max(bounds.height());
        let centre =
            (n % COLUMNS + 1) as f32 * CELL - scale * (bounds.left() + bounds.right()) / 2.0;
        let baseline = ((n / COLUMNS) as f32 + 1.25) * CELL;
        let place = Transform::from_row(scale, 0.0, 0.0, -scale, centre, baseline);
        chart.fill_path(glyph, &Paint::default(), FillRule::Winding, place, None);
    }
    RgbaImage::from_raw(width, height, chart.take()).map(DynamicImage::from)
}

fn outline(face: &Face<'_>, glyph: GlyphId) -> Option<Path> {
    let mut pen = Pen(PathBuilder::new());
    face.outline_glyph(glyph, &mut pen)?;
    pen.0.finish()
}

struct Pen(PathBuilder);

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
