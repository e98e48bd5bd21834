// Unpacks Zstandard frames (RFC 8878), which Node 20 cannot. Dictionaries are not supported.

interface Entry {
  symbol: number;
  bits: number;
  base: number;
}

/** Indexed by the state, or by the next `log` bits of a Huffman stream. */
interface Table {
  log: number;
  entries: Entry[];
}

const MAGIC = 0xfd2fb528;
const highBit = (value: number): number => 31 - Math.clz32(value);
const times = (count: number, value: number): number[] => new Array<number>(count).fill(value);

const LITERAL_BITS = [
  ...times(16, 0),
  1,
  1,
  1,
  1,
  2,
  2,
  3,
  3,
  4,
  6,
  7,
  8,
  9,
  10,
  11,
  12,
  13,
  14,
  15,
  16,
];
const MATCH_BITS = [
  ...times(32, 0),
  1,
  1,
  1,
  1,
  2,
  2,
  3,
  3,
  4,
  4,
  5,
  7,
  8,
  9,
  10,
  11,
  12,
  13,
  14,
  15,
  16,
];
const basesOf = (widths: number[], first: number): number[] =>
  widths.map((_, code) => widths.slice(0, code).reduce((sum, bits) => sum + 2 ** bits, first));
const LITERAL_BASES = basesOf(LITERAL_BITS, 0);
const MATCH_BASES = basesOf(MATCH_BITS, 3);

/** For literal lengths, offsets and match lengths. */
const PREDEFINED: [log: number, counts: number[]][] = [
  [6, [4, 3, ...times(11, 2), 1, 1, 1, ...times(9, 2), 3, 2, ...times(5, 1), ...times(4, -1)]],
  [5, [...times(6, 1), 2, 2, 2, ...times(15, 1), ...times(5, -1)]],
  [6, [1, 4, 3, ...times(6, 2), ...times(37, 1), ...times(7, -1)]],
];

function check(holds: unknown): asserts holds {
  if (!holds) throw new RangeError('The Zstandard data are damaged.');
}

/** Bits outside the bytes are zero. */
function bitsAt(bytes: Uint8Array, position: number, count: number): number {
  let value = 0;
  for (let bit = position + count - 1; bit >= position; bit--) {
    value = 2 * value + (((bytes[bit >> 3] ?? 0) >> (bit & 7)) & 1);
  }
  return value;
}

class Forward {
  position = 0;

  constructor(private readonly data: Uint8Array) {}

  bits(count: number): number {
    this.position += count;
    check(this.position < 8 * this.data.length + 8);
    return bitsAt(this.data, this.position - count, count);
  }

  /** From the next whole byte; without a count, all the rest. */
  bytes(count?: number): Uint8Array {
    const start = Math.ceil(this.position / 8);
    const end = count === undefined ? this.data.length : start + count;
    check(end <= this.data.length);
    this.position = 8 * end;
    return this.data.subarray(start, end);
  }
}

class Backward {
  position: number;

  constructor(readonly data: Uint8Array) {
    this.position = 8 * (data.length - 1) + highBit(data[data.length - 1]);
  }

  bits(count: number): number {
    return bitsAt(this.data, (this.position -= count), count);
  }
}

function stateTable(log: number, counts: number[]): Table {
  const size = 2 ** log;
  const symbols = times(size, 0);
  let [end, at] = [size, 0];
  counts.forEach((count, symbol) => count < 0 && (symbols[--end] = symbol));
  counts.forEach((count, symbol) => {
    for (let placed = 0; placed < count; placed++) {
      symbols[at] = symbol;
      do at = (at + size / 2 + size / 8 + 3) % size;
      while (at >= end);
    }
  });
  const next = counts.map(Math.abs);
  const entries = symbols.map((symbol) => {
    const bits = log - highBit(next[symbol]);
    return { symbol, bits, base: (next[symbol]++ << bits) - size };
  });
  return { log, entries };
}

