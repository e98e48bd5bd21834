// mtscomp: a .cbin of zlib chunks end to end, and a .ch that says where each one starts.
import { basename } from 'node:path';
import { inflateSync } from 'node:zlib';
import { InputError, messageOf } from '../../model/errors';
import { parseJson } from '../../model/json';
import { MAX_CHANNELS, MAX_CHUNK_BYTES } from '../../model/limits';
import { plural } from '../../model/text';
import { firstIndexWhere } from '../../model/timeline';
import { fileSize, readText, withFile } from './files';
import type { FrameStore } from './interleaved';

export interface CompressedFile {
  channels: number;
  /** As the index states it, if it does. */
  sampleRate?: number;
  samples: number;
  /** Compressed, on average. */
  bytesPerSample: number;
  store: FrameStore;
  warnings: string[];
}

interface Index {
  channels: number;
  sampleRate?: number;
  /** Where each chunk starts, in samples and in bytes, and last where the file ends. */
  bounds: number[];
  offsets: number[];
  isChannelMajor: boolean;
  hasTimeDifferences: boolean;
  hasChannelDifferences: boolean;
}

/** Deflate shrinks nothing by more than this, nor does it double anything but a tiny chunk. */
const MOST_SHRINKAGE = 1032;
const MOST_OVERHEAD_BYTES = 1024;
/** Frames that are turned from channel-major to time-major while they fit the cache. */
const TILE_FRAMES = 64;
const CACHED_CHUNKS = 2;

/** Shared by all files, since a chunk of a probe is over 20 MB. The latest comes first. */
let recentChunks: { index: Index; chunk: number; frames: Uint8Array }[] = [];

function damaged(path: string, cause: string): InputError {
  return new InputError(`${path}: ${cause}. Copy the .cbin and its .ch again from their source.`);
}

function sizesOf(index: Index, chunk: number): { packedBytes: number; unpackedBytes: number } {
  const frames = index.bounds[chunk + 1] - index.bounds[chunk];
  return {
    packedBytes: index.offsets[chunk + 1] - index.offsets[chunk],
    unpackedBytes: 2 * index.channels * frames,
  };
}

function isRisingFromZero(value: unknown): value is number[] {
  if (!Array.isArray(value) || value[0] !== 0) return false;
  return value.every(
    (item, at) => Number.isSafeInteger(item) && (at === 0 || item > value[at - 1]),
  );
}

function isChannelCount(value: unknown): value is number {
  return Number.isInteger(value) && Number(value) >= 1 && Number(value) <= MAX_CHANNELS;
}

function parseIndex(path: string): Index {
  const text = readText(path);
  let fields: Record<string, unknown>;
  try {
    fields = { algorithm: 'zlib', chunk_order: 'F', ...(parseJson(text) as object) };
  } catch (error) {
    throw damaged(path, `it is not JSON (${messageOf(error).replace(/\s+/g, ' ')})`);
  }
  const field = <T>(key: string, isValid: (value: unknown) => value is T, wanted: string): T => {
    const value = fields[key];
    if (!isValid(value)) throw damaged(path, `its ${key} is missing or is not ${wanted}`);
    return value;
  };
  const choice = <T>(key: string, ...allowed: T[]): T =>
    field(key, (value): value is T => allowed.includes(value as T), allowed.join(' or '));
  choice('algorithm', 'zlib');
  choice('dtype', 'int16');
  return {
    channels: field('n_channels', isChannelCount, `a count from 1 to ${MAX_CHANNELS}`),
    sampleRate: typeof fields.sample_rate === 'number' ? fields.sample_rate : undefined,
    bounds: field('chunk_bounds', isRisingFromZero, 'a list that rises from 0'),
    offsets: field('chunk_offsets', isRisingFromZero, 'a list that rises from 0'),
    isChannelMajor: choice('chunk_order', 'F', 'C') === 'F',
    hasTimeDifferences: choice('do_time_diff', true, false),
    hasChannelDifferences: choice('do_spatial_diff', true, false),
  };
}

function readIndex(path: string): Index {
  const index = parseIndex(path);
  if (index.bounds.length !== index.offsets.length) {
    throw damaged(path, 'chunk_bounds and chunk_offsets differ in length');
  }
  for (let chunk = 0; chunk + 1 < index.bounds.length; chunk++) {
    const { packedBytes, unpackedBytes } = sizesOf(index, chunk);
    const claim = `chunk ${chunk} claims ${unpackedBytes} bytes`;
    if (unpackedBytes > MAX_CHUNK_BYTES) {
      throw damaged(path, `${claim}, past the limit of ${MAX_CHUNK_BYTES}`);
    }
    const isTooSmall = packedBytes * MOST_SHRINKAGE < unpackedBytes;
    if (isTooSmall || packedBytes > 2 * unpackedBytes + MOST_OVERHEAD_BYTES) {
      throw damaged(path, `${claim}, which cannot have been packed into ${packedBytes}`);
    }
  }
  return index;
}

