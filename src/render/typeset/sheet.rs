//! A blank page, and the ways to put words and shapes on it.

use std::cell::RefCell;

use cosmic_text::{Align, Buffer, Color, Ellipsize, EllipsizeHeightLimit, Metrics, Shaping, Wrap};
use image::{DynamicImage, RgbImage, RgbaImage};
use resvg::tiny_skia::{
    FillRule, Paint, PathBuilder, Pixmap, Transform, {self},
};

use super::fonts::{Face, Fonts};
use crate::model::Size;

pub const WIDTH: f32 = Size::PAGE.width as f32;
pub const HEIGHT: f32 = Size::PAGE.height as f32;

pub type Colour = [u8; 3];
pub const WHITE: Colour = [255, 255, 255];
pub const INK: Colour = [24, 26, 30];
pub const MUTED: Colour = [88, 94, 104];
pub const RULE: Colour = [205, 209, 215];
pub const TINT: Colour = [238, 240, 243];

thread_local! {
    static FONTS: RefCell<Fonts> = RefCell::new(Fonts::new());
}

#[derive(Clone, Copy)]
pub struct Style {
    pub face: Face,
    pub size: f32,
    pub colour: Colour,
    /// `None` follows the direction of the text.
    pub align: Option<Align>,
    /// The most lines for one paragraph, and how the rest is elided. `None` wraps freely.
    pub lines: Option<(usize, Elide)>,
}

pub type Elide = fn(EllipsizeHeightLimit) -> Ellipsize;

impl Style {
    pub const fn new(face: Face, size: f32, colour: Colour) -> Self {
        Self { face, size, colour, align: None, lines: None }
    }

    pub const fn aligned(self, align: Align) -> Self {
        Self { align: Some(align), ..self }
    }

    pub const fn within(self, lines: usize, elide: Elide) -> Self {
        Self { lines: Some((lines, elide)), ..self }
    }

    pub fn leading(self) -> f32 {
        (self.size * 1.38).round()
    }

    /// Lays `text` out in a column. Lines that would not fit whole in `height` are left out.
    pub fn set(self, text: &str, width: f32, height: f32) -> Block {
        // Controls would be drawn as boxes, and some end a paragraph for the bidi algorithm alone.
        let text = text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', " ");
        let text = text.replace(['\u{2028}', '\u{2029}'], "\n");
        let room = (height / self.leading()).floor().max(1.0);
        let mut buffer = Buffer::new_empty(Metrics::new(self.size, self.leading()));
        buffer.set_size(Some(width), Some(room * self.leading()));
        buffer.set_wrap(Wrap::WordOrGlyph);
        if let Some((lines, elide)) = self.lines {
            buffer.set_wrap(if lines == 1 { Wrap::None } else { Wrap::WordOrGlyph });
            buffer.set_ellipsize(elide(EllipsizeHeightLimit::Lines(lines)));
        }
        buffer.set_text(&text, &self.face.attributes(), Shaping::Advanced, self.align);
        FONTS.with_borrow_mut(|fonts| {
            fonts.prepare_for(&text);
            buffer.shape_until_scroll(&mut fonts.system, false);
        });
        let lines = buffer.layout_runs().count().min(room as usize);
        Block { buffer, lines, style: self }
    }

    /// The width of the longest line of `text`, unwrapped.
    pub fn measure(self, text: &str) -> f32 {
        let block = Self { lines: None, ..self }.set(text, 1e6, 1e6);
        block.buffer.layout_runs().map(|run| run.line_w).fold(0.0, f32::max).ceil()
    }
}

/// Text that has been laid out.
pub struct Block {
    buffer: Buffer,
    lines: usize,
    style: Style,
}

impl Block {
    pub fn height(&self) -> f32 {
        self.lines as f32 * self.style.leading()
    }
}

pub struct Sheet(Pixmap);

impl Sheet {
    pub fn new([r, g, b]: Colour) -> Self {
        let mut pixmap = Pixmap::new(Size::PAGE.width, Size::PAGE.height).expect("a page has area");
        pixmap.fill(tiny_skia::Color::from_rgba8(r, g, b, 255));
        Self(pixmap)
    }

    pub fn rectangle(&mut self, x: f32, y: f32, width: f32, height: f32, colour: Colour) {
        let (right, bottom) = (x + width, y + height);
        self.polygon(&[(x, y), (right, y), (right, bottom), (x, bottom)], colour);
    }

    pub fn polygon(&mut self, corners: &[(f32, f32)], colour: Colour) {
        let mut path = PathBuilder::new();
        for &(x, y) in corners {
            if path.is_empty() { path.move_to(x, y) } else { path.line_to(x, y) }
        }
        self.fill(path.finish(), colour);
    }

    pub fn disc(&mut self, x: f32, y: f32, radius: f32, colour: Colour) {
        self.fill(PathBuilder::from_circle(x, y, radius), colour);
    }

    fn fill(&mut self, path: Option<tiny_skia::Path>, [r, g, b]: Colour) {
        let Some(path) = path else { return };
        let mut paint = Paint::default();
        paint.set_color_rgba8(r, g, b, 255);
        self.0.fill_path(&path, &paint, FillRule::Winding, Transform::identity(), None);
    }

    /// Draws `block` with its top left corner there, and returns where its bottom is.
    pub fn write(&mut self, block: &Block, x: f32, y: f32) -> f32 {
        let [r, g, b] = block.style.colour;
        FONTS.with_borrow_mut(|Fonts { system, glyphs, .. }| {
            for run in block.buffer.layout_runs().take(block.lines) {
                for glyph in run.glyphs {
                    let at = glyph.physical((x, (y + run.line_y).round()), 1.0);
                    glyphs.with_pixels(system, at.cache_key, Color::rgb(r, g, b), |x, y, ink| {
                        self.blend(at.x + x, at.y + y, ink.as_rgba());
                    });
                }
            }
        });
        y + block.height()
    }

    fn blend(&mut self, x: i32, y: i32, [r, g, b, alpha]: [u8; 4]) {
        let (x, y, alpha) = (x as u32, y as u32, u32::from(alpha));
        if alpha == 0 || x >= Size::PAGE.width || y >= Size::PAGE.height {
            return;
        }
        let pixel = &mut self.0.data_mut()[(y * Size::PAGE.width + x) as usize * 4..];
        for (under, over) in pixel.iter_mut().zip([r, g, b]) {
            *under = ((u32::from(*under) * (255 - alpha) + u32::from(over) * alpha) / 255) as u8;
        }
    }

    pub fn finish(self) -> RgbImage {
        let pixels = RgbaImage::from_raw(Size::PAGE.width, Size::PAGE.height, self.0.take());
        DynamicImage::from(pixels.expect("the pixmap has the size of a page")).into_rgb8()
    }
}
