// Flat Parquet tables, by column.
import {
  type AsyncBuffer,
  type FileMetaData,
  parquetMetadataAsync,
  parquetReadObjects,
  parquetSchema,
} from 'hyparquet';
import { type ColumnSource, parquetWriteBuffer } from 'hyparquet-writer';
import { InputError, messageOf } from '../../model/errors';
import { explainFileError, fileSize, isFileFault, withFile } from './files';
import type { Rows } from './npy';
import { checkPages } from './parquetPages';

const MAX_TABLE_CELLS = 50_000_000;

export type ParquetColumn =
  | { name: string; type: 'float64' | 'int64' | 'bool'; values: ArrayLike<number> }
  | { name: string; type: 'text'; values: string[] };

export interface ParquetTable {
  /** In the whole file. */
  rows: number;
  /** Numbers and truth values are doubles, NaN where missing. Anything else is as decoded. */
  columns: Map<string, Float64Array | unknown[]>;
  metadata: Map<string, string>;
}

function sourceOf({ name, type, values }: ParquetColumn): ColumnSource {
  switch (type) {
    case 'text':
      return { name, type: 'STRING', data: values };
    case 'bool':
      return { name, type: 'BOOLEAN', data: Array.from(values, Boolean) };
    case 'int64':
      return { name, type: 'INT64', data: Array.from(values, BigInt) };
    case 'float64':
      // As pandas stores it, so that every reader skips it in sums.
      return {
        name,
        type: 'DOUBLE',
        data: Array.from(values, (x) => (Number.isNaN(x) ? null : x)),
      };
  }
}

export function parquetBytes(
  columns: ParquetColumn[],
  metadata: Record<string, string> = {},
): Uint8Array {
  const kvMetadata = Object.entries(metadata).map(([key, value]) => ({ key, value }));
  return new Uint8Array(parquetWriteBuffer({ columnData: columns.map(sourceOf), kvMetadata }));
}

function byRange(path: string): AsyncBuffer {
  const byteLength = withFile(path, () => fileSize(path) ?? 0);
  return {
    byteLength,
    slice(start, end = byteLength) {
      if (start < 0 || end > byteLength) throw new Error('it is cut off');
      const bytes = new Uint8Array(end - start);
      withFile(path, (file) => file.readInto(bytes, start));
      return bytes.buffer;
    },
  };
}

function asNumbers(values: unknown[]): Float64Array | undefined {
  const isExact = (value: unknown): boolean =>
    typeof value === 'bigint'
      ? Number.isSafeInteger(Number(value))
      : ['number', 'boolean'].includes(typeof (value ?? NaN));
  if (!values.every(isExact)) return undefined;
  return Float64Array.from(values, (value) => Number(value ?? NaN));
}

async function checkColumns(
  file: AsyncBuffer,
  metadata: FileMetaData,
  names: string[],
): Promise<void> {
  const groups = metadata.row_groups;
  const rows = groups.reduce((sum, group) => sum + Math.abs(Number(group.num_rows)), 0);
  if (rows !== Number(metadata.num_rows)) throw new Error('its counts of rows disagree');
  for (const group of groups) {
    for (const { meta_data: column } of group.columns) {
      if (!column || !names.includes(column.path_in_schema[0])) continue;
      const [name, ...within] = column.path_in_schema;
      const start = Number(column.dictionary_page_offset || column.data_page_offset);
      const chunk = await file.slice(start, start + Number(column.total_compressed_size));
      checkPages(new Uint8Array(chunk), column, {
        isOptional: metadata.schema.some(
          (each) => each.name === name && each.repetition_type !== 'REQUIRED',
        ),
        mostValues: within.length > 0 ? MAX_TABLE_CELLS : Number(group.num_rows),
      });
    }
  }
}

/** Reads only the columns and rows that are asked for: all by default. */
export async function readParquet(
  path: string,
  wanted: { columns?: string[]; rows?: Rows } = {},
): Promise<ParquetTable> {
  try {
    const file = byRange(path);
    const metadata = await parquetMetadataAsync(file);
    const rows = Number(metadata.num_rows);
    const held = parquetSchema(metadata).children.map(({ element }) => element.name);
    const { columns = held, rows: { start, count } = { start: 0, count: rows } } = wanted;
    const absent = columns.find((name) => !held.includes(name));
    if (absent !== undefined) throw new Error(`it has no column ${absent}`);
    if (start + count > rows) throw new Error(`it has only ${rows} rows`);
    if (count * columns.length > MAX_TABLE_CELLS) {
      throw new Error(`it is past the limit of ${MAX_TABLE_CELLS} cells`);
    }
    await checkColumns(file, metadata, columns);
    const range = { rowStart: start, rowEnd: start + count };
    const records = await parquetReadObjects({ file, metadata, columns, ...range });
    if (records.length !== count)
      throw new Error(`it holds ${records.length} of its ${count} rows`);
    const table: ParquetTable = { rows, columns: new Map(), metadata: new Map() };
    for (const name of columns) {
      const values = records.map((record): unknown => record[name]);
      table.columns.set(name, asNumbers(values) ?? values);
    }
    for (const { key, value = '' } of metadata.key_value_metadata ?? []) {
      table.metadata.set(key, value);
    }
    return table;
  } catch (error) {
    if (isFileFault(error)) throw explainFileError(error, path);
    throw new InputError(
      `${path}: the Parquet table cannot be read (${messageOf(error)}). ` +
        'Check that it is the right file, whole, and saved with Snappy or no compression.',
    );
  }
}
