//! One picture, saved in every way that other programs save it, must always decode the same.

use std::{io, io::Write, process::Command};

use image::{Rgb, RgbImage};
use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::{failure::truncated, *};
use crate::model::Cause;

const SIZE: Size = Size::new(70, 90);
const COLOURS: [[u8; 3]; 4] = [[190, 70, 60], [70, 150, 90], [70, 90, 160], [220, 200, 80]];

fn quadrants() -> RgbImage {
    RgbImage::from_fn(70, 90, |x, y| Rgb(COLOURS[(x / 35 + y / 45 * 2) as usize]))
}

/// The quadrants after a `vips` command, which is given without its input argument.
fn convert_with_vips(command: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    quadrants().save(folder.path().join("in.png")).unwrap();
    let (operation, rest) = command.split_once(' ').unwrap();
    let mut vips = Command::new("vips");
    let status =
        vips.args([operation, "in.png"]).args(rest.split(' ')).current_dir(&folder).status();
    assert!(status.expect("the tests need vips").success(), "{command}");
    std::fs::read(folder.path().join(rest.split(['[', ' ']).next().unwrap())).unwrap()
}

fn temp_file(bytes: &[u8]) -> File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file
}

fn decode(bytes: &[u8]) -> Result<(RgbImage, Raster), Failure> {
    let mut raster =
        open(&temp_file(bytes), 0, None, &Limits { pixels: 1 << 20, ..Limits::default() })?;
    Ok((raster.resize(raster.size())?, raster))
}

#[track_caller]
fn assert_shows(bytes: &[u8], colours: [[u8; 3]; 4], tolerance: u8, label: &str) {
    let (picture, raster) = decode(bytes).unwrap_or_else(|failure| panic!("{label}: {failure}"));
    assert_eq!((raster.size(), raster.flaw), (SIZE, None), "{label}");
    let actual = [(3, 3), (68, 3), (3, 88), (68, 88)].map(|at| picture[at].0);
    let mut samples = actual.as_flattened().iter().zip(colours.as_flattened());
    assert!(samples.all(|(a, b)| a.abs_diff(*b) <= tolerance), "{label}: {actual:?}");
}

/// A big-endian TIFF of [`SIZE`] with these tags of 16-bit values, and these strips.
fn tiff(tags: &[(u16, &[u16])], strips: &[Vec<u8>]) -> Vec<u8> {
    let lengths: Vec<u16> = strips.iter().map(|strip| strip.len() as u16).collect();
    let offsets: Vec<u16> =
        (0..strips.len()).map(|n| 4000 + lengths[..n].iter().sum::<u16>()).collect();
    let mut tags = tags.to_vec();
    tags.extend([(256, &[70][..]), (257, &[90]), (273, &offsets), (279, &lengths)]);
    tags.sort();
    let mut file = b"MM\0*\0\0\0\x08\0".to_vec();
    let mut long_values = Vec::new();
    file.push(tags.len() as u8);
    for (tag, values) in tags {
        let mut bytes: Vec<u8> = values.iter().flat_map(|value| value.to_be_bytes()).collect();
        if bytes.len() > 4 {
            let at = 400 + long_values.len() as u32;
            long_values.append(&mut bytes);
            bytes.extend(at.to_be_bytes());
        }
        bytes.resize(4, 0);
        file.extend(
            [&tag.to_be_bytes()[..], &[0, 3], &(values.len() as u32).to_be_bytes(), &bytes]
                .concat(),
        );
    }
    file.resize(400, 0);
    file.extend(long_values);
    file.resize(4000, 0);
    [file, strips.concat()].concat()
}

fn palette_tiff() -> Vec<u8> {
    let mut map = [0; 48];
    (0..12).for_each(|n| map[n / 4 * 16 + n % 4] = u16::from(COLOURS[n % 4][n / 4]) * 257);
    let index = |x: u32, y: u32| (x / 35 + y / 45 * 2) as u8;
    let pairs =
        (0..90).flat_map(|y| (0..35).map(move |x| index(2 * x, y) << 4 | index(2 * x + 1, y)));
    tiff(&[(258, &[4]), (262, &[3]), (320, &map)], &[pairs.collect()])
}

