// Feather 1, and Feather 2, which is Arrow's file format. Layout: the Arrow columnar specification.
import type { Cancellation } from '../../model/errors';
import { MAX_CHUNK_BYTES } from '../../model/limits';
import { unpackLz4 } from '../containers/blosc';
import { fileSize, readHead } from '../containers/files';
import { FlatTable } from '../containers/flatBuffer';
import { numberReader, type NumberType } from '../containers/hdf5Values';
import { unpackZstd } from '../containers/zstd';
import type { Frame } from './pandasFrame';

type ValueType = NumberType | 'bool';

const FIRST_VERSION_TYPES =
  'bool int8 int16 int32 int64 uint8 uint16 uint32 uint64 float32 float64';
const ARROW = { integer: 2, float: 3, bool: 6 };
/** How many buffers a column takes, by its type: null, numbers, bytes, text and times. */
const ARROW_BUFFERS: Record<number, number> = {
  1: 0,
  2: 2,
  3: 2,
  4: 3,
  5: 3,
  6: 2,
  10: 2,
  19: 3,
  20: 3,
};
/** 2 GiB, as doubles. */
const MAX_VALUES = 2 ** 28;
/** Writers round a buffer up to this. */
const PADDING_BYTES = 64;
const LZ4_WINDOW_BYTES = 2 ** 16;

const longAt = (bytes: Buffer, at: number): number => Number(bytes.readBigInt64LE(at));

function valuesIn(type: ValueType, rows: number, data: Buffer, known?: Buffer): Float64Array {
  const bit = (bytes: Buffer, row: number): number => (bytes.readUInt8(row >> 3) >> (row & 7)) & 1;
  const valueBytes = type === 'bool' ? 1 / 8 : Number(/\d+/.exec(type)) / 8;
  if (!(rows * valueBytes <= data.length)) throw new RangeError('a column is incomplete');
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  return new Float64Array(rows).map((_, row) => {
    if (known?.length && !bit(known, row)) return NaN;
    return type === 'bool' ? bit(data, row) : numberReader(type)(view, row * valueBytes);
  });
}

function unpackLz4Frame(packed: Buffer, size: number): Buffer {
  const flags = packed[4];
  const blockBytes = 4 ** (4 + ((packed[5] >> 4) & 7));
  const out = Buffer.alloc(size);
  let [from, to] = [flags & 8 ? 15 : 7, 0];
  for (let word; (word = packed.readUInt32LE(from)) !== 0;) {
    const part = packed.subarray(from + 4, from + 4 + (word & 0x7fffffff));
    const before = out.subarray(Math.max(0, to - LZ4_WINDOW_BYTES), to);
    to += (word >>> 31 ? part : unpackLz4(part, blockBytes, before)).copy(out, to);
    from += 4 + part.length + (flags & 16 ? 4 : 0);
  }
  return out.subarray(0, to);
}

function firstVersion(bytes: Buffer, footer: FlatTable): Frame {
  return new Map(
    footer.tables(2).map((column) => {
      const array = column.table(1);
      const type =
        array && (FIRST_VERSION_TYPES.split(' ').at(array.integer(0, 1)) as ValueType | undefined);
      // Categories and dates are stored as numbers too.
      if (!array || !type || column.integer(2, 1) !== 0) return [column.text(0), undefined];
      const [start, rows] = [array.integer(2, 8), array.integer(3, 8)];
      const dataStart = start + (array.integer(4, 8) > 0 ? 8 * Math.ceil(rows / 64) : 0);
      return [
        column.text(0),
        valuesIn(type, rows, bytes.subarray(dataStart), bytes.subarray(start, dataStart)),
      ];
    }),
  );
}

function arrowTypeOf(field: FlatTable): ValueType | undefined {
  const [kind, details] = [field.integer(2, 1), field.table(3)];
  if (kind === ARROW.bool) return 'bool';
  if (kind === ARROW.float)
    return ([undefined, 'float32', 'float64'] as const)[details?.integer(0, 2) ?? 0];
  const bits = kind === ARROW.integer ? (details?.integer(0, 4) ?? 0) : 0;
  if (![8, 16, 32, 64].includes(bits)) return undefined;
  return `${details?.integer(1, 1) ? '' : 'u'}int${bits}` as NumberType;
}

function batchAt(bytes: Buffer, block: Buffer): { rows: number; buffer(index: number): Buffer } {
  const start = longAt(block, 0);
  const message = new FlatTable(bytes.subarray(start + (bytes.readInt32LE(start) === -1 ? 8 : 4)));
  const batch = message.table(2);
  if (!batch) throw new RangeError('a batch is garbled');
  const [body, places, packing] = [
    bytes.subarray(start + block.readInt32LE(8)),
    batch.structs(2, 16),
    batch.table(3),
  ];
  return {
    rows: batch.integer(0, 8),
    buffer(index) {
      if (index >= places.length) throw new RangeError('a batch lacks a column');
      const stored = body.subarray(longAt(places[index], 0)).subarray(0, longAt(places[index], 8));
      if (!packing || stored.length === 0) return stored;
      const [size, packed] = [longAt(stored, 0), stored.subarray(8)];
      const mostBytes = Math.min(MAX_CHUNK_BYTES, 8 * batch.integer(0, 8) + PADDING_BYTES);
      if (size > mostBytes) throw new RangeError('a batch is too large');
      if (size < 0) return packed;
      return packing.integer(0, 1) === 0 ? unpackLz4Frame(packed, size) : unpackZstd(packed, size);
    },
  };
}

function secondVersion(bytes: Buffer, footer: FlatTable, cancellation: Cancellation): Frame {
  const batches = footer.structs(3, 24).map((block) => batchAt(bytes, block));
  const fields = footer.table(1)?.tables(1) ?? [];
  if (fields.length * batches.reduce((sum, { rows }) => sum + rows, 0) > MAX_VALUES) {
    throw new RangeError(`it is past the limit of ${MAX_VALUES} values`);
  }
  const frame: Frame = new Map();
  let next = 0;
  for (const field of fields) {
    cancellation.throwIfAborted();
    const isCategory = field.table(4) !== undefined;
    const [first, type] = [next, isCategory ? undefined : arrowTypeOf(field)];
    next += isCategory ? 2 : ARROW_BUFFERS[field.integer(2, 1)];
    if (Number.isNaN(next)) throw new RangeError(`${field.text(0)} is of a type that is not read`);
    const parts =
      type &&
      batches.map((batch) =>
        valuesIn(type, batch.rows, batch.buffer(first + 1), batch.buffer(first)),
      );
    const joined = parts && Buffer.concat(parts.map((part) => new Uint8Array(part.buffer)));
    frame.set(field.text(0), joined && new Float64Array(new Uint8Array(joined).buffer));
  }
  return frame;
}

/** Throws a RangeError, with the cause, for what it cannot follow. */
export function readFeatherFrame(path: string, cancellation: Cancellation): Frame {
  const size = fileSize(path) ?? 0;
  if (size >= 2 ** 31) throw new RangeError('it is past the limit of 2 GiB');
  const bytes = readHead(path, size);
  const magic = ['FEA1', 'ARROW1'].find((text) => bytes.subarray(-text.length).toString() === text);
  if (!magic) throw new RangeError('it is cut off, or is not Feather');
  const end = size - magic.length - 4;
  const footer = new FlatTable(bytes.subarray(end - bytes.readUInt32LE(end), end));
  return magic === 'FEA1'
    ? firstVersion(bytes, footer)
    : secondVersion(bytes, footer, cancellation);
}
