// The values of .npy files. In memory the last index always runs fastest.
import { InputError } from '../../model/errors';
import { withFile } from './files';
import {
  bytesPerValue,
  type NpyFile,
  npyHeader,
  type NpyLayout,
  type NpyType,
  valueCount,
} from './npyHeader';

export { type NpyFile, npyHeader, type NpyLayout, type NpyType, openNpy } from './npyHeader';

const MAX_NPY_READ_BYTES = 2 ** 31 - 1;

const STORAGE = {
  bool: Uint8Array,
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float16: Uint16Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type NpyValues = InstanceType<(typeof STORAGE)[NpyType]>;

/** A range of the first index. */
export interface Rows {
  start: number;
  count: number;
}

function fromHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return exponent === 0 ? sign * fraction * 2 ** -14 : sign * (1 + fraction) * 2 ** (exponent - 15);
}

/** Where the value at a row-major place lies in Fortran order. */
function fortranPlace(place: number, shape: number[]): number {
  let [rest, result] = [place, 0];
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    result = result * shape[axis] + (rest % shape[axis]);
    rest = Math.floor(rest / shape[axis]);
  }
  return result;
}

function readStored(file: NpyFile, { start, count }: Rows): NpyValues {
  const { path, type, shape, dataOffset } = file;
  const width = valueCount(shape.slice(1));
  const size = bytesPerValue(type);
  const values = new STORAGE[type](count * width);
  if (values.length === 0) return values;
  const bytes = Buffer.from(values.buffer);
  withFile(path, (open) => {
    if (!file.isFortranOrder || count === (shape[0] ?? 1)) {
      open.readInto(bytes, dataOffset + start * width * size);
      return;
    }
    for (let column = 0; column < width; column++) {
      const target = bytes.subarray(column * count * size, (column + 1) * count * size);
      open.readInto(target, dataOffset + (column * shape[0] + start) * size);
    }
  });
  if (file.isBigEndian && size === 2) bytes.swap16();
  if (file.isBigEndian && size === 4) bytes.swap32();
  if (file.isBigEndian && size === 8) bytes.swap64();
  return values;
}

/** Rows in the file's own type, all by default. Half floats come as a Float32Array. */
export function readNpy(file: NpyFile, rows?: Rows): NpyValues {
  const { path, type } = file;
  const [length = 1, ...rowShape] = file.shape;
  const { start, count } = rows ?? { start: 0, count: length };
  if (start < 0 || count < 0 || start + count > length) {
    throw new InputError(
      `${path}: it has ${length} rows, and ${start + count} are needed. ` +
        'Check that it is the right file.',
    );
  }
  if (count * valueCount(rowShape) * bytesPerValue(type) > MAX_NPY_READ_BYTES) {
    throw new InputError(`${path}: ${count} rows are past the limit of 2 GB for one read.`);
  }
  let values = readStored(file, { start, count });
  if (file.isFortranOrder && valueCount(rowShape) > 1) {
    const stored = values;
    const shape = [count, ...rowShape];
    values = new STORAGE[type](stored.length);
    for (let at = 0; at < stored.length; at++) values[at] = stored[fortranPlace(at, shape)];
  }
  return type === 'float16' ? Float32Array.from(values as Uint16Array, fromHalf) : values;
}

/** Rows of any type as doubles. An integer that a double would round is refused. */
export function readNpyNumbers(file: NpyFile, rows?: Rows): Float64Array {
  const values = readNpy(file, rows);
  if (values instanceof Float64Array) return values;
  if (!(values instanceof BigInt64Array || values instanceof BigUint64Array)) {
    return new Float64Array(values);
  }
  const numbers = new Float64Array(values.length);
  for (let at = 0; at < values.length; at++) {
    numbers[at] = Number(values[at]);
    if (Number.isSafeInteger(numbers[at])) continue;
    throw new InputError(
      `${file.path}: ${values[at]} is too large to be held exactly. Check that it is the right file.`,
    );
  }
  return numbers;
}

export interface NpyArray extends Partial<NpyLayout> {
  type: Exclude<NpyType, 'float16'>;
  /** With the last index running fastest, whatever order is written. */
  values: ArrayLike<number> | ArrayLike<bigint>;
}

/** A whole .npy file, of one dimension by default. A value must fit an integer type exactly. */
export function npyBytes(array: NpyArray): Buffer {
  const { type, values, isFortranOrder, shape = [values.length] } = array;
  if (valueCount(shape) !== values.length) {
    throw new RangeError(`${values.length} values do not fill the shape ${shape.join(' x ')}.`);
  }
  const stored = new STORAGE[type](values.length);
  const isInteger = !type.startsWith('float');
  const convert = isInteger && bytesPerValue(type) === 8 ? BigInt : Number;
  for (let at = 0; at < values.length; at++) {
    const place = isFortranOrder ? fortranPlace(at, shape) : at;
    const value = convert(values[at]);
    stored[place] = value;
    if (isInteger && stored[place] !== value) throw new RangeError(`${value} is no ${type}.`);
  }
  return Buffer.concat([npyHeader({ type, shape, isFortranOrder }), Buffer.from(stored.buffer)]);
}