#[test]
fn lossless_formats_give_the_exact_colours() {
    for command in [
        "copy a.tif",
        "copy a.tif[compression=lzw,predictor=horizontal]",
        "copy a.tif[compression=deflate,tile,tile-width=32,tile-height=16,bigtiff]",
        "copy a.tif[compression=packbits]",
        "copy a.tif[compression=zstd]",
        "colourspace a.tif[compression=lzw,predictor=horizontal] rgb16",
        "bandjoin_const a.tif 255",
        "copy a.png[interlace]",
        "colourspace a.png[bitdepth=16] rgb16",
        "colourspace a.png[bitdepth=16,interlace] rgb16",
        "copy a.webp[lossless]",
    ] {
        assert_shows(&convert_with_vips(command), COLOURS, 0, command);
    }
    for format in [ImageFormat::Gif, ImageFormat::Bmp] {
        let mut bytes = io::Cursor::new(Vec::new());
        quadrants().write_to(&mut bytes, format).unwrap();
        assert_shows(bytes.get_ref(), COLOURS, 0, format.to_mime_type());
    }
}

#[test]
fn lossy_formats_and_other_colour_spaces_come_close() {
    for command in [
        "copy a.jpg[interlace]",
        "copy a.tif[compression=jpeg]",
        "copy a.tif[compression=jpeg,Q=95,rgbjpeg]",
        "colourspace a.tif lab",
        "icc_transform a.jpg[Q=95] p3",
        "icc_transform a.png p3",
        "icc_transform a.tif p3",
        "icc_transform a.webp[lossless] p3",
    ] {
        assert_shows(&convert_with_vips(command), COLOURS, 5, command);
    }
    let tiled = convert_with_vips("copy a.tif[compression=jpeg,tile,tile-width=32,tile-height=32]");
    assert_shows(&tiled, COLOURS, 15, "JPEG tiles, which ring where they are padded");
    for command in ["icc_transform a.jpg[Q=95] cmyk", "icc_transform a.tif cmyk"] {
        assert_shows(&convert_with_vips(command), COLOURS, 25, command);
    }
}

#[test]
fn a_fax_is_black_on_white() {
    let expected = [[0; 3], [255; 3], [0; 3], [255; 3]];
    for options in ["compression=ccittfax4", "compression=ccittfax4,miniswhite", "miniswhite"] {
        let command = format!("colourspace a.tif[bitdepth=1,{options}] b-w");
        assert_shows(&convert_with_vips(&command), expected, 0, &command);
    }
}

#[test]
fn palettes_planes_and_premultiplied_alpha_are_unpacked() {
    assert_shows(&palette_tiff(), COLOURS, 0, "4-bit palette");

    let plane = |n| quadrants().pixels().flat_map(|pixel| [pixel[n], 9]).collect::<Vec<_>>();
    let planar =
        tiff(&[(258, &[16; 3]), (262, &[2]), (277, &[3]), (284, &[2])], &[0, 1, 2].map(plane));
    assert_shows(&planar, COLOURS, 0, "16-bit planes");

    let translucent_grey =
        tiff(&[(258, &[8; 2]), (262, &[1]), (277, &[2]), (338, &[1])], &[[51, 102].repeat(6300)]);
    assert_shows(&translucent_grey, [[204; 3]; 4], 1, "grey at 40%");
}

#[test]
fn an_old_style_jpeg_in_a_tiff_is_read() {
    let tags: [(u16, &[u16]); 5] =
        [(258, &[8; 3]), (259, &[6]), (262, &[6]), (277, &[3]), (513, &[4000])];
    let scan = tiff(&tags, &[encode::jpeg(&quadrants(), 85).unwrap()]);
    assert_shows(&scan, COLOURS, 5, "old-style JPEG");
}

#[test]
fn the_smaller_copies_in_a_tiff_are_not_pages() {
    let pages = |command| page_sizes(&temp_file(&convert_with_vips(command)), &Limits::default());
    assert_eq!(pages("copy a.tif[tile,tile-width=16,tile-height=16,pyramid]"), [SIZE]);
    assert_eq!(pages("copy a.tif[page-height=30]"), [Size::new(70, 30); 3]);
}

#[test]
fn exif_gives_the_orientation_and_reveals_a_gps_position() {
    let exif = b"Exif\0\0MM\0*\0\0\0\x08\0\x02\
        \x01\x12\0\x03\0\0\0\x01\0\x06\0\0\x88\x25\0\x04\0\0\0\x01\0\0\0\x26\0\0\0\0\
        \0\x01\0\x02\0\x05\0\0\0\x01\0\0\0\x38\0\0\0\0\0\0\0\x33\0\0\0\x01";
    let plain = encode::jpeg(&image::imageops::rotate270(&quadrants()), 95).unwrap();
    let marked = [&plain[..2], &[0xFF, 0xE1, 0, exif.len() as u8 + 2], exif, &plain[2..]].concat();
    assert_shows(&marked, COLOURS, 4, "orientation 6");
    assert_eq!([&plain, &marked].map(|bytes| decode(bytes).unwrap().1.located), [false, true]);
}