function readStateTable(input: Forward): Table {
  const log = 5 + input.bits(4);
  check(log <= 9);
  const counts: number[] = [];
  for (let left = 2 ** log; left > 0;) {
    const width = highBit(left + 1);
    const shortValues = 2 ** (width + 1) - left - 2;
    let value = input.bits(width);
    if (value >= shortValues && input.bits(1)) value += 2 ** width - shortValues;
    counts.push(value - 1);
    left -= Math.abs(value - 1);
    for (let zeros = value === 1 ? 3 : 0; zeros === 3;)
      counts.push(...times((zeros = input.bits(2)), 0));
  }
  input.bytes(0);
  return stateTable(log, counts);
}

function readWeights(input: Forward): number[] {
  const header = input.bits(8);
  if (header >= 128) {
    const packed = [...input.bytes(Math.ceil((header - 127) / 2))];
    return packed.flatMap((byte) => [byte >> 4, byte & 15]).slice(0, header - 127);
  }
  const part = new Forward(input.bytes(header));
  const { log, entries } = readStateTable(part);
  const stream = new Backward(part.bytes());
  const states = [stream.bits(log), stream.bits(log)];
  const weights: number[] = [];
  for (let turn = 0; ; turn = 1 - turn) {
    const { symbol, bits, base } = entries[states[turn]];
    check(weights.push(symbol) < 256);
    states[turn] = base + stream.bits(bits);
    if (stream.position < 0) return [...weights, entries[states[1 - turn]].symbol];
  }
}

function readHuffmanTable(input: Forward): Table {
  const weights = readWeights(input);
  const total = weights.reduce((sum, weight) => sum + (weight && 2 ** (weight - 1)), 0);
  const log = highBit(total) + 1;
  check(log <= 11);
  weights.push(highBit(2 ** log - total) + 1);
  const entries = [...weights.entries()]
    .filter(([, weight]) => weight > 0)
    .sort((a, b) => a[1] - b[1])
    .flatMap(([symbol, weight]) =>
      new Array<Entry>(2 ** (weight - 1)).fill({ symbol, bits: log + 1 - weight, base: 0 }),
    );
  return { log, entries };
}

/** Grows as it is filled, so that a size which a header only claims takes no memory. */
class Output {
  private bytes = Buffer.alloc(0);
  private length = 0;

  constructor(private readonly mostBytes: number) {}

  get whole(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  add(part: Uint8Array): void {
    const start = this.extend(part.length);
    this.bytes.set(part, start);
  }

  /** The source may run on into the copy. */
  repeat(offset: number, count: number): void {
    check(offset > 0 && offset <= this.length);
    const start = this.extend(count);
    if (count > 0)
      this.bytes.fill(this.bytes.subarray(start - offset, start), start, start + count);
  }

  private extend(count: number): number {
    const end = this.length + count;
    check(end <= this.mostBytes);
    if (end > this.bytes.length) {
      this.bytes = Buffer.concat([this.bytes], Math.min(2 * end, this.mostBytes));
    }
    this.length = end;
    return end - count;
  }
}

class Frame {
  private huffman?: Table;
  private readonly tables: Table[] = [];
  private offsets = [1, 4, 8];

  constructor(private readonly out: Output) {}

  private literals(input: Forward): Uint8Array {
    const [type, format] = [input.bits(2), input.bits(2)];
    if (type < 2) {
      const size = format % 2 ? input.bits(format === 1 ? 12 : 20) : format / 2 + 2 * input.bits(4);
      return type === 0 ? input.bytes(size) : new Uint8Array(size).fill(input.bits(8));
    }
    const width = [10, 10, 14, 18][format];
    const literals = new Uint8Array(input.bits(width));
    const part = new Forward(input.bytes(input.bits(width)));
    if (type === 2) this.huffman = readHuffmanTable(part);
    check(this.huffman);
    const { log, entries } = this.huffman;
    const sizes = format === 0 ? [] : [part.bits(16), part.bits(16), part.bits(16)];
    let at = 0;
    for (const size of [...sizes, undefined]) {
      const stream = new Backward(part.bytes(size));
      while (stream.position > 0) {
        const { symbol, bits } = entries[bitsAt(stream.data, stream.position - log, log)];
        literals[at++] = symbol;
        stream.position -= bits;
      }
    }
    check(at === literals.length);
    return literals;
  }

