// Small Zarr arrays in a folder, whole. Versions 2 and 3 are read; version 2 is written.
import { join } from 'node:path';
import { gunzipSync, inflateSync } from 'node:zlib';
import { InputError } from '../../model/errors';
import { MAX_HEADER_BYTES } from '../../model/limits';
import { unpackBlosc } from './blosc';
import { fileSize, listFolder, readHead } from './files';
import { product } from './hdf5';
import { readJson } from './json';
import { unpackZstd } from './zstd';

export type ZarrValue = number | string;

/** The last index runs fastest. */
export interface ZarrArray {
  shape: number[];
  values: ZarrValue[];
}

interface Named {
  name: string;
  configuration?: {
    endian?: string;
    length_bytes?: number;
    separator?: string;
    chunk_shape?: number[];
  };
}

interface Metadata {
  shape: number[];
  fill_value: ZarrValue | boolean | null;
  chunks?: number[];
  dtype?: string;
  order?: string;
  compressor?: { id: string } | null;
  filters?: { id: string }[] | null;
  dimension_separator?: string;
  node_type?: string;
  attributes?: Record<string, unknown>;
  data_type?: string | Named;
  codecs?: Named[];
  chunk_grid?: Named;
  chunk_key_encoding?: Named;
}

const MAX_BYTES = 4 * MAX_HEADER_BYTES;
const MAX_VALUES = 2 ** 20;
const MAX_AXES = 8;
const CODECS = new Map<string, (packed: Buffer, mostBytes: number) => Buffer>([
  ['bytes', (packed) => packed],
  ['zstd', unpackZstd],
  ['blosc', unpackBlosc],
  ['gzip', (packed, maxOutputLength) => gunzipSync(packed, { maxOutputLength })],
  ['zlib', (packed, maxOutputLength) => inflateSync(packed, { maxOutputLength })],
]);

function metadataOf<T = Metadata>(folder: string, name: string): T | undefined {
  const path = join(folder, name);
  return fileSize(path) === undefined ? undefined : (readJson(path) as T);
}

export function isZarrGroup(folder: string): boolean {
  return ['.zgroup', 'zarr.json'].some((name) => fileSize(join(folder, name)) !== undefined);
}

export function zarrAttributes(folder: string): Record<string, unknown> {
  return (
    metadataOf(folder, 'zarr.json')?.attributes ??
    metadataOf<Record<string, unknown>>(folder, '.zattrs') ??
    {}
  );
}

/** As NumPy spells it, like <f8 or <U64. */
function dtypeOf({ dtype, data_type: type, codecs }: Metadata): string {
  if (type === undefined) return String(dtype);
  const order = codecs?.some((codec) => codec.configuration?.endian === 'big') ? '>' : '<';
  if (typeof type !== 'string') {
    return type.name === 'fixed_length_utf32'
      ? `${order}U${Number(type.configuration?.length_bytes) / 4}`
      : type.name;
  }
  return type === 'bool' ? '|b1' : `${order}${type[0]}${Number(/\d+$/.exec(type)?.[0]) / 8}`;
}

function valueIn(bytes: Buffer, kind: string): ZarrValue {
  if (kind === 'U') {
    const points = Array.from({ length: bytes.length / 4 }, (_, at) => bytes.readUInt32LE(4 * at));
    return String.fromCodePoint(...points.filter((point) => point !== 0));
  }
  if (kind === 'f') return bytes.length === 4 ? bytes.readFloatLE() : bytes.readDoubleLE();
  if (bytes.length === 8)
    return Number(kind === 'i' ? bytes.readBigInt64LE() : bytes.readBigUInt64LE());
  return kind === 'i' ? bytes.readIntLE(0, bytes.length) : bytes.readUIntLE(0, bytes.length);
}

