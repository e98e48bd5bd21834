// The folders under the base, and the watcher's own small files.
import { existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../formats/containers/atomicWrite';
import { readJson } from '../../formats/containers/json';
import { InputError } from '../../model/errors';
import { isObject } from '../../model/json';
import { DATA_FOLDER } from './extract';

const STATE_VERSION = 1;

/** From the base folder. */
export const FOLDERS = {
  unprocessed: 'staging/unprocessed',
  processed: 'staging/processed',
  unorganized: 'staging/unorganized',
  /** A provenance record for each processed file. */
  records: 'staging/records',
  data: DATA_FOLDER,
  state: 'staging/.headstage',
  locks: 'staging/.headstage/locks',
  chain: 'staging/.headstage/chain',
};

export function makeFolders(base: string): void {
  // A mistyped path or a share that is not mounted must not be watched in silence.
  if (!statSync(base, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`${base}: no such folder. Create it, or check the path.`);
  }
  for (const folder of Object.values(FOLDERS)) mkdirSync(join(base, folder), { recursive: true });
}

export function stateText(state: object): string {
  return JSON.stringify({ ...state, version: STATE_VERSION });
}

export function saveState(path: string, state: object): void {
  writeAtomically(path, (append) => append(stateText(state)));
}

export function loadState<T>(path: string): T | undefined {
  if (!existsSync(path)) return undefined;
  const state = readJson(path);
  if (isObject(state) && state.version === STATE_VERSION) return state as T;
  throw new InputError(`${path}: another version of Headstage wrote it. Use that version.`);
}
