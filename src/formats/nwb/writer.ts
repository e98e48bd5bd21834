// The building blocks of an NWB file: typed objects, tables and growing datasets.
import { createHash } from 'node:crypto';
import { closeSync, fsyncSync, openSync } from 'node:fs';
import type { Dataset, Group, Reference } from 'h5wasm/node';
import { InputError } from '../../model/errors';
import { Hdf5Error, type Hdf5Library, loadHdf5 } from '../containers/hdf5Library';

const COMMON_TYPES = [
  'DynamicTable',
  'DynamicTableRegion',
  'ElementIdentifiers',
  'VectorData',
  'VectorIndex',
];
/** About a megabyte of int16, which archives ask for and a viewer unpacks quickly. */
const CHUNK_VALUES = 2 ** 19;
const CHUNK_CHANNELS = 64;
const GZIP_LEVEL = 1;

type Attributes = Record<string, string | number | string[] | Reference>;
export type StoredValues = Int16Array | Int32Array | Float32Array | Float64Array;

export interface Column {
  name: string;
  description: string;
  values: string[] | StoredValues | Reference[];
  /** For a column of lists, where each row ends. */
  ends?: number[];
  /** For a column of rows of another table, that table. */
  table?: Group;
  attributes?: Attributes;
}

export function chunkFramesOf(width: number): number {
  return Math.ceil(CHUNK_VALUES / Math.max(Math.min(width, CHUNK_CHANNELS), width / 8));
}

/** The same seed gives the same UUID, so that an export can be repeated and compared. */
export function uuidOf(seed: string): string {
  const hex = createHash('sha256').update(seed).digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-a$4-$5');
}

export class NwbWriter {
  constructor(
    private readonly library: Hdf5Library,
    readonly root: Group,
    private readonly identifier: string,
  ) {}

  mark<T extends Group | Dataset>(node: T, type: string | undefined, own: Attributes = {}): T {
    const typed = type && {
      neurodata_type: type,
      namespace: COMMON_TYPES.includes(type) ? 'hdmf-common' : 'core',
      object_id: uuidOf(this.identifier + node.path),
    };
    this.library.run(() => {
      for (const [name, value] of Object.entries({ ...typed, ...own })) {
        if (typeof value === 'number') node.create_attribute(name, value, [], '<d');
        else node.create_attribute(name, value);
      }
    });
    return node;
  }

  group(parent: Group, name: string, type?: string, attributes?: Attributes): Group {
    return this.mark(
      this.library.run(() => parent.create_group(name)),
      type,
      attributes,
    );
  }

  link(parent: Group, name: string, target: Group): void {
    this.library.run(() => parent.create_soft_link(target.path.replace(/^\/+/, '/'), name));
  }

  reference(node: Group | Dataset): Reference {
    return this.library.run(() => node.create_reference());
  }

  dataset(parent: Group, name: string, data: Column['values'] | string | number): Dataset {
    const isLong = ArrayBuffer.isView(data) && data.length > CHUNK_VALUES;
    const packing = isLong ? { chunks: [CHUNK_VALUES], compression: GZIP_LEVEL } : {};
    const scalar = typeof data === 'number' ? { dtype: '<d', shape: [] } : {};
    return this.library.run(() => parent.create_dataset({ name, data, ...packing, ...scalar }));
  }

  texts(parent: Group, fields: Record<string, string | string[] | undefined>): void {
    for (const [name, text] of Object.entries(fields)) if (text) this.dataset(parent, name, text);
  }

  /** A compressed dataset of `rows` rows, and the function that adds the next ones. */
  growing(
    parent: Group,
    name: string,
    empty: StoredValues,
    [rows, ...rest]: number[],
  ): [Dataset, (values: StoredValues) => void] {
    const [width = 1] = rest;
    const chunks = [
      Math.min(rows, chunkFramesOf(width)),
      ...rest.map(() => Math.min(width, CHUNK_CHANNELS)),
    ];
    const layout = { shape: [0, ...rest], maxshape: [rows, ...rest], chunks };
    const dataset = this.library.run(() =>
      parent.create_dataset({ name, data: empty, ...layout, compression: GZIP_LEVEL }),
    );
    let written = 0;
    const append = (values: StoredValues): void => {
      const end = written + values.length / width;
      this.library.run(() => {
        dataset.resize([end, ...rest]);
        dataset.write_slice([[written, end]], values);
      });
      written = end;
    };
    return [dataset, append];
  }

  column(parent: Group, { name, description, values, ends, table, attributes }: Column): void {
    const own = { description, ...attributes, ...(table && { table: this.reference(table) }) };
    const data = this.mark(
      this.dataset(parent, name, values),
      table ? 'DynamicTableRegion' : 'VectorData',
      own,
    );
    if (!ends) return;
    const index = this.library.run(() =>
      parent.create_dataset({ name: `${name}_index`, data: Uint32Array.from(ends) }),
    );
    this.mark(index, 'VectorIndex', {
      description: `Where each row of ${name} ends.`,
      target: this.reference(data),
    });
  }

  table(
    parent: Group,
    about: { name: string; type: string; description: string },
    ids: number[],
    columns: Column[],
  ): Group {
    const colnames = columns.map(({ name }) => name);
    const table = this.group(parent, about.name, about.type, {
      description: about.description,
      colnames,
    });
    this.mark(this.dataset(table, 'id', Int32Array.from(ids)), 'ElementIdentifiers');
    for (const column of columns) this.column(table, column);
    return table;
  }
}

/** Creates the file, has `write` fill it, and flushes it. Errors name `shownPath`. */
export async function writeNwbFile(
  { path, shownPath }: { path: string; shownPath: string },
  identifier: string,
  write: (writer: NwbWriter) => void,
): Promise<void> {
  const library = await loadHdf5();
  try {
    const file = library.run(() => new library.api.File(path, 'w'), path);
    try {
      write(new NwbWriter(library, file, identifier));
    } finally {
      library.run(() => file.close());
    }
  } catch (error) {
    if (!(error instanceof Hdf5Error)) throw error;
    throw new InputError(
      `${shownPath}: it cannot be written (${error.message}). Check the free space.`,
    );
  }
  const descriptor = openSync(path, 'r+');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
