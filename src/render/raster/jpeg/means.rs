//! A JPEG at an eighth of its size, from the mean of each block alone. libjpeg walks through every
//! other coefficient one by one, which is most of the cost of a photograph's thumbnail.
//!
//! Only the plain, undamaged kind that cameras write is read here. All else is left to libjpeg.

use super::huffman::{Bits, Table};
use crate::model::Size;

/// Brightness alone, or with two planes of colour, which may be coarser.
pub struct Means {
    pub size: Size,
    planes: Vec<Plane>,
}

struct Plane {
    /// How many blocks it has in one unit of the scan, across and down.
    blocks: [usize; 2],
    quantiser: usize,
    width: usize,
    samples: Vec<u8>,
}

#[derive(Default)]
struct Header<'a> {
    frame: &'a [u8],
    /// The first entry of each table.
    quantisers: [Option<i32>; 4],
    /// For first coefficients, then for the others.
    tables: [[Option<Table>; 4]; 2],
    /// Units from one restart to the next; 0 without any.
    interval: usize,
}

impl Means {
    pub fn read(jpeg: &[u8]) -> Option<Self> {
        let (mut header, mut rest) = (Header::default(), jpeg.strip_prefix(b"\xff\xd8")?);
        loop {
            let &[0xff, marker, high, low] = rest.split_off(..4)? else { return None };
            let body = rest.split_off(..number(high, low).checked_sub(2)?)?;
            match marker {
                0xc0 | 0xc1 => header.frame = body,
                0xc4 => header.add_tables(body)?,
                0xdb => header.add_quantisers(body)?,
                0xdd => header.interval = number(*body.first()?, *body.get(1)?),
                0xda => return header.scan(body, rest),
                0xe0..=0xef | 0xfe => {}
                _ => return None,
            }
        }
    }

    /// Fills `samples` with one grey, or with red, green and blue, for each pixel of a row.
    pub fn row(&self, y: usize, samples: &mut [u8]) {
        let [across, down] = self.planes[0].blocks;
        let row = |n: usize, y: usize| &self.planes[n].samples[y * self.planes[n].width..];
        if self.planes.len() == 1 {
            return samples.copy_from_slice(&row(0, y)[..samples.len()]);
        }
        let colours = row(1, y / down).iter().zip(row(2, y / down));
        let groups = samples.as_chunks_mut().0.chunks_mut(across).zip(row(0, y).chunks(across));
        for ((pixels, lights), (&blue, &red)) in groups.zip(colours) {
            let [blue, red] = [blue, red].map(|sample| i32::from(sample) - 128);
            // JFIF's factors, in 65,536ths.
            let tints = [91_881 * red, -22_554 * blue - 46_802 * red, 116_130 * blue];
            let tints = tints.map(|tint| (tint + 32_768) >> 16);
            for (pixel, &light) in pixels.iter_mut().zip(lights) {
                *pixel = tints.map(|tint| (i32::from(light) + tint).clamp(0, 255) as u8);
            }
        }
    }
}