function toTimeMajor(stored: Int16Array, channels: number): Int16Array {
  const frames = stored.length / channels;
  const values = new Int16Array(stored.length);
  for (let first = 0; first < frames; first += TILE_FRAMES) {
    const end = Math.min(frames, first + TILE_FRAMES);
    for (let channel = 0; channel < channels; channel++) {
      for (let frame = first; frame < end; frame++) {
        values[frame * channels + channel] = stored[channel * frames + frame];
      }
    }
  }
  return values;
}

/** The sums wrap around in the array, as the differences did. */
function undoDifferences(values: Int16Array, index: Index): void {
  const { channels } = index;
  if (index.hasChannelDifferences) {
    for (let at = 0; at < values.length; at++) {
      if (at % channels > 0) values[at] += values[at - 1];
    }
  }
  if (index.hasTimeDifferences) {
    for (let at = channels; at < values.length; at++) values[at] += values[at - channels];
  }
}

function unpack(path: string, index: Index, chunk: number): Uint8Array {
  const { packedBytes, unpackedBytes } = sizesOf(index, chunk);
  const packed = withFile(path, (file) => file.read(index.offsets[chunk], packedBytes));
  const subject = `the chunk that starts at sample ${index.bounds[chunk]}`;
  let bytes: Buffer;
  try {
    // One piece of output, so that zlib does not join many and double the memory.
    bytes = inflateSync(packed, { maxOutputLength: unpackedBytes, chunkSize: unpackedBytes + 64 });
  } catch (error) {
    throw damaged(path, `${subject} cannot be unpacked (${messageOf(error)})`);
  }
  if (bytes.length !== unpackedBytes) {
    throw damaged(path, `${subject} holds ${bytes.length} bytes instead of ${unpackedBytes}`);
  }
  const stored = new Int16Array(bytes.buffer, bytes.byteOffset, unpackedBytes / 2);
  const values = index.isChannelMajor ? toTimeMajor(stored, index.channels) : stored;
  undoDifferences(values, index);
  return new Uint8Array(values.buffer, values.byteOffset, unpackedBytes);
}

function framesOfChunk(path: string, index: Index, chunk: number): Uint8Array {
  const cached = recentChunks.find((each) => each.index === index && each.chunk === chunk);
  const entry = cached ?? { index, chunk, frames: unpack(path, index, chunk) };
  recentChunks = [entry, ...recentChunks.filter((each) => each !== entry)].slice(0, CACHED_CHUNKS);
  return entry.frames;
}

/** A file that is cut off is read up to its last whole chunk. */
export function openMtscomp(path: string, indexPath: string): CompressedFile {
  const index = readIndex(indexPath);
  const { bounds, offsets, channels } = index;
  const size = fileSize(path) ?? 0;
  const wholeChunks = firstIndexWhere(offsets.length, (at) => offsets[at] > size) - 1;
  const samples = bounds[wholeChunks];
  const indexedBytes = offsets[offsets.length - 1];
  const mismatch =
    `${basename(path)} has ${plural(size, 'byte')}, but its .ch lists ${indexedBytes}. ` +
    `The ${plural(samples, 'sample')} in its whole chunks are read.`;

  const fill = (target: Uint8Array, firstFrame: number): void => {
    for (let done = 0; done < target.length;) {
      const frame = firstFrame + done / (2 * channels);
      if (frame >= samples) throw new RangeError(`${path} has no sample ${frame}.`);
      const chunk = firstIndexWhere(bounds.length, (at) => bounds[at] > frame) - 1;
      const from = (frame - bounds[chunk]) * 2 * channels;
      const part = framesOfChunk(path, index, chunk).subarray(from, from + target.length - done);
      target.set(part, done);
      done += part.length;
    }
  };
  return {
    channels,
    sampleRate: index.sampleRate,
    samples,
    bytesPerSample: samples > 0 ? offsets[wholeChunks] / samples : 2 * channels,
    store: (use) => use(fill),
    warnings: size === indexedBytes ? [] : [mismatch],
  };
}