#[test]
fn a_truncated_file_gives_its_top_rows_and_the_cause() {
    let noisy =
        RgbImage::from_fn(300, 300, |x, y| Rgb([200, (x * y % 251) as u8, (x * x % 241) as u8]));
    let mut gif = io::Cursor::new(Vec::new());
    noisy.write_to(&mut gif, ImageFormat::Gif).unwrap();
    let jpeg = encode::jpeg(&noisy, 95).unwrap();
    let png = encode::png(&noisy).unwrap();
    for (complete, label) in
        [(jpeg, "JPEG"), (png, "PNG"), (gif.into_inner(), "GIF"), (palette_tiff(), "TIFF")]
    {
        let (partial, raster) = decode(&complete[..complete.len() * 3 / 4]).unwrap();
        assert_eq!(raster.flaw.map(|failure| failure.cause), Some(Cause::Truncated), "{label}");
        assert_eq!(partial[(5, 5)], decode(&complete).unwrap().0[(5, 5)], "{label}");
        assert_eq!(
            decode(&complete[..12]).err().map(|failure| failure.cause),
            Some(Cause::Truncated),
            "{label}"
        );
    }
}

#[test]
fn too_many_pixels_are_rejected_by_the_header() {
    let limits = Limits { pixels: SIZE.area() - 1, ..Limits::default() };
    for bytes in
        [palette_tiff(), encode::png(&quadrants()).unwrap(), encode::jpeg(&quadrants(), 9).unwrap()]
    {
        assert_eq!(
            open(&temp_file(&bytes), 0, None, &limits).err().unwrap().cause,
            Cause::TooLarge
        );
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_mix_of_tiff_tags_gives_a_picture_of_its_size_or_a_failure(
        bits in prop::sample::select(vec![1, 2, 4, 8, 12, 16]),
        compression in prop::sample::select(vec![1, 1, 5, 32773]),
        (photometric, colours) in prop::sample::select(vec![(0, 1), (1, 1), (2, 3), (5, 4)]),
        (extra, alpha, planar, rows) in (0..3_u16, 0..3_u16, 1..3_u16, 1..200_u16),
        data in prop::collection::vec(any::<u8>(), 1..300),
    ) {
        let samples = colours + extra;
        let count = 90_u16.div_ceil(rows.max(9)) * if planar == 2 { samples } else { 1 };
        let bits = vec![bits; samples.into()];
        let alphas = vec![alpha; extra.into()];
        let mut tags: Vec<(u16, &[u16])> = vec![(258, &bits)];
        let numbers = [(259, compression), (262, photometric), (277, samples), (278, rows.max(9)), (284, planar)];
        tags.extend(numbers.iter().map(|(tag, value)| (*tag, std::slice::from_ref(value))));
        tags.extend((extra > 0).then_some((338, &alphas[..])));
        let strip = [&[0x80][..], &data.repeat(3)].concat();
        match decode(&tiff(&tags, &vec![strip; count.into()])) {
            Ok((picture, _)) => prop_assert_eq!(picture.dimensions(), (70, 90)),
            Err(failure) => prop_assert_eq!(failure.cause, Cause::Damaged),
        }
    }
}

#[test]
fn the_thumbnail_of_a_large_photograph_is_the_same_by_either_decoder() {
    let saved =
        |options| convert_with_vips(&format!("resize out.jpg[Q=85{options}] 36 --kernel nearest"));
    for (bytes, is_truncated) in
        [(saved(""), false), (saved(",interlace"), false), (saved(""), true)]
    {
        let file = temp_file(&bytes[..bytes.len() - 40 * usize::from(is_truncated)]);
        let mut raster = open(&file, 0, Some(Size::THUMBNAIL), &Limits::default()).unwrap();
        let picture = raster.resize(raster.size().thumbnail()).unwrap();
        assert_eq!((picture.dimensions(), raster.flaw), ((311, 400), is_truncated.then(truncated)));
        let actual = [(152, 197), (159, 197), (152, 203), (159, 203)].map(|at| picture[at].0);
        let mut samples = actual.as_flattened().iter().zip(COLOURS.as_flattened());
        assert!(samples.all(|(a, b)| a.abs_diff(*b) <= 3), "{actual:?}");
    }
}
