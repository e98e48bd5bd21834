// The Parquet library trusts the sizes and run lengths in pages, and a damaged one can make it loop
// or fill the memory. So they are checked first. Layout: the Apache Parquet format's parquet.thrift.
import type { ColumnMetaData } from 'hyparquet';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { deserializeTCompactProtocol, readVarInt } from 'hyparquet/src/thrift.js';
import { MAX_CHUNK_BYTES } from '../../model/limits';

/** A Thrift structure, whose fields go by number. */
type Fields = Partial<Record<`field_${number}`, unknown>>;

const PAGE = { dictionary: 2, secondData: 3 };
const RUN_ENCODING = 3;
const DICTIONARY_ENCODINGS = [2, 8];
/** Some writers fill up their last run. */
const PADDING_VALUES = 1024;

function sizeOf(value: unknown, most: number): number {
  if (Number.isInteger(value) && Number(value) >= 0 && Number(value) <= most) return Number(value);
  throw new Error('a page is damaged');
}

const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function checkRuns(bytes: Uint8Array, valueBits: number, values: number): void {
  const reader = { view: viewOf(bytes), offset: 0 };
  for (let seen = 0; seen < values && reader.offset < bytes.length;) {
    const header = readVarInt(reader) >>> 0;
    const [isPacked, count] = [header & 1, header >>> 1];
    seen += sizeOf(isPacked ? 8 * count : count, values + PADDING_VALUES);
    reader.offset += isPacked ? count * valueBits : Math.ceil(valueBits / 8);
  }
}

/** Runs behind their length. Returns what follows them. */
function afterRuns(bytes: Uint8Array, values: number): Uint8Array {
  const end = 4 + sizeOf(viewOf(bytes).getUint32(0, true), bytes.length - 4);
  checkRuns(bytes.subarray(4, end), 1, values);
  return bytes.subarray(end);
}

function checkValues(bytes: Uint8Array, encoding: unknown, values: number): void {
  if (bytes.length === 0) return;
  if (encoding === RUN_ENCODING) afterRuns(bytes, values);
  if (DICTIONARY_ENCODINGS.includes(Number(encoding)) && bytes[0] > 0) {
    checkRuns(bytes.subarray(1), sizeOf(bytes[0], 32), values);
  }
}

/** `chunk` is one column of a group of rows. Runs are followed only in a column without lists. */
export function checkPages(
  chunk: Uint8Array,
  { codec, num_values: stated, path_in_schema: path }: ColumnMetaData,
  { isOptional, mostValues }: { isOptional: boolean; mostValues: number },
): void {
  const reader = { view: viewOf(chunk), offset: 0 };
  for (let left = sizeOf(Number(stated), mostValues); left > 0;) {
    const header: Fields = deserializeTCompactProtocol(reader);
    const size = sizeOf(header.field_2, MAX_CHUNK_BYTES);
    const end = reader.offset + sizeOf(header.field_3, chunk.length - reader.offset);
    const body = chunk.subarray(reader.offset, end);
    reader.offset = end;
    const isSecond = header.field_1 === PAGE.secondData;
    if (header.field_1 === PAGE.dictionary) {
      sizeOf((header.field_7 as Fields | undefined)?.field_1, 8 * size);
      continue;
    }
    const page = ((isSecond ? header.field_8 : header.field_5) ?? {}) as Fields;
    const values = sizeOf(page.field_1, left);
    left -= values;
    if (path.length > 1) continue;
    if (!isSecond) {
      const bytes = decompressPage(body, size, codec, undefined);
      checkValues(isOptional ? afterRuns(bytes, values) : bytes, page.field_2, values);
      continue;
    }
    sizeOf(page.field_2, values);
    const levelBytes = sizeOf(page.field_5, body.length) + sizeOf(page.field_6, 0);
    checkRuns(body.subarray(0, levelBytes), 1, values);
    const rest = body.subarray(levelBytes);
    const isPacked = page.field_7 !== false && size > levelBytes;
    const bytes = isPacked ? decompressPage(rest, size - levelBytes, codec, undefined) : rest;
    checkValues(bytes, page.field_4, values);
  }
}
