// What a replay compares: a file's bytes, or its contents where it also holds paths and dates.
import { createHash, type Hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Hdf5Dataset, Hdf5File, type Hdf5Group, product } from '../../formats/containers/hdf5';
import { textsOf } from '../../formats/nwb/tables';
import type { Cancellation } from '../../model/errors';
import { parseJson } from '../../model/json';
import { checksumOf, digestOfValue } from './digests';

/** A .meta's own name, and the provenance record that ends an HTML report. */
const PLACE_AND_DATE = /^fileName=.*$|&#34;headstage-provenance&#34;[^<]*/gm;
const PIECE_VALUES = 2 ** 22;

function addGroup(hash: Hash, group: Hdf5Group, cancellation: Cancellation): void {
  for (const name of group.names) {
    const child = group.child(name);
    if (!child || name === 'file_create_date') continue;
    hash.update(JSON.stringify([child.path, child.attributes]));
    if (!(child instanceof Hdf5Dataset)) addGroup(hash, child, cancellation);
    else if (child.type.vlen || child.shape.length === 0)
      hash.update(JSON.stringify(textsOf(child) ?? null));
    else {
      const [rows, ...rest] = child.shape;
      const step = Math.ceil(PIECE_VALUES / product(rest));
      for (let row = 0; row < rows; row += step) {
        cancellation.throwIfAborted();
        const slice = {
          start: [row, ...rest.map(() => 0)],
          count: [Math.min(step, rows - row), ...rest],
        };
        child.withBytes(slice, (bytes) => hash.update(bytes));
      }
    }
  }
}

/** Undefined for a file that is compared by its checksum. */
export async function contentDigestOf(
  path: string,
  cancellation: Cancellation,
): Promise<string | undefined> {
  if (/\.json$/i.test(path)) {
    try {
      return digestOfValue(parseJson(readFileSync(path, 'utf8')));
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      return checksumOf(path, cancellation);
    }
  }
  if (/\.(meta|html)$/i.test(path)) {
    const text = readFileSync(path, 'utf8').replace(PLACE_AND_DATE, '');
    return createHash('sha256').update(text).digest('hex');
  }
  if (!/\.nwb$/i.test(path)) return undefined;
  const [file, hash] = [await Hdf5File.open(path), createHash('sha256')];
  try {
    addGroup(hash, file.root, cancellation);
  } finally {
    file.close();
  }
  return hash.digest('hex');
}