impl Header<'_> {
    fn add_tables(&mut self, mut body: &[u8]) -> Option<()> {
        while let Some(&place) = body.split_off_first() {
            let counts: &[u8; 16] = body.split_off(..16)?.try_into().ok()?;
            let symbols = body.split_off(..counts.iter().map(|&n| usize::from(n)).sum())?;
            let [kind, number] = halves(place);
            *self.tables.get_mut(kind)?.get_mut(number)? = Some(Table::new(counts, symbols)?);
        }
        Some(())
    }

    fn add_quantisers(&mut self, mut body: &[u8]) -> Option<()> {
        while let Some(&place) = body.split_off_first() {
            // Entries of two bytes are not for pictures of eight bits.
            *self.quantisers.get_mut(usize::from(place))? = Some(body.split_off(..64)?[0].into());
        }
        Some(())
    }

    fn scan(&self, scan: &[u8], data: &[u8]) -> Option<Means> {
        let (&[8, h1, h0, w1, w0, _], components) = self.frame.split_first_chunk()? else {
            return None;
        };
        let (components, selectors) = (components.as_chunks::<3>().0, scan.get(1..)?);
        let selectors = selectors.strip_suffix(&[0, 63, 0])?.as_chunks::<2>().0;
        if !components.iter().map(|it| it[0]).eq(selectors.iter().map(|it| it[0])) {
            return None;
        }
        let first = match *components {
            [_] => [1, 1],
            [[_, first @ (0x11 | 0x12 | 0x21 | 0x22), _], [_, 0x11, _], [_, 0x11, _]] => {
                halves(first)
            }
            _ => return None,
        };
        let [width, height] = [number(w1, w0), number(h1, h0)].map(|side| side.div_ceil(8));
        let units = [width.div_ceil(first[0]), height.div_ceil(first[1])];
        // Each block takes two bits at least, so a false size cannot ask for much memory.
        if !(1..data.len() * 4).contains(&(width * height)) {
            return None;
        }
        let plane = |(blocks, component): ([usize; 2], &[u8; 3])| {
            let (width, quantiser) = (units[0] * blocks[0], component[2].into());
            Plane { blocks, quantiser, width, samples: vec![0; width * units[1] * blocks[1]] }
        };
        let blocks = [first, [1, 1], [1, 1]];
        let mut planes: Vec<Plane> = blocks.into_iter().zip(components).map(plane).collect();
        self.decode(&mut planes, selectors, units, data)?;
        Some(Means { size: Size::new(width as u32, height as u32), planes })
    }

    fn decode(
        &self,
        planes: &mut [Plane],
        selectors: &[[u8; 2]],
        [across, down]: [usize; 2],
        mut data: &[u8],
    ) -> Option<()> {
        let coding = planes.iter().zip(selectors).map(|(plane, &[_, tables])| {
            let table = |kind: usize| self.tables[kind].get(halves(tables)[kind])?.as_ref();
            Some((table(0)?, table(1)?, (*self.quantisers.get(plane.quantiser)?)?))
        });
        let coding: Vec<_> = coding.collect::<Option<_>>()?;
        let interval = if self.interval == 0 { across * down } else { self.interval };
        let mut units = (0..down).flat_map(|y| (0..across).map(move |x| (x, y))).peekable();
        let mut stretch = Vec::with_capacity(data.len());
        while units.peek().is_some() {
            unstuff(&mut data, &mut stretch)?;
            let (mut bits, mut levels) = (Bits::new(&stretch), [0_i32; 3]);
            for (x, y) in units.by_ref().take(interval) {
                let each = planes.iter_mut().zip(&coding).zip(&mut levels);
                for ((plane, (first, others, quantiser)), level) in each {
                    let [wide, high] = plane.blocks;
                    for y in y * high..(y + 1) * high {
                        for sample in &mut plane.samples[y * plane.width + x * wide..][..wide] {
                            *level = level.wrapping_add(first.difference(&mut bits)?);
                            others.skip(&mut bits)?;
                            let mean = level.wrapping_mul(*quantiser).saturating_add(4) >> 3;
                            *sample = (mean + 128).clamp(0, 255) as u8;
                        }
                    }
                }
            }
            // A damaged stretch seldom ends just where its bytes do.
            if bits.used() != stretch.len() {
                return None;
            }
        }
        Some(())
    }
}

/// Takes the coded bytes up to the next marker, without the zero that follows each 0xFF.
fn unstuff(data: &mut &[u8], stretch: &mut Vec<u8>) -> Option<()> {
    stretch.clear();
    loop {
        stretch.extend(data.split_off(..memchr::memchr(0xff, data)?)?);
        match data.split_off(..2)? {
            [_, 0] => stretch.push(0xff),
            [_, 0xd0..=0xd7 | 0xd9] => return Some(()),
            _ => return None,
        }
    }
}

fn number(high: u8, low: u8) -> usize {
    u16::from_be_bytes([high, low]).into()
}

