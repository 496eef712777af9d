//! Detects blank pictures.

use image::RgbImage;

/// Whether a picture is one colour, apart from noise and a few specks. One short word on a page is
/// enough to make its thumbnail not blank.
pub fn is_blank(picture: &RgbImage) -> bool {
    const NOISE: u8 = 12;
    let (pixels, _) = picture.as_raw().as_chunks::<3>();
    let Some(background) = pixels.get(pixels.len() / 2) else { return true };
    let differs = |pixel: &&[u8; 3]| (0..3).any(|n| pixel[n].abs_diff(background[n]) > NOISE);
    let specks = (pixels.len() / 20_000).min(50);
    pixels.iter().filter(differs).nth(specks).is_none()
}

#[cfg(test)]
mod tests {
    use image::Rgb;

    use super::*;

    #[test]
    fn a_speck_leaves_a_page_blank_but_a_word_does_not() {
        let mut page = RgbImage::from_pixel(283, 400, Rgb([250; 3]));
        page.put_pixel(9, 9, Rgb([0; 3]));
        assert!(is_blank(&page));
        (20..32).for_each(|x| page.put_pixel(x, 30, Rgb([150; 3])));
        assert!(!is_blank(&page));
    }
}
