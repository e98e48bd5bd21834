// The header of NumPy's .npy format, versions 1 to 3:
// https://numpy.org/doc/stable/reference/generated/numpy.lib.format.html
import { InputError } from '../../model/errors';
import { fileSize, readHead } from './files';

/** NumPy's name of each type, with its code in a header. The digit is its size in bytes. */
const CODES = {
  bool: 'b1',
  int8: 'i1',
  uint8: 'u1',
  int16: 'i2',
  uint16: 'u2',
  int32: 'i4',
  uint32: 'u4',
  int64: 'i8',
  uint64: 'u8',
  float16: 'f2',
  float32: 'f4',
  float64: 'f8',
};

export type NpyType = keyof typeof CODES;

export interface NpyLayout {
  type: NpyType;
  /** Empty for a single number. */
  shape: number[];
  /** The first index runs fastest. */
  isFortranOrder?: boolean;
}

export interface NpyFile extends NpyLayout {
  path: string;
  isBigEndian: boolean;
  dataOffset: number;
  /** Where the header and the file's size disagree and the file can still be read. */
  warnings: string[];
}

const MAGIC = Buffer.from('\x93NUMPY', 'latin1');
const MAX_NPY_HEADER_BYTES = 2 ** 16;
const MAX_EMPTY_LENGTH = 2 ** 24;
const ALIGNMENT_BYTES = 64;

export function bytesPerValue(type: NpyType): number {
  return Number(CODES[type][1]);
}

export function valueCount(shape: number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}

/** `head` is given for an array that lies inside another file. */
export function parseHeader(path: string, head = readHead(path, MAX_NPY_HEADER_BYTES)): NpyFile {
  const refuse = (cause: string): never => {
    throw new InputError(`${path}: ${cause}. Save it again with numpy.save, or restore a copy.`);
  };
  if (head.length === 0) refuse('the file is empty');
  if (head.length < 12 || !head.subarray(0, 6).equals(MAGIC)) refuse('not a NumPy .npy file');
  if (head[6] < 1 || head[6] > 3) refuse(`.npy version ${head[6]} is not known`);
  const start = head[6] === 1 ? 10 : 12;
  const dataOffset = start + head.readUIntLE(8, start - 8);
  if (dataOffset > head.length) refuse('its header is cut off or too long');

  const text = head.toString('latin1', start, dataOffset).replaceAll('"', "'");
  const order = /'fortran_order'\s*:\s*(True|False)/.exec(text)?.[1];
  const lengths = /'shape'\s*:\s*\(([\d\s,L]*)\)/.exec(text)?.[1];
  if (!order || lengths === undefined) return refuse('its header is damaged');
  const [, byteOrder, code] = /'descr'\s*:\s*'([<>|=]?)([^']*)'/.exec(text) ?? [];
  const type = (Object.keys(CODES) as NpyType[]).find((each) => CODES[each] === code);
  if (!type) return refuse(`it holds ${code ? `the type ${code}` : 'records'}, not plain numbers`);
  const shape = (lengths.match(/\d+/g) ?? []).map(Number);
  // The file's size vouches for no length of an empty array.
  if (shape.includes(0) && valueCount(shape.filter(Boolean)) > MAX_EMPTY_LENGTH)
    refuse('its shape is damaged');
  return {
    path,
    type,
    shape,
    isFortranOrder: order === 'True',
    isBigEndian: byteOrder === '>',
    dataOffset,
    warnings: [],
  };
}

/**
 * Reads the header and checks it against the file's size. With `trustSize`, for recorders that
 * fill in the header last, the number of rows comes from the size instead.
 */
export function openNpy(path: string, { trustSize = false } = {}): NpyFile {
  const file = parseHeader(path);
  const { shape, type, warnings } = file;
  const heldBytes = (fileSize(path) ?? 0) - file.dataOffset;
  const statedBytes = valueCount(shape) * bytesPerValue(type);
  if (heldBytes === statedBytes) return file;

  const mismatch = `${path}: its header states ${statedBytes} bytes of data, and it holds ${heldBytes}.`;
  const rowBytes = valueCount(shape.slice(1)) * bytesPerValue(type);
  const hasWholeRows = shape.length === 1 || (shape.length > 1 && !file.isFortranOrder);
  if (trustSize && hasWholeRows && rowBytes > 0) {
    shape[0] = Math.floor(heldBytes / rowBytes);
    warnings.push(`${mismatch} Its ${shape[0]} whole rows are read.`);
  } else if (heldBytes > statedBytes) {
    warnings.push(`${mismatch} The rest is not read.`);
  } else {
    throw new InputError(`${mismatch} It was cut off: copy or save it again.`);
  }
  return file;
}

/** What comes before the little-endian values of an array. */
export function npyHeader({ type, shape, isFortranOrder }: NpyLayout): Buffer {
  const descr = (bytesPerValue(type) === 1 ? '|' : '<') + CODES[type];
  const lengths = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const order = isFortranOrder ? 'True' : 'False';
  const text = `{'descr': '${descr}', 'fortran_order': ${order}, 'shape': (${lengths}), }`;
  const size = Math.ceil((10 + text.length + 1) / ALIGNMENT_BYTES) * ALIGNMENT_BYTES;
  const header = Buffer.alloc(size, ' ');
  header.set([...MAGIC, 1, 0]);
  header.writeUInt16LE(size - 10, 8);
  header.write(text, 10, 'latin1');
  header.write('\n', size - 1);
  return header;
}