fn halves(byte: u8) -> [usize; 2] {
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

    /// Slopes of colour under `grain`, with one sample of colour for each `coarse` pixels.
    fn photograph(
        size: [usize; 2],
        grain: &[u8],
        quality: u8,
        coarse: Option<(u8, u8)>,
    ) -> Vec<u8> {
        let (space, channels) =
            coarse.map_or((ColorSpace::JCS_GRAYSCALE, 1), |_| (ColorSpace::JCS_RGB, 3));
        let sample = |n: usize| {
            let (pixel, channel) = (n / channels, n % channels);
            let slope = [pixel % size[0], pixel / size[0], 70][channel] / 2;
            (slope + usize::from(grain[pixel % grain.len()]) * 3 / 4) as u8
        };
        let mut encoder = Compress::new(space);
        encoder.set_fastest_defaults();
        encoder.set_size(size[0], size[1]);
        encoder.set_quality(quality.into());
        encoder.set_optimize_coding(grain.len().is_multiple_of(2));
        coarse.inspect(|&coarse| encoder.set_chroma_sampling_pixel_sizes(coarse, coarse));
        let mut started = encoder.start_compress(Vec::new()).unwrap();
        let samples: Vec<u8> = (0..size[0] * size[1] * channels).map(sample).collect();
        started.write_scanlines(&samples).unwrap();
        started.finish().unwrap()
    }

    /// The greatest difference from what libjpeg reads at an eighth of the size.
    fn distance(jpeg: &[u8]) -> u8 {
        let (means, mut decoder) = (Means::read(jpeg).unwrap(), Decompress::new_mem(jpeg).unwrap());
        decoder.scale(1);
        let mut decoder =
            if means.planes.len() == 1 { decoder.grayscale() } else { decoder.rgb() }.unwrap();
        assert_eq!(means.size, Size::new(decoder.width() as u32, decoder.height() as u32));
        let theirs: Vec<u8> = decoder.read_scanlines().unwrap();
        let mut ours = vec![0; theirs.len()];
        let rows = ours.chunks_mut(theirs.len() / decoder.height());
        rows.enumerate().for_each(|(y, row)| means.row(y, row));
        ours.iter().zip(theirs).map(|(a, b)| a.abs_diff(b)).max().unwrap()
    }

    #[test]
    fn restarts_are_followed_and_a_progressive_file_is_left_to_libjpeg() {
        let folder = tempfile::tempdir().unwrap();
        let plain = photograph([90, 70], &[0, 200, 31], 90, Some((1, 1)));
        std::fs::write(folder.path().join("in.jpg"), plain).unwrap();
        let saved = |options: &str| {
            let mut vips = Command::new("vips");
            vips.args(["copy", "in.jpg", &format!("out.jpg[Q=95,{options}]")]);
            assert!(vips.current_dir(&folder).status().unwrap().success());
            std::fs::read(folder.path().join("out.jpg")).unwrap()
        };
        assert_eq!(distance(&saved("restart-interval=5")), 0);
        assert!(Means::read(&saved("interlace")).is_none());
    }

    proptest! {
        #![proptest_config(Config {
            rng_seed: RngSeed::Fixed(1992), failure_persistence: None, ..Config::default()
        })]

        #[test]
        fn the_means_are_libjpegs(
            size in [1..100_usize, 1..100_usize],
            grain in prop::collection::vec(any::<u8>(), 1..300),
            quality in 50..=100_u8,
            coarse in prop::option::of((1..3_u8, 1..3_u8)),
        ) {
            // Where colour is coarser, libjpeg spreads it smoothly and this module in squares.
            let allowed = if coarse.is_some_and(|coarse| coarse != (1, 1)) { 10 } else { 0 };
            prop_assert!(distance(&photograph(size, &grain, quality, coarse)) <= allowed);
        }

        #[test]
        fn a_cut_file_is_refused_and_a_damaged_one_has_every_row(at: prop::sample::Index, byte: u8) {
            let mut jpeg = photograph([40, 24], &[9, 250, 77], 80, Some((2, 2)));
            let at = at.index(jpeg.len());
            prop_assert!(Means::read(&jpeg[..at]).is_none());
            jpeg[at] = byte;
            if let Some(means) = Means::read(&jpeg) {
                let mut row = vec![0; means.size.width as usize * means.planes.len()];
                (0..means.size.height as usize).for_each(|y| means.row(y, &mut row));
            }
        }
    }
}
