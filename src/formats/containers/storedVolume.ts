// A 3D array in a file, read once from end to end: unpacked, an atlas can be gigabytes.
import { createReadStream } from 'node:fs';
import type { Transform } from 'node:stream';
import { createInflateRaw } from 'node:zlib';
import { InputError, messageOf } from '../../model/errors';
import type { Work } from '../../model/progress';
import { readHead } from './files';
import { bytesPerValue, type NpyFile, type NpyType, openNpy, parseHeader } from './npyHeader';

const BLOCK_BYTES = 2 ** 20;
/** With room for a few blocks, zlib's thread unpacks the next while this one is used. */
export const UNPACKING = { chunkSize: BLOCK_BYTES, readableHighWaterMark: 4 * BLOCK_BYTES };
const MAX_SIDE_VOXELS = 65_535;
const MAX_VOXELS = 2 ** 32;
const ZIP_HEADER_BYTES = 30;
const ZIP_DEFLATE = 8;

const ARRAYS = {
  bool: Uint8Array,
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type Voxels = InstanceType<(typeof ARRAYS)[Exclude<keyof typeof ARRAYS, `${string}t64`>]>;

export interface StoredVolume {
  path: string;
  /** The fastest axis first. */
  sizes: number[];
  type: NpyType;
  isBigEndian: boolean;
  /** The axes are named slowest first, as NumPy's are by default. */
  isRowMajor: boolean;
  /** Bytes of `bytes` that come before the values. */
  skippedBytes?: number;
  /** Other arrays may follow it in `bytes`. */
  isFollowed?: boolean;
  bytes(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

/** A file's bytes from an offset on, unpacked if an unpacker is given. */
export async function* bytesFrom(
  path: string,
  start: number,
  unpacker?: Transform,
): AsyncIterable<Buffer> {
  const file = createReadStream(path, { start, highWaterMark: BLOCK_BYTES });
  if (unpacker) file.on('error', (error) => unpacker.destroy(error)).pipe(unpacker);
  try {
    yield* (unpacker ?? file) as AsyncIterable<Buffer>;
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw new InputError(
      `${path}: it is cut off or damaged (${messageOf(error)}). Copy or download it again.`,
    );
  } finally {
    file.destroy();
  }
}

export function voxelCount({ sizes }: Pick<StoredVolume, 'sizes'>): number {
  return sizes.reduce((product, size) => product * size, 1);
}

export function checkedVolume<T extends StoredVolume>(volume: T): T {
  const { path, sizes } = volume;
  if (sizes.length !== 3) {
    throw new InputError(`${path}: it has ${sizes.length} axes. Save one volume, with 3.`);
  }
  const isSound = sizes.every((size) => Number.isInteger(size) && size >= 1);
  if (!isSound || Math.max(...sizes) > MAX_SIDE_VOXELS || voxelCount(volume) > MAX_VOXELS) {
    throw new InputError(
      `${path}: its size is ${sizes.join(' x ')}. Use a volume of 1 to ${MAX_VOXELS} voxels, ` +
        `with at most ${MAX_SIDE_VOXELS} a side.`,
    );
  }
  return volume;
}

function npyVolume(
  file: NpyFile,
  rest: Pick<StoredVolume, 'bytes' | 'skippedBytes' | 'isFollowed'>,
): StoredVolume {
  const { path, type, isBigEndian, shape, isFortranOrder } = file;
  const sizes = isFortranOrder ? shape : shape.toReversed();
  return checkedVolume({ path, type, isBigEndian, sizes, isRowMajor: !isFortranOrder, ...rest });
}

export function openNpyVolume(path: string): StoredVolume {
  const file = openNpy(path);
  return npyVolume(file, { bytes: () => bytesFrom(path, file.dataOffset) });
}

/** The first array of an .npz file. */
export async function openNpzVolume(path: string): Promise<StoredVolume> {
  const head = readHead(path, ZIP_HEADER_BYTES);
  if (head.length < ZIP_HEADER_BYTES || head.toString('latin1', 0, 4) !== 'PK\x03\x04') {
    throw new InputError(`${path}: not an .npz file. Copy or download it again.`);
  }
  const start = ZIP_HEADER_BYTES + head.readUInt16LE(26) + head.readUInt16LE(28);
  const isPacked = head.readUInt16LE(8) === ZIP_DEFLATE;
  const bytes = (): AsyncIterable<Buffer> =>
    bytesFrom(path, start, isPacked ? createInflateRaw(UNPACKING) : undefined);
  for await (const first of bytes()) {
    const file = parseHeader(path, first);
    return npyVolume(file, { bytes, skippedBytes: file.dataOffset, isFollowed: !isPacked });
  }
  throw new InputError(`${path}: it holds no array. Copy or download it again.`);
}

function valuesIn(bytes: Buffer, { path, type, isBigEndian }: StoredVolume): Voxels | Float64Array {
  if (type === 'float16') throw new InputError(`${path}: it holds float16. Save it as float32.`);
  const size = bytesPerValue(type);
  const own = bytes.byteOffset % size === 0 ? bytes : Buffer.from(new Uint8Array(bytes).buffer);
  if (isBigEndian && size === 2) own.swap16();
  if (isBigEndian && size === 4) own.swap32();
  if (isBigEndian && size === 8) own.swap64();
  const values = new ARRAYS[type](own.buffer as ArrayBuffer, own.byteOffset, own.length / size);
  const isWide = values instanceof BigInt64Array || values instanceof BigUint64Array;
  return isWide ? Float64Array.from(values, Number) : values;
}

/** Passes on every value in stored order, with the place of each block's first. */
export async function forEachBlock(
  volume: StoredVolume,
  work: Work,
  use: (values: Voxels | Float64Array, start: number) => void,
): Promise<void> {
  const size = bytesPerValue(volume.type);
  const total = voxelCount(volume);
  let toSkip = volume.skippedBytes ?? 0;
  let [done, surplusBytes] = [0, 0];
  let rest: Buffer = Buffer.alloc(0);
  // To the very end, where a packed file has its checksum.
  for await (const block of volume.bytes()) {
    work.cancellation.throwIfAborted();
    const fresh = block.subarray(Math.min(toSkip, block.length));
    toSkip -= block.length - fresh.length;
    if (done === total && volume.isFollowed) break;
    if (done === total && (surplusBytes += fresh.length) > BLOCK_BYTES) {
      throw new InputError(
        `${volume.path}: it holds more than the ${total} voxels that its header states. Save it again.`,
      );
    }
    if (done === total) continue;
    const bytes = rest.length > 0 ? Buffer.concat([rest, fresh]) : fresh;
    const count = Math.min(Math.floor(bytes.length / size), total - done);
    use(valuesIn(bytes.subarray(0, count * size), volume), done);
    rest = bytes.subarray(count * size);
    done += count;
    work.report({ fraction: done / total, stage: 'Reading the volume' });
  }
  if (done < total) {
    throw new InputError(
      `${volume.path}: it is cut off after ${done} of ${total} voxels. Copy or download it again.`,
    );
  }
}
