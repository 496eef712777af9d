//! A page-sized drawing surface, with text layout and simple shapes.

use std::cell::RefCell;

use cosmic_text::{Align, Buffer, Color, Ellipsize, EllipsizeHeightLimit, Metrics, Shaping, Wrap};
use image::{DynamicImage, RgbImage, RgbaImage};
use resvg::{
    tiny_skia,
    tiny_skia::{FillRule, Paint, PathBuilder, Pixmap, Transform},
};

use super::fonts::{FontCache, FontFace};
use crate::model::Size;

pub(super) const WIDTH: f32 = Size::PAGE.width as f32;
pub(super) const HEIGHT: f32 = Size::PAGE.height as f32;

pub(super) type Rgb8 = [u8; 3];
pub(super) const WHITE: Rgb8 = [255, 255, 255];
pub(super) const TEXT_COLOUR: Rgb8 = [24, 26, 30];
pub(super) const MUTED_COLOUR: Rgb8 = [88, 94, 104];
pub(super) const BORDER_COLOUR: Rgb8 = [205, 209, 215];
pub(super) const HEADER_COLOUR: Rgb8 = [238, 240, 243];

thread_local! {
    static FONTS: RefCell<FontCache> = RefCell::new(FontCache::new());
}

#[derive(Clone, Copy)]
pub(super) struct TextStyle {
    pub(super) face: FontFace,
    pub(super) size: f32,
    pub(super) colour: Rgb8,
    /// `None` follows the direction of the text.
    pub(super) align: Option<Align>,
    /// The line limit of one paragraph, and where the ellipsis goes. `None` wraps without limit.
    pub(super) lines: Option<(usize, EllipsizeFn)>,
}

pub(super) type EllipsizeFn = fn(EllipsizeHeightLimit) -> Ellipsize;

impl TextStyle {
    pub(super) const fn new(face: FontFace, size: f32, colour: Rgb8) -> Self {
        Self { face, size, colour, align: None, lines: None }
    }

    pub(super) const fn aligned(self, align: Align) -> Self {
        Self { align: Some(align), ..self }
    }

    pub(super) const fn max_lines(self, lines: usize, ellipsize: EllipsizeFn) -> Self {
        Self { lines: Some((lines, ellipsize)), ..self }
    }

    pub(super) fn line_height(self) -> f32 {
        (self.size * 1.38).round()
    }

    /// Lays `text` out in a column. Lines that do not fit completely in `height` are left out.
    pub(super) fn lay_out(self, text: &str, width: f32, height: f32) -> TextBlock {
        // Control characters would be drawn as boxes, and some end a paragraph only for the bidi
        // algorithm.
        let text = text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', " ");
        let text = text.replace(['\u{2028}', '\u{2029}'], "\n");
        let line_capacity = (height / self.line_height()).floor().max(1.0);
        let mut buffer = Buffer::new_empty(Metrics::new(self.size, self.line_height()));
        buffer.set_size(Some(width), Some(line_capacity * self.line_height()));
        buffer.set_wrap(Wrap::WordOrGlyph);
        if let Some((lines, ellipsize)) = self.lines {
            buffer.set_wrap(if lines == 1 { Wrap::None } else { Wrap::WordOrGlyph });
            buffer.set_ellipsize(ellipsize(EllipsizeHeightLimit::Lines(lines)));
        }
        buffer.set_text(&text, &self.face.attributes(), Shaping::Advanced, self.align);
        FONTS.with_borrow_mut(|fonts| {
            fonts.prepare_for(&text);
            buffer.shape_until_scroll(&mut fonts.system, false);
        });
        let lines = buffer.layout_runs().count().min(line_capacity as usize);
        TextBlock { buffer, lines, style: self }
    }

    /// The width of the longest line of `text`, unwrapped.
    pub(super) fn measure(self, text: &str) -> f32 {
        let block = Self { lines: None, ..self }.lay_out(text, 1e6, 1e6);
        block.buffer.layout_runs().map(|run| run.line_w).fold(0.0, f32::max).ceil()
    }
}

/// Text that has been laid out.
pub(super) struct TextBlock {
    buffer: Buffer,
    lines: usize,
    style: TextStyle,
}

impl TextBlock {
    pub(super) fn height(&self) -> f32 {
        self.lines as f32 * self.style.line_height()
    }
}

pub(super) struct Surface(Pixmap);

impl Surface {
    pub(super) fn new([r, g, b]: Rgb8) -> Self {
        let mut pixmap = Pixmap::new(Size::PAGE.width, Size::PAGE.height).expect("a page has area");
        pixmap.fill(tiny_skia::Color::from_rgba8(r, g, b, 255));
        Self(pixmap)
    }

    pub(super) fn rectangle(&mut self, x: f32, y: f32, width: f32, height: f32, colour: Rgb8) {
        let (right, bottom) = (x + width, y + height);
        self.polygon(&[(x, y), (right, y), (right, bottom), (x, bottom)], colour);
    }

    pub(super) fn polygon(&mut self, corners: &[(f32, f32)], colour: Rgb8) {
        let mut path = PathBuilder::new();
        for &(x, y) in corners {
            if path.is_empty() { path.move_to(x, y) } else { path.line_to(x, y) }
        }
        self.fill(path.finish(), colour);
    }

    pub(super) fn circle(&mut self, x: f32, y: f32, radius: f32, colour: Rgb8) {
        self.fill(PathBuilder::from_circle(x, y, radius), colour);
    }

    fn fill(&mut self, path: Option<tiny_skia::Path>, [r, g, b]: Rgb8) {
        let Some(path) = path else { return };
        let mut paint = Paint::default();
        paint.set_color_rgba8(r, g, b, 255);
        self.0.fill_path(&path, &paint, FillRule::Winding, Transform::identity(), None);
    }

    /// Draws `block` with its top left corner at `x`, `y`, and returns the y of its bottom.
    pub(super) fn draw_text(&mut self, block: &TextBlock, x: f32, y: f32) -> f32 {
        let [r, g, b] = block.style.colour;
        FONTS.with_borrow_mut(|FontCache { system, glyphs, .. }| {
            for run in block.buffer.layout_runs().take(block.lines) {
                for glyph in run.glyphs {
                    let position = glyph.physical((x, (y + run.line_y).round()), 1.0);
                    glyphs.with_pixels(
                        system,
                        position.cache_key,
                        Color::rgb(r, g, b),
                        |x, y, colour| {
                            self.blend(position.x + x, position.y + y, colour.as_rgba());
                        },
                    );
                }
            }
        });
        y + block.height()
    }

    fn blend(&mut self, x: i32, y: i32, [r, g, b, alpha]: [u8; 4]) {
        let x = x as u32;
        let y = y as u32;
        let alpha = u32::from(alpha);
        if alpha == 0 || x >= Size::PAGE.width || y >= Size::PAGE.height {
            return;
        }
        let pixel = &mut self.0.data_mut()[(y * Size::PAGE.width + x) as usize * 4..];
        for (background, foreground) in pixel.iter_mut().zip([r, g, b]) {
            *background = ((u32::from(*background) * (255 - alpha) + u32::from(foreground) * alpha)
                / 255) as u8;
        }
    }

    pub(super) fn into_image(self) -> RgbImage {
        let pixels = RgbaImage::from_raw(Size::PAGE.width, Size::PAGE.height, self.0.take());
        DynamicImage::from(pixels.expect("the pixmap has the size of a page")).into_rgb8()
    }
}
