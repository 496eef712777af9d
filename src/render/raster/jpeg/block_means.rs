//! Decodes a JPEG at an eighth of its size from each block's mean (its DC coefficient) alone.
//! libjpeg decodes all other coefficients too, which is most of the cost of a photograph's
//! thumbnail.
//!
//! Only undamaged sequential files, as cameras write them, are read here. The rest go to libjpeg.

use super::huffman::{BitReader, HuffmanTable};
use crate::model::Size;

/// A luma plane, alone or with two chroma planes, which may be subsampled.
pub(super) struct BlockMeans {
    pub(super) size: Size,
    planes: Vec<Plane>,
}

struct Plane {
    /// Its blocks per MCU (minimum coded unit), across and down.
    blocks: [usize; 2],
    quantiser: usize,
    width: usize,
    samples: Vec<u8>,
}

#[derive(Default)]
struct JpegHeader<'a> {
    frame: &'a [u8],
    /// The DC entry of each quantisation table.
    quantisers: [Option<i32>; 4],
    /// The DC tables, then the AC tables.
    tables: [[Option<HuffmanTable>; 4]; 2],
    /// MCUs between restart markers; 0 if there are none.
    restart_interval: usize,
}

impl BlockMeans {
    pub(super) fn decode(jpeg: &[u8]) -> Option<Self> {
        let mut header = JpegHeader::default();
        let mut rest = jpeg.strip_prefix(b"\xff\xd8")?;
        loop {
            let &[0xff, marker, high, low] = rest.split_off(..4)? else { return None };
            let body = rest.split_off(..u16_be(high, low).checked_sub(2)?)?;
            match marker {
                0xc0 | 0xc1 => header.frame = body,
                0xc4 => header.add_tables(body)?,
                0xdb => header.add_quantisers(body)?,
                0xdd => header.restart_interval = u16_be(*body.first()?, *body.get(1)?),
                0xda => return header.decode_scan(body, rest),
                0xe0..=0xef | 0xfe => {}
                _ => return None,
            }
        }
    }

    /// Fills `samples` with one grey sample, or with red, green and blue, for each pixel of row
    /// `y`.
    pub(super) fn row(&self, y: usize, samples: &mut [u8]) {
        let [across, down] = self.planes[0].blocks;
        let row = |n: usize, y: usize| &self.planes[n].samples[y * self.planes[n].width..];
        if self.planes.len() == 1 {
            return samples.copy_from_slice(&row(0, y)[..samples.len()]);
        }
        let chroma = row(1, y / down).iter().zip(row(2, y / down));
        let groups = samples.as_chunks_mut().0.chunks_mut(across).zip(row(0, y).chunks(across));
        for ((pixels, lumas), (&blue, &red)) in groups.zip(chroma) {
            let [blue, red] = [blue, red].map(|sample| i32::from(sample) - 128);
            // JFIF's factors, in 65,536ths.
            let offsets = [91_881 * red, -22_554 * blue - 46_802 * red, 116_130 * blue];
            let offsets = offsets.map(|offset| (offset + 32_768) >> 16);
            for (pixel, &luma) in pixels.iter_mut().zip(lumas) {
                *pixel = offsets.map(|offset| (i32::from(luma) + offset).clamp(0, 255) as u8);
            }
        }
    }
}

