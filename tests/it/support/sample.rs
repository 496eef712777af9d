//! Small files made on the spot.

use std::io::Cursor;

/// A PNG of one colour. Each `seed` gives other bytes.
pub fn png(seed: u32) -> Vec<u8> {
    let [red, green, blue, _] = seed.to_le_bytes();
    let mut bytes = Cursor::new(Vec::new());
    let picture = image::RgbImage::from_pixel(48, 32, image::Rgb([red, green, blue]));
    picture.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

/// Bytes that do not compress, and that no renderer reads.
pub fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    getrandom::fill(&mut bytes[8..]).unwrap();
    bytes
}

/// A PDF whose one page says `text`.
pub fn pdf(text: &str) -> Vec<u8> {
    let content = format!("BT /F 24 Tf 20 200 Td ({text}) Tj ET");
    let font = "<< /Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >> >>";
    let objects = [
        "<< /Type /Catalog /Pages 2 0 R >>".to_owned(),
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>".to_owned(),
        format!(
            "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 200 300] /Contents 4 0 R /Resources {font} >>"
        ),
        format!("<< /Length {} >>\nstream\n{content}\nendstream", content.len()),
    ];
    let (mut pdf, mut table) =
        ("%PDF-1.4\n".to_owned(), "xref\n0 5\n0000000000 65535 f \n".to_owned());
    for (number, object) in (1..).zip(objects) {
        table += &format!("{:010} 00000 n \n", pdf.len());
        pdf += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    format!("{pdf}{table}trailer\n<< /Size 5 /Root 1 0 R >>\nstartxref\n{}\n%%EOF\n", pdf.len())
        .into_bytes()
}