  private readTables(input: Forward): void {
    const modes = input.bits(8);
    PREDEFINED.forEach((predefined, index) => {
      const mode = (modes >> (6 - 2 * index)) & 3;
      if (mode === 0) this.tables[index] = stateTable(...predefined);
      if (mode === 1)
        this.tables[index] = { log: 0, entries: [{ symbol: input.bits(8), bits: 0, base: 0 }] };
      if (mode === 2) this.tables[index] = readStateTable(input);
    });
  }

  private offsetFor(value: number, hasLiterals: boolean): number {
    const repeat = value > 3 ? -1 : value - Number(hasLiterals);
    const offset = repeat < 0 ? value - 3 : (this.offsets[repeat] ?? this.offsets[0] - 1);
    this.offsets = [offset, ...this.offsets.filter((_, index) => index !== repeat)].slice(0, 3);
    return offset;
  }

  block(input: Forward): void {
    const { out, tables } = this;
    const literals = this.literals(input);
    let count = input.bits(8);
    if (count === 255) count = 0x7f00 + input.bits(16);
    else if (count >= 128) count = 256 * (count - 128) + input.bits(8);
    let used = 0;
    if (count > 0) {
      this.readTables(input);
      const stream = new Backward(input.bytes());
      const states = tables.map(({ log }) => stream.bits(log));
      while (count-- > 0) {
        const entries = states.map((state, index) => tables[index].entries[state]);
        const [literalCode, offsetCode, matchCode] = entries.map((entry) => entry.symbol);
        const offsetValue = 2 ** offsetCode + stream.bits(offsetCode);
        const matched = MATCH_BASES[matchCode] + stream.bits(MATCH_BITS[matchCode]);
        const copied = LITERAL_BASES[literalCode] + stream.bits(LITERAL_BITS[literalCode]);
        for (const index of count > 0 ? [0, 2, 1] : []) {
          states[index] = entries[index].base + stream.bits(entries[index].bits);
        }
        const offset = this.offsetFor(offsetValue, copied > 0);
        check(used + copied <= literals.length);
        out.add(literals.subarray(used, (used += copied)));
        out.repeat(offset, matched);
      }
      check(stream.position === 0);
    }
    out.add(literals.subarray(used));
  }
}

/** For small arrays: it is plain rather than fast. Throws if the data are damaged or too long. */
export function unpackZstd(packed: Uint8Array, mostBytes: number): Buffer {
  try {
    return unpackFrame(packed, mostBytes);
  } catch (error) {
    // A damaged table leads to entries that it does not have.
    check(!(error instanceof TypeError));
    throw error;
  }
}

function unpackFrame(packed: Uint8Array, mostBytes: number): Buffer {
  const input = new Forward(packed);
  check(input.bits(32) === MAGIC);
  const flags = input.bits(8);
  check((flags & 3) === 0);
  const isSingleSegment = (flags >> 5) & 1;
  input.bytes(1 - isSingleSegment + [isSingleSegment, 2, 4, 8][flags >> 6]);
  const out = new Output(mostBytes);
  const frame = new Frame(out);
  for (let isLast = 0; !isLast;) {
    isLast = input.bits(1);
    const [type, size] = [input.bits(2), input.bits(21)];
    check(type < 3);
    if (type === 2) frame.block(new Forward(input.bytes(size)));
    else out.add(type === 0 ? input.bytes(size) : Buffer.alloc(size, input.bits(8)));
  }
  return out.whole;
}
