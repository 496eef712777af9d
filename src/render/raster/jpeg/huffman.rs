//! JPEG's Huffman codes, arranged to pass over the coefficients of a block without working them out.

/// How many bits one step looks at. Two tables of this size stay in the first cache.
const WIDTH: u32 = 11;
const COEFFICIENTS: u8 = 64;

/// Bits from their most significant on. Past the end of `bytes` they are zeros.
pub struct Bits<'a> {
    bytes: &'a [u8],
    next: usize,
    held: u64,
    /// Of `held`. Between symbols, never fewer than the longest code has.
    count: u32,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut bits = Self { bytes, next: 0, held: 0, count: 0 };
        bits.take(0);
        bits
    }

    /// How many bytes have been begun.
    pub fn used(&self) -> usize {
        self.next - self.count as usize / 8
    }

    /// Drops up to 31 bits, and returns what was held before.
    #[inline(always)]
    fn take(&mut self, count: u8) -> u64 {
        let word = self.bytes.get(self.next..self.next + 8).and_then(|word| word.try_into().ok());
        let word = word.unwrap_or_else(|| padded(self.bytes, self.next));
        let held = self.held | u64::from_be_bytes(word) >> self.count;
        self.next += (63 - self.count as usize) / 8;
        (self.held, self.count) = (held << count, (self.count | 56) - u32::from(count));
        held
    }

    fn index(&self) -> usize {
        (self.held >> (64 - WIDTH)) as usize
    }
}

#[cold]
fn padded(bytes: &[u8], from: usize) -> [u8; 8] {
    std::array::from_fn(|n| bytes.get(from + n).copied().unwrap_or(0))
}

#[derive(Clone, Copy)]
struct Code {
    /// Its bits, at the top of sixteen.
    start: u16,
    length: u8,
    /// Four bits that count zero coefficients, and four that give the length of the next value.
    symbol: u8,
}

impl Code {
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

/// All the codes that lie whole in `WIDTH` bits, with their values.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Stride {
    bits: u8,
    coefficients: u8,
    /// Those before the last code. If they fill the block, the last codes are the next block's.
    leading: u8,
}

pub struct Table {
    /// In rising order.
    codes: Vec<Code>,
    short: Box<[Option<Code>; 1 << WIDTH]>,
    strides: Box<[Stride; 1 << WIDTH]>,
}

impl Table {
    /// From the number of codes of each length, and their symbols.
    pub fn new(counts: &[u8; 16], symbols: &[u8]) -> Option<Self> {
        let lengths =
            (1..).zip(counts).flat_map(|(n, &count)| std::iter::repeat_n(n, count.into()));
        let (mut codes, mut start) = (Vec::new(), 0_u32);
        for (length, &symbol) in lengths.zip(symbols) {
            codes.push(Code { start: start.try_into().ok()?, length, symbol });
            start += 1 << (16 - length);
        }
        let short: [_; 1 << WIDTH] = std::array::from_fn(|index| {
            find(&codes, (index << (16 - WIDTH)) as u16).filter(|it| u32::from(it.length) <= WIDTH)
        });
        let strides = Box::new(std::array::from_fn(|index| stride(&short, index)));
        Some(Self { codes, short: Box::new(short), strides })
    }

    #[inline(always)]
    fn code(&self, bits: &Bits<'_>) -> Option<Code> {
        self.short[bits.index()].or_else(|| find(&self.codes, (bits.held >> 48) as u16))
    }

    /// How a block's first coefficient differs from that of the block before.
    #[inline(always)]
    pub fn difference(&self, bits: &mut Bits<'_>) -> Option<i32> {
        let code = self.code(bits).filter(|code| code.symbol < 16)?;
        let value = ((bits.take(code.bits_with_value()) << code.length) >> 48) as i32;
        let (value, range) = (value >> (16 - code.symbol), 1 << code.symbol);
        Some(if value < range / 2 { value + 1 - range } else { value })
    }

    /// Passes over the other 63.
    #[inline(always)]
    pub fn skip(&self, bits: &mut Bits<'_>) -> Option<()> {
        let mut passed = 1;
        while passed < COEFFICIENTS {
            let stride = self.strides[bits.index()];
            if passed + stride.leading < COEFFICIENTS {
                bits.take(stride.bits);
                passed += stride.coefficients;
            } else {
                let code = self.code(bits)?;
                bits.take(code.bits_with_value());
                passed += code.coefficients();
            }
        }
        Some(())
    }
}

#[inline(never)]
fn find(codes: &[Code], bits: u16) -> Option<Code> {
    let code = codes[..codes.partition_point(|code| code.start <= bits)].last()?;
    ((bits - code.start) >> (16 - code.length) == 0).then_some(*code)
}

fn stride(short: &[Option<Code>; 1 << WIDTH], index: usize) -> Stride {
    // With no code in it, a stride fits no block.
    let mut stride = Stride { bits: 0, coefficients: 0, leading: COEFFICIENTS };
    while stride.coefficients < COEFFICIENTS
        && let Some(code) = short[(index << stride.bits) % (1 << WIDTH)]
        && u32::from(stride.bits + code.length) <= WIDTH
    {
        stride = Stride {
            bits: stride.bits + code.bits_with_value(),
            coefficients: stride.coefficients + code.coefficients(),
            leading: stride.coefficients,
        };
    }
    stride
}
