//! Small pictures and documents, made on the spot.

use std::io::Cursor;

use image::{ImageFormat, Rgb, RgbImage};
use tiff::encoder::{TiffEncoder, colortype::RGB8};

pub const RED: [u8; 3] = [220, 30, 30];
pub const GREEN: [u8; 3] = [30, 200, 30];
pub const BLUE: [u8; 3] = [30, 30, 220];
pub const YELLOW: [u8; 3] = [230, 220, 30];
pub const WHITE: [u8; 3] = [255; 3];
pub const BLACK: [u8; 3] = [0; 3];
/// The corners of [`quadrants`], in reading order.
pub const UPRIGHT: [[u8; 3]; 4] = [RED, GREEN, BLUE, YELLOW];

pub fn quadrants(width: u32, height: u32) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        Rgb(UPRIGHT[(x * 2 / width + y * 2 / height * 2) as usize])
    })
}

pub fn encoded(picture: &RgbImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// Each page is one strip.
pub fn tiff(pages: &[RgbImage]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap();
    for page in pages {
        let mut image = encoder.new_image::<RGB8>(page.width(), page.height()).unwrap();
        image.rows_per_strip(page.height()).unwrap();
        image.write_data(page).unwrap();
    }
    bytes.into_inner()
}

/// Fills a page of [`pdf`] with [`UPRIGHT`].
pub const QUADRANTS: &str = ".863 .118 .118 rg 0 108 72 108 re f .118 .784 .118 rg 72 108 72 108 re f \
    .118 .118 .863 rg 0 0 72 108 re f .902 .863 .118 rg 72 0 72 108 re f";

/// Takes PDFium many minutes, and little memory.
pub fn endless() -> String {
    "/Glow sh ".repeat(300_000)
}

/// Pages of 2 × 3 inches, so of 600 × 900 pixels, each with further entries and its content.
/// Page `n`, from 0, is object `10 + 2n`. `others` are objects 3 to 9.
pub fn pdf(pages: &[(&str, &str)], catalog: &str, others: &[&str]) -> Vec<u8> {
    let kids: String = (0..pages.len()).map(|n| format!("{} 0 R ", 10 + 2 * n)).collect();
    let mut objects = vec![
        format!("<< /Type /Catalog /Pages 2 0 R {catalog} >>"),
        format!(
            "<< /Type /Pages /Kids [{kids}] /Count {} /MediaBox [0 0 144 216] /Resources << \
             /Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Courier >> >> \
             /Shading << /Glow << /ShadingType 3 /ColorSpace /DeviceGray /Coords [9 9 0 72 99 200] \
             /Function << /FunctionType 2 /Domain [0 1] /N 1 >> >> >> >> >>",
            pages.len()
        ),
    ];
    objects.extend((0..7).map(|n| others.get(n).unwrap_or(&"null").to_string()));
    for (entries, content) in pages {
        let contents = objects.len() + 2;
        objects.push(format!("<< /Type /Page /Parent 2 0 R /Contents {contents} 0 R {entries} >>"));
        objects.push(format!("<< /Length {} >>\nstream\n{content}\nendstream", content.len()));
    }
    let count = objects.len() + 1;
    let (mut file, mut table) = ("%PDF-1.4\n".to_owned(), String::new());
    for (object, number) in objects.iter().zip(1..) {
        table += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    let trailer = format!("<< /Size {count} /Root 1 0 R >>\nstartxref\n{}", file.len());
    format!("{file}xref\n0 {count}\n0000000000 65535 f \n{table}trailer\n{trailer}\n%%EOF\n").into()
}

pub fn plain_pdf(pages: &[&str]) -> Vec<u8> {
    pdf(&pages.iter().map(|content| ("", *content)).collect::<Vec<_>>(), "", &[])
}
