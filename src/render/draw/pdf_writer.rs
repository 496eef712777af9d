//! Writes a one-page PDF that holds one picture.

use image::DynamicImage;

/// PDF readers reject a page larger than 200 inches.
const MAX_SIDE_POINTS: f64 = 14_400.0;

/// Makes a PDF whose page shows `jpeg`, the encoded form of `picture`, at one point per pixel.
pub(super) fn wrap_jpeg(picture: &DynamicImage, jpeg: &[u8]) -> Vec<u8> {
    let (columns, rows) = (picture.width(), picture.height());
    let scale = (MAX_SIDE_POINTS / f64::from(columns.max(rows))).min(1.0);
    let [width, height] = [columns, rows].map(|side| format!("{:.2}", f64::from(side) * scale));
    let space = if picture.color().has_color() { "DeviceRGB" } else { "DeviceGray" };
    let stream = |entries: String, data: &[u8]| {
        let head = format!("<< {entries} /Length {} >>\nstream\n", data.len());
        [head.as_bytes(), data, b"\nendstream"].concat()
    };
    let objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>".to_vec(),
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>".to_vec(),
        format!(
            "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {width} {height}] /Contents 4 0 R \
             /Resources << /XObject << /Picture 5 0 R >> >> >>"
        )
        .into_bytes(),
        stream(String::new(), format!("{width} 0 0 {height} 0 0 cm /Picture Do").as_bytes()),
        stream(
            format!(
                "/Type /XObject /Subtype /Image /Width {columns} /Height {rows} \
                 /ColorSpace /{space} /BitsPerComponent 8 /Filter /DCTDecode"
            ),
            jpeg,
        ),
    ];

    let count = objects.len() + 1;
    let mut file = b"%PDF-1.4\n%\xE2\xE3\xCF\xD3\n".to_vec();
    let mut xref = format!("xref\n0 {count}\n0000000000 65535 f \n");
    for (object, number) in objects.iter().zip(1..) {
        xref += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{number} 0 obj\n").as_bytes(), object, b"\nendobj\n"].concat());
    }
    let xref_offset = file.len();
    let trailer = format!(
        "{xref}trailer\n<< /Size {count} /Root 1 0 R >>\nstartxref\n{xref_offset}\n%%EOF\n"
    );
    file.extend(trailer.bytes());
    file
}