impl JpegHeader<'_> {
    fn add_tables(&mut self, mut body: &[u8]) -> Option<()> {
        while let Some(&table_id) = body.split_off_first() {
            let counts: &[u8; 16] = body.split_off(..16)?.try_into().ok()?;
            let symbols = body.split_off(..counts.iter().map(|&n| usize::from(n)).sum())?;
            let [kind, number] = nibbles(table_id);
            *self.tables.get_mut(kind)?.get_mut(number)? =
                Some(HuffmanTable::new(counts, symbols)?);
        }
        Some(())
    }

    fn add_quantisers(&mut self, mut body: &[u8]) -> Option<()> {
        while let Some(&table_id) = body.split_off_first() {
            // 16-bit entries are not used for 8-bit pictures.
            *self.quantisers.get_mut(usize::from(table_id))? =
                Some(body.split_off(..64)?[0].into());
        }
        Some(())
    }

    fn decode_scan(&self, scan: &[u8], data: &[u8]) -> Option<BlockMeans> {
        let (&[8, h1, h0, w1, w0, _], components) = self.frame.split_first_chunk()? else {
            return None;
        };
        let components = components.as_chunks::<3>().0;
        let selectors = scan.get(1..)?;
        let selectors = selectors.strip_suffix(&[0, 63, 0])?.as_chunks::<2>().0;
        if !components.iter().map(|it| it[0]).eq(selectors.iter().map(|it| it[0])) {
            return None;
        }
        let luma_blocks = match *components {
            [_] => [1, 1],
            [[_, luma_blocks @ (0x11 | 0x12 | 0x21 | 0x22), _], [_, 0x11, _], [_, 0x11, _]] => {
                nibbles(luma_blocks)
            }
            _ => return None,
        };
        let [width, height] = [u16_be(w1, w0), u16_be(h1, h0)].map(|side| side.div_ceil(8));
        let mcus = [width.div_ceil(luma_blocks[0]), height.div_ceil(luma_blocks[1])];
        // Each block takes at least two bits, so a forged size cannot allocate much memory.
        if !(1..data.len() * 4).contains(&(width * height)) {
            return None;
        }
        let plane = |(blocks, component): ([usize; 2], &[u8; 3])| {
            let width = mcus[0] * blocks[0];
            let quantiser = component[2].into();
            Plane { blocks, quantiser, width, samples: vec![0; width * mcus[1] * blocks[1]] }
        };
        let blocks = [luma_blocks, [1, 1], [1, 1]];
        let mut planes: Vec<Plane> = blocks.into_iter().zip(components).map(plane).collect();
        self.decode_planes(&mut planes, selectors, mcus, data)?;
        Some(BlockMeans { size: Size::new(width as u32, height as u32), planes })
    }

    fn decode_planes(
        &self,
        planes: &mut [Plane],
        selectors: &[[u8; 2]],
        [across, down]: [usize; 2],
        mut data: &[u8],
    ) -> Option<()> {
        let coding = planes.iter().zip(selectors).map(|(plane, &[_, tables])| {
            let table = |kind: usize| self.tables[kind].get(nibbles(tables)[kind])?.as_ref();
            Some((table(0)?, table(1)?, (*self.quantisers.get(plane.quantiser)?)?))
        });
        let coding: Vec<_> = coding.collect::<Option<_>>()?;
        let restart_interval =
            if self.restart_interval == 0 { across * down } else { self.restart_interval };
        let mut mcus = (0..down).flat_map(|y| (0..across).map(move |x| (x, y))).peekable();
        let mut segment = Vec::with_capacity(data.len());
        while mcus.peek().is_some() {
            unstuff(&mut data, &mut segment)?;
            let mut bits = BitReader::new(&segment);
            let mut predictors = [0_i32; 3];
            for (x, y) in mcus.by_ref().take(restart_interval) {
                let components = planes.iter_mut().zip(&coding).zip(&mut predictors);
                for ((plane, (dc_table, ac_table, quantiser)), predictor) in components {
                    let [blocks_across, blocks_down] = plane.blocks;
                    for y in y * blocks_down..(y + 1) * blocks_down {
                        for sample in &mut plane.samples[y * plane.width + x * blocks_across..]
                            [..blocks_across]
                        {
                            *predictor =
                                predictor.wrapping_add(dc_table.read_dc_difference(&mut bits)?);
                            ac_table.skip_ac(&mut bits)?;
                            let mean = predictor.wrapping_mul(*quantiser).saturating_add(4) >> 3;
                            *sample = (mean + 128).clamp(0, 255) as u8;
                        }
                    }
                }
            }
            // A damaged segment rarely ends exactly where its bytes do.
            if bits.bytes_consumed() != segment.len() {
                return None;
            }
        }
        Some(())
    }
}

/// Copies the entropy-coded bytes up to the next marker, without the zero after each 0xFF.
fn unstuff(data: &mut &[u8], segment: &mut Vec<u8>) -> Option<()> {
    segment.clear();
    loop {
        segment.extend(data.split_off(..memchr::memchr(0xff, data)?)?);
        match data.split_off(..2)? {
            [_, 0] => segment.push(0xff),
            [_, 0xd0..=0xd7 | 0xd9] => return Some(()),
            _ => return None,
        }
    }
}

fn u16_be(high: u8, low: u8) -> usize {
    u16::from_be_bytes([high, low]).into()
}

