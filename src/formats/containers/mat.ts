// Numeric and text variables of MATLAB files. Layout: MathWorks, "MAT-File Format", level 5.
import { inflateSync } from 'node:zlib';
import { InputError } from '../../model/errors';
import { fileSize, readHead } from './files';
import { Hdf5File, product } from './hdf5';

/** The first index runs fastest. */
export interface MatArray {
  shape: number[];
  values: Float64Array;
}

export type MatValue = MatArray | string;

interface Element {
  type: number;
  data: Buffer;
}

const HEADER_BYTES = 128;
const MAX_BYTES = 64 * 2 ** 20;
/** Of the fields of a struct, which are elements too. */
const MAX_ELEMENTS = 65_536;
const TYPE = {
  matrix: 14,
  compressed: 15,
  utf8: 16,
};
const CLASS = { struct: 2, text: 4, double: 6, lastNumeric: 15 };
const COMPLEX = 0x800;
const VERSION_HDF5 = 0x200;

type Getter = (view: DataView, at: number, isLittle: boolean) => number | bigint;
const STORAGE: Record<number, [bytes: number, Getter] | undefined> = {
  1: [1, (view, at) => view.getInt8(at)],
  2: [1, (view, at) => view.getUint8(at)],
  3: [2, (view, at, isLittle) => view.getInt16(at, isLittle)],
  4: [2, (view, at, isLittle) => view.getUint16(at, isLittle)],
  5: [4, (view, at, isLittle) => view.getInt32(at, isLittle)],
  6: [4, (view, at, isLittle) => view.getUint32(at, isLittle)],
  7: [4, (view, at, isLittle) => view.getFloat32(at, isLittle)],
  9: [8, (view, at, isLittle) => view.getFloat64(at, isLittle)],
  12: [8, (view, at, isLittle) => view.getBigInt64(at, isLittle)],
  13: [8, (view, at, isLittle) => view.getBigUint64(at, isLittle)],
  17: [2, (view, at, isLittle) => view.getUint16(at, isLittle)],
};

export function isMatFile(head: Buffer): boolean {
  return head.toString('latin1', 0, 6) === 'MATLAB';
}

/** Only the top level may be compressed, and so has `unpack`. */
function* elementsIn(
  bytes: Buffer,
  isLittle: boolean,
  unpack?: (packed: Buffer) => Buffer,
): Iterable<Element> {
  const word = (at: number): number => (isLittle ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at));
  for (let at = 0, count = 0; at < bytes.length; count++) {
    if (count > MAX_ELEMENTS) throw new RangeError('There are too many elements.');
    const isSmall = word(at) >>> 16 !== 0;
    const type = word(at) & 0xffff;
    const [start, size] = isSmall ? [at + 4, word(at) >>> 16] : [at + 8, word(at + 4)];
    if (start + size > bytes.length) throw new RangeError('An element runs past the end.');
    const data = bytes.subarray(start, start + size);
    if (type === TYPE.compressed && unpack) {
      yield* elementsIn(unpack(data), isLittle);
      at = start + size;
    } else {
      yield { type, data };
      at = isSmall ? at + 8 : start + 8 * Math.ceil(size / 8);
    }
  }
}

function numbersOf({ type, data }: Element, isLittle: boolean): Float64Array {
  const storage = STORAGE[type];
  if (!storage) throw new RangeError('An element does not hold numbers.');
  const [size, get] = storage;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  return Float64Array.from({ length: data.length / size }, (_, at) =>
    Number(get(view, at * size, isLittle)),
  );
}

function variablesIn(matrix: Element, isLittle: boolean, field?: string): [string, MatValue][] {
  if (matrix.type !== TYPE.matrix || matrix.data.length === 0) return [];
  const [flags, dimensions, ownName, ...contents] = elementsIn(matrix.data, isLittle);
  const [flagWord] = numbersOf(flags, isLittle);
  const kind = flagWord & 0xff;
  if (kind > CLASS.lastNumeric || flagWord & COMPLEX) return [];
  const name = field ?? ownName.data.toString('latin1');
  const shape = [...numbersOf(dimensions, isLittle)];
  if (kind === CLASS.struct && product(shape) === 1) {
    const [nameLength, names, ...fields] = contents;
    const [length] = numbersOf(nameLength, isLittle);
    return fields.flatMap((each, at) => {
      const [key] = names.data.toString('latin1', at * length, (at + 1) * length).split('\0');
      return variablesIn(each, isLittle, `${name}.${key}`);
    });
  }
  if (kind !== CLASS.text && kind < CLASS.double) return [];
  if (contents[0].type === TYPE.utf8) return [[name, contents[0].data.toString()]];
  const values = numbersOf(contents[0], isLittle);
  if (values.length !== product(shape)) throw new RangeError('The values do not fill the shape.');
  return [[name, kind === CLASS.text ? textOf(values) : { shape, values }]];
}

function textOf(codes: Float64Array): string {
  return Buffer.from(Uint16Array.from(codes).buffer).toString('utf16le');
}

async function readVersion73(path: string): Promise<Map<string, MatValue>> {
  const file = await Hdf5File.open(path);
  try {
    const variables = new Map<string, MatValue>();
    for (const name of file.root.names) {
      const dataset = file.root.dataset(name);
      const kind = String(dataset?.attributes.MATLAB_class);
      if (!dataset || !/^(double|single|logical|char|u?int\d+)$/.test(kind)) continue;
      if (dataset.attributes.MATLAB_empty) continue;
      const values = dataset.numbers();
      variables.set(
        name,
        kind === 'char' ? textOf(values) : { shape: dataset.shape.toReversed(), values },
      );
    }
    return variables;
  } finally {
    file.close();
  }
}

/** The fields of a single level 5 struct come as `name.field`. Cells and objects are left out. */
export async function readMat(path: string): Promise<Map<string, MatValue>> {
  const head = readHead(path, HEADER_BYTES);
  const order = head.toString('latin1', HEADER_BYTES - 2);
  if (order !== 'IM' && order !== 'MI') {
    throw new InputError(`${path}: not a MATLAB file of version 5 or later. Save it with -v7.`);
  }
  const isLittle = order === 'IM';
  if (isLittle && head.readUInt16LE(HEADER_BYTES - 4) === VERSION_HDF5) return readVersion73(path);
  const size = fileSize(path) ?? 0;
  const tooLarge = new InputError(
    `${path}: past the limit of ${MAX_BYTES} bytes, unpacked. Save only the variables needed.`,
  );
  if (size > MAX_BYTES) throw tooLarge;
  let leftBytes = MAX_BYTES;
  const unpack = (packed: Buffer): Buffer => {
    const bytes = inflateSync(packed, { maxOutputLength: Math.max(1, leftBytes) });
    leftBytes -= bytes.length;
    return bytes;
  };
  const body = readHead(path, size).subarray(HEADER_BYTES);
  try {
    const variables = new Map<string, MatValue>();
    for (const element of elementsIn(body, isLittle, unpack)) {
      for (const [name, value] of variablesIn(element, isLittle)) variables.set(name, value);
    }
    return variables;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge;
    throw new InputError(`${path}: the file is cut off or damaged. Copy it again from its source.`);
  }
}