function readArray(folder: string, metadata: Metadata): ZarrArray {
  const { shape, chunk_key_encoding: keys, compressor, filters } = metadata;
  const chunks = metadata.chunks ?? metadata.chunk_grid?.configuration?.chunk_shape ?? shape;
  const codecs =
    metadata.codecs?.map(({ name }) => name) ??
    [...(filters ?? []), compressor].flatMap((codec) => codec?.id ?? []);
  const [, kind, width] = /^[<|]([fiubU])(\d+)$/.exec(dtypeOf(metadata)) ?? [];
  const unknown = kind ? codecs.find((name) => !CODECS.has(name)) : dtypeOf(metadata);
  if (unknown || (metadata.order === 'F' && shape.length > 1)) {
    throw new InputError(
      `${folder}: it is stored as ${unknown ?? 'Fortran order'}. Save it with Zarr's defaults.`,
    );
  }
  const size = Number(width) * (kind === 'U' ? 4 : 1);
  const chunkBytes = product(chunks) * size;
  const areSizes = (sizes: number[], least: number): boolean =>
    sizes.length === shape.length && sizes.every((each) => Number.isInteger(each) && each >= least);
  if (shape.length > MAX_AXES || !areSizes(shape, 0) || !areSizes(chunks, Math.min(1, ...shape))) {
    throw new RangeError('The shape is damaged.');
  }
  const chunkCount = product(shape.map((length, axis) => Math.ceil(length / (chunks[axis] || 1))));
  if (chunkCount * chunkBytes > MAX_BYTES || product(shape) > MAX_VALUES) {
    throw new InputError(
      `${folder}: past the limit of ${MAX_VALUES} values or ${MAX_BYTES} bytes. Check that it is the right folder.`,
    );
  }
  const prefix = keys?.name === 'default' ? ['c'] : [];
  const separator =
    keys?.configuration?.separator ??
    metadata.dimension_separator ??
    (prefix.length > 0 ? '/' : '.');
  const unpacked = new Map<string, Buffer | undefined>();
  const chunkAt = (key: string): Buffer | undefined => {
    if (unpacked.has(key)) return unpacked.get(key);
    const path = join(folder, key);
    const bytes =
      fileSize(path) === undefined
        ? undefined
        : codecs.reduceRight(
            (packed, name) => CODECS.get(name)?.(packed, chunkBytes) ?? packed,
            readHead(path, 2 * MAX_BYTES),
          );
    if (bytes && bytes.length !== chunkBytes) throw new RangeError('A chunk has the wrong length.');
    unpacked.set(key, bytes);
    return bytes;
  };
  const fill = kind === 'U' ? String(metadata.fill_value ?? '') : Number(metadata.fill_value);
  const values = Array.from({ length: product(shape) }, (_, flat) => {
    const index = shape.map(
      (length, axis) => Math.floor(flat / product(shape.slice(axis + 1))) % length,
    );
    const chunk = chunkAt(
      [...prefix, ...index.map((at, axis) => Math.floor(at / chunks[axis]))].join(
        separator === '/' ? '/' : '.',
      ),
    );
    const within = index.reduce((sum, at, axis) => sum * chunks[axis] + (at % chunks[axis]), 0);
    return chunk ? valueIn(chunk.subarray(within * size, (within + 1) * size), kind) : fill;
  });
  return { shape, values };
}

/** The arrays directly in a group, by name. */
export function readZarrArrays(group: string): Map<string, ZarrArray> {
  const arrays = new Map<string, ZarrArray>();
  for (const { name, path } of listFolder(group).filter((entry) => entry.isFolder)) {
    const metadata = metadataOf(path, '.zarray') ?? metadataOf(path, 'zarr.json');
    if (!metadata || metadata.node_type === 'group') continue;
    try {
      arrays.set(name, readArray(path, metadata));
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(
        `${path}: it is damaged, or packed in an unusual way. Save it again with Zarr's defaults.`,
      );
    }
  }
  return arrays;
}

/** The files of a group, by their paths from `prefix`. */
export function zarrGroupFiles(prefix: string, attributes: object): [string, string][] {
  return [
    [`${prefix}.zgroup`, JSON.stringify({ zarr_format: 2 })],
    [`${prefix}.zattrs`, JSON.stringify(attributes)],
  ];
}

/** The files of one uncompressed array. */
export function zarrArrayFiles(
  name: string,
  { shape, values }: ZarrArray,
  isWhole = false,
): [string, string | Uint8Array][] {
  let dtype = isWhole ? '<i8' : '<f8';
  let data: ArrayBufferView;
  if (values.some((value) => typeof value === 'string')) {
    const texts = values.map((value) =>
      Array.from(String(value), (sign) => sign.codePointAt(0) ?? 0),
    );
    const width = texts.reduce((most, text) => Math.max(most, text.length), 1);
    const points = new Uint32Array(width * texts.length);
    texts.forEach((text, at) => points.set(text, at * width));
    [dtype, data] = [`<U${width}`, points];
  } else {
    data = isWhole ? BigInt64Array.from(values, BigInt) : Float64Array.from(values, Number);
  }
  const metadata = {
    zarr_format: 2,
    shape,
    chunks: shape,
    dtype,
    order: 'C',
    compressor: null,
    filters: null,
    fill_value: null,
  };
  return [
    [`${name}/.zarray`, JSON.stringify(metadata)],
    [`${name}/${shape.map(() => 0).join('.')}`, new Uint8Array(data.buffer)],
  ];
}
