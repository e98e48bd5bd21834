// A stack of grey TIFF or BigTIFF pages in strips, plain or deflated, as BrainGlobe writes them.
import { inflateSync } from 'node:zlib';
import { InputError } from '../../model/errors';
import { MAX_CHUNK_BYTES, MAX_HEADER_BYTES } from '../../model/limits';
import { fileSize, type OpenFile, withFile } from './files';
import type { NpyType } from './npyHeader';
import { checkedVolume, type StoredVolume } from './storedVolume';

const TAGS = {
  width: 256,
  height: 257,
  bits: 258,
  compression: 259,
  stripOffsets: 273,
  samplesPerPixel: 277,
  stripBytes: 279,
  predictor: 317,
  sampleFormat: 339,
};
/** Of the unsigned field types, by their codes. */
const FIELD_BYTES: Partial<Record<number, number>> = { 1: 1, 3: 2, 4: 4, 16: 8 };
const PLAIN = 1;
const DEFLATED = [8, 32946];
const MAX_PAGES = 65_535;

type Page = Partial<Record<keyof typeof TAGS, number[]>>;

function damaged(path: string): InputError {
  return new InputError(`${path}: not a whole TIFF file. Copy or download it again.`);
}

function readPart(path: string, file: OpenFile, at: number, length: number, most: number): Buffer {
  if (length > most || at + length > (fileSize(path) ?? 0)) throw damaged(path);
  return file.read(at, length);
}

function readPages(path: string, file: OpenFile): { pages: Page[]; isBigEndian: boolean } {
  const read = (at: number, length: number): Buffer =>
    readPart(path, file, at, length, MAX_HEADER_BYTES);
  const head = read(0, 16);
  const isBigEndian = head.toString('latin1', 0, 2) === 'MM';
  const number = (bytes: Buffer, at: number, size: number): number => {
    if (size === 8)
      return Number(isBigEndian ? bytes.readBigUInt64BE(at) : bytes.readBigUInt64LE(at));
    return isBigEndian ? bytes.readUIntBE(at, size) : bytes.readUIntLE(at, size);
  };
  const version = number(head, 2, 2);
  if (version !== 42 && version !== 43) throw damaged(path);
  const [wordBytes, countBytes] = version === 43 ? [8, 8] : [4, 2];
  const entryBytes = 4 + 2 * wordBytes;

  const valuesOf = (entry: Buffer): number[] => {
    const size = FIELD_BYTES[number(entry, 2, 2)];
    if (!size) throw damaged(path);
    const length = number(entry, 4, wordBytes);
    const inline = entry.subarray(4 + wordBytes);
    const bytes =
      size * length <= wordBytes ? inline : read(number(inline, 0, wordBytes), size * length);
    return Array.from({ length }, (_, at) => number(bytes, at * size, size));
  };
  const pages: Page[] = [];
  const seen = new Set<number>();
  for (let offset = number(head, wordBytes, wordBytes); offset !== 0;) {
    if (pages.length === MAX_PAGES || seen.has(offset)) throw damaged(path);
    seen.add(offset);
    const count = number(read(offset, countBytes), 0, countBytes);
    const entries = read(offset + countBytes, count * entryBytes + wordBytes);
    const page: Page = {};
    for (let at = 0; at < count * entryBytes; at += entryBytes) {
      const name = Object.entries(TAGS).find(([, tag]) => tag === number(entries, at, 2))?.[0];
      if (name) page[name as keyof Page] = valuesOf(entries.subarray(at, at + entryBytes));
    }
    pages.push(page);
    offset = number(entries, count * entryBytes, wordBytes);
  }
  return { pages, isBigEndian };
}

function* stripsOf(path: string, pages: Page[], pageBytes: number): Iterable<Buffer> {
  for (const { stripOffsets = [], stripBytes = [], compression = [PLAIN] } of pages) {
    for (const [at, offset] of stripOffsets.entries()) {
      const strip = withFile(path, (file) =>
        readPart(path, file, offset, stripBytes[at] ?? 0, MAX_CHUNK_BYTES),
      );
      try {
        yield compression[0] === PLAIN
          ? strip
          : inflateSync(strip, { maxOutputLength: Math.min(pageBytes, MAX_CHUNK_BYTES) });
      } catch {
        throw damaged(path);
      }
    }
  }
}

export function openTiff(path: string): StoredVolume {
  const { pages, isBigEndian } = withFile(path, (file) => readPages(path, file));
  const layoutOf = (page: Page): string => [page.width, page.height, page.bits].join();
  const isReadable = (page: Page): boolean =>
    page.stripOffsets !== undefined &&
    layoutOf(page) === layoutOf(pages[0]) &&
    [PLAIN, ...DEFLATED].includes(page.compression?.[0] ?? PLAIN) &&
    (page.samplesPerPixel?.[0] ?? 1) === 1 &&
    (page.predictor?.[0] ?? 1) === 1;
  const { width = [0], height = [0], bits = [1], sampleFormat = [1] } = pages[0] ?? {};
  const type = `${['uint', 'int', 'float'][sampleFormat[0] - 1]}${bits[0]}`;
  if (!pages.every(isReadable) || !/^(u?int(8|16|32|64)|float(32|64))$/.test(type)) {
    throw new InputError(
      `${path}: its pages are tiled, coloured, of several sizes, or packed otherwise than by ` +
        'plain deflate. Save it again as an uncompressed grey stack.',
    );
  }
  return checkedVolume({
    path,
    sizes: [width[0], height[0], pages.length],
    type: type as NpyType,
    isBigEndian,
    isRowMajor: true,
    bytes: () => stripsOf(path, pages, (width[0] * height[0] * bits[0]) / 8),
  });
}