fn nibbles(byte: u8) -> [usize; 2] {
    [byte >> 4, byte & 15].map(usize::from)
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use mozjpeg::{ColorSpace, Compress, Decompress};
    use proptest::{
        prelude::*,
        test_runner::{Config, RngSeed},
    };

    use super::*;

    /// Colour gradients under `grain`, with one chroma sample for each `subsampling` pixels.
    fn photograph(
        size: [usize; 2],
        grain: &[u8],
        quality: u8,
        subsampling: Option<(u8, u8)>,
    ) -> Vec<u8> {
        let (space, channels) =
            subsampling.map_or((ColorSpace::JCS_GRAYSCALE, 1), |_| (ColorSpace::JCS_RGB, 3));
        let sample = |n: usize| {
            let pixel = n / channels;
            let channel = n % channels;
            let slope = [pixel % size[0], pixel / size[0], 70][channel] / 2;
            (slope + usize::from(grain[pixel % grain.len()]) * 3 / 4) as u8
        };
        let mut encoder = Compress::new(space);
        encoder.set_fastest_defaults();
        encoder.set_size(size[0], size[1]);
        encoder.set_quality(quality.into());
        encoder.set_optimize_coding(grain.len().is_multiple_of(2));
        subsampling.inspect(|&subsampling| {
            encoder.set_chroma_sampling_pixel_sizes(subsampling, subsampling)
        });
        let mut started = encoder.start_compress(Vec::new()).unwrap();
        let samples: Vec<u8> = (0..size[0] * size[1] * channels).map(sample).collect();
        started.write_scanlines(&samples).unwrap();
        started.finish().unwrap()
    }

    /// The largest difference from what libjpeg decodes at an eighth of the size.
    fn max_difference(jpeg: &[u8]) -> u8 {
        let means = BlockMeans::decode(jpeg).unwrap();
        let mut decoder = Decompress::new_mem(jpeg).unwrap();
        decoder.scale(1);
        let mut decoder =
            if means.planes.len() == 1 { decoder.grayscale() } else { decoder.rgb() }.unwrap();
        assert_eq!(means.size, Size::new(decoder.width() as u32, decoder.height() as u32));
        let expected: Vec<u8> = decoder.read_scanlines().unwrap();
        let mut actual = vec![0; expected.len()];
        let rows = actual.chunks_mut(expected.len() / decoder.height());
        rows.enumerate().for_each(|(y, row)| means.row(y, row));
        actual.iter().zip(expected).map(|(a, b)| a.abs_diff(b)).max().unwrap()
    }

    #[test]
    fn restart_markers_are_followed_and_a_progressive_file_is_left_to_libjpeg() {
        let folder = tempfile::tempdir().unwrap();
        let plain = photograph([90, 70], &[0, 200, 31], 90, Some((1, 1)));
        std::fs::write(folder.path().join("in.jpg"), plain).unwrap();
        let saved = |options: &str| {
            let mut vips = Command::new("vips");
            vips.args(["copy", "in.jpg", &format!("out.jpg[Q=95,{options}]")]);
            assert!(vips.current_dir(&folder).status().unwrap().success());
            std::fs::read(folder.path().join("out.jpg")).unwrap()
        };
        assert_eq!(max_difference(&saved("restart-interval=5")), 0);
        assert!(BlockMeans::decode(&saved("interlace")).is_none());
    }

    proptest! {
        #![proptest_config(Config {
            rng_seed: RngSeed::Fixed(1992), failure_persistence: None, ..Config::default()
        })]

        #[test]
        fn block_means_match_libjpeg(
            size in [1..100_usize, 1..100_usize],
            grain in prop::collection::vec(any::<u8>(), 1..300),
            quality in 50..=100_u8,
            subsampling in prop::option::of((1..3_u8, 1..3_u8)),
        ) {
            // libjpeg interpolates subsampled chroma, and this module repeats it.
            let allowed = if subsampling.is_some_and(|step| step != (1, 1)) { 10 } else { 0 };
            let jpeg = photograph(size, &grain, quality, subsampling);
            prop_assert!(max_difference(&jpeg) <= allowed);
        }

        #[test]
        fn a_truncated_file_is_rejected_and_a_damaged_one_has_every_row(
            at: prop::sample::Index,
            byte: u8,
        ) {
            let mut jpeg = photograph([40, 24], &[9, 250, 77], 80, Some((2, 2)));
            let at = at.index(jpeg.len());
            prop_assert!(BlockMeans::decode(&jpeg[..at]).is_none());
            jpeg[at] = byte;
            if let Some(means) = BlockMeans::decode(&jpeg) {
                let mut row = vec![0; means.size.width as usize * means.planes.len()];
                (0..means.size.height as usize).for_each(|y| means.row(y, &mut row));
            }
        }
    }
}
