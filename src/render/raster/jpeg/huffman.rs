//! JPEG Huffman decoding, arranged to skip a block's AC coefficients without computing them.

/// The number of bits in one table lookup. Two tables of this size fit in the L1 cache.
const LOOKUP_BITS: u32 = 11;
const COEFFICIENTS: u8 = 64;

/// Reads bits, most significant first. Past the end of `bytes` they are zeros.
pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    next: usize,
    buffer: u64,
    /// Valid bits in `buffer`. Between symbols, never fewer than the longest code has.
    count: u32,
}

impl<'a> BitReader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let mut bits = Self { bytes, next: 0, buffer: 0, count: 0 };
        bits.take(0);
        bits
    }

    /// Counts a partly read byte too.
    pub(super) fn bytes_consumed(&self) -> usize {
        self.next - self.count as usize / 8
    }

    /// Consumes up to 31 bits, and returns the buffer as it was before.
    #[inline(always)]
    fn take(&mut self, count: u8) -> u64 {
        let word = self.bytes.get(self.next..self.next + 8).and_then(|word| word.try_into().ok());
        let word = word.unwrap_or_else(|| read_padded(self.bytes, self.next));
        let buffer = self.buffer | u64::from_be_bytes(word) >> self.count;
        self.next += (63 - self.count as usize) / 8;
        (self.buffer, self.count) = (buffer << count, (self.count | 56) - u32::from(count));
        buffer
    }

    fn index(&self) -> usize {
        (self.buffer >> (64 - LOOKUP_BITS)) as usize
    }
}

#[cold]
fn read_padded(bytes: &[u8], from: usize) -> [u8; 8] {
    std::array::from_fn(|n| bytes.get(from + n).copied().unwrap_or(0))
}

#[derive(Clone, Copy)]
struct HuffmanCode {
    /// The code's bits, left-aligned in sixteen.
    start: u16,
    length: u8,
    /// The high nibble counts zero coefficients, and the low one is the next value's length.
    symbol: u8,
}

impl HuffmanCode {
    fn bits_with_value(self) -> u8 {
        self.length + (self.symbol & 15)
    }

    fn coefficients(self) -> u8 {
        match (self.symbol >> 4, self.symbol & 15) {
            (0..15, 0) => COEFFICIENTS,
            (zeros, _) => zeros + 1,
        }
    }
}

/// All the codes that fit completely in `LOOKUP_BITS` bits, with their values.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct CodeRun {
    bits: u8,
    coefficients: u8,
    /// The coefficients before the last code. If they fill the block, the last codes belong to the
    /// next block.
    leading: u8,
}

pub(super) struct HuffmanTable {
    /// In ascending order.
    codes: Vec<HuffmanCode>,
    short_codes: Box<[Option<HuffmanCode>; 1 << LOOKUP_BITS]>,
    runs: Box<[CodeRun; 1 << LOOKUP_BITS]>,
}

impl HuffmanTable {
    /// From the number of codes of each length, and their symbols.
    pub(super) fn new(counts: &[u8; 16], symbols: &[u8]) -> Option<Self> {
        let lengths =
            (1..).zip(counts).flat_map(|(n, &count)| std::iter::repeat_n(n, count.into()));
        let mut codes = Vec::new();
        let mut start = 0_u32;
        for (length, &symbol) in lengths.zip(symbols) {
            codes.push(HuffmanCode { start: start.try_into().ok()?, length, symbol });
            start += 1 << (16 - length);
        }
        let short_codes: [_; 1 << LOOKUP_BITS] = std::array::from_fn(|index| {
            find_code(&codes, (index << (16 - LOOKUP_BITS)) as u16)
                .filter(|it| u32::from(it.length) <= LOOKUP_BITS)
        });
        let runs = Box::new(std::array::from_fn(|index| build_run(&short_codes, index)));
        Some(Self { codes, short_codes: Box::new(short_codes), runs })
    }

    #[inline(always)]
    fn code(&self, bits: &BitReader<'_>) -> Option<HuffmanCode> {
        self.short_codes[bits.index()]
            .or_else(|| find_code(&self.codes, (bits.buffer >> 48) as u16))
    }

    /// Reads the difference between a block's DC coefficient and the previous block's.
    #[inline(always)]
    pub(super) fn read_dc_difference(&self, bits: &mut BitReader<'_>) -> Option<i32> {
        let code = self.code(bits).filter(|code| code.symbol < 16)?;
        let value = ((bits.take(code.bits_with_value()) << code.length) >> 48) as i32;
        let value = value >> (16 - code.symbol);
        let range = 1 << code.symbol;
        Some(if value < range / 2 { value + 1 - range } else { value })
    }

    /// Skips the block's 63 AC coefficients.
    #[inline(always)]
    pub(super) fn skip_ac(&self, bits: &mut BitReader<'_>) -> Option<()> {
        let mut skipped = 1;
        while skipped < COEFFICIENTS {
            let run = self.runs[bits.index()];
            if skipped + run.leading < COEFFICIENTS {
                bits.take(run.bits);
                skipped += run.coefficients;
            } else {
                let code = self.code(bits)?;
                bits.take(code.bits_with_value());
                skipped += code.coefficients();
            }
        }
        Some(())
    }
}

#[inline(never)]
fn find_code(codes: &[HuffmanCode], bits: u16) -> Option<HuffmanCode> {
    let code = codes[..codes.partition_point(|code| code.start <= bits)].last()?;
    ((bits - code.start) >> (16 - code.length) == 0).then_some(*code)
}

fn build_run(short_codes: &[Option<HuffmanCode>; 1 << LOOKUP_BITS], index: usize) -> CodeRun {
    // A run without any code must fit no block.
    let mut run = CodeRun { bits: 0, coefficients: 0, leading: COEFFICIENTS };
    while run.coefficients < COEFFICIENTS
        && let Some(code) = short_codes[(index << run.bits) % (1 << LOOKUP_BITS)]
        && u32::from(run.bits + code.length) <= LOOKUP_BITS
    {
        run = CodeRun {
            bits: run.bits + code.bits_with_value(),
            coefficients: run.coefficients + code.coefficients(),
            leading: run.coefficients,
        };
    }
    run
}
