// Puts extracted files in place: all or none, and never over a file that is not ours.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryBeside, writeNewFile } from '../formats/containers/atomicWrite';
import { explainFileError, listFolder, readText } from '../formats/containers/files';
import {
  commitToReplacing,
  finishResults,
  type Move,
  RESULT_FILES,
} from '../formats/containers/replace';
import { type Cancellation, InputError } from '../model/errors';
import { isObject } from '../model/json';
import { listSome } from '../model/text';
import { fingerprintOf, type Provenance, PROVENANCE_FILE, PROVENANCE_FORMAT } from './provenance';

export interface OutputFolder {
  folder: string;
  files: Map<string, Uint8Array>;
  provenance: Provenance;
}

/** Kept in the provenance record, by which a later run knows the files as ours. */
export function outputFingerprints(files: OutputFolder['files']): Record<string, string> {
  const digest = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');
  return Object.fromEntries([...files].map(([name, bytes]) => [name, `sha256:${digest(bytes)}`]));
}

function recordedIn(folder: string, job: string): Record<string, unknown> | undefined {
  try {
    const record = JSON.parse(readText(join(folder, PROVENANCE_FILE))) as Provenance;
    const fingerprints = record.details?.outputFingerprints;
    const isOurs = record.format === PROVENANCE_FORMAT && record.job === job;
    return isOurs && isObject(fingerprints) ? fingerprints : undefined;
  } catch {
    return undefined;
  }
}

/** ONE cannot tell apart files of one object and attribute, whatever else their names hold. */
function datasetOf(name: string): string {
  return name.toLowerCase().split('.').slice(0, 2).join('.');
}

/** The files of an earlier run, which this one replaces. Refuses what may not be replaced. */
function earlierFiles({ folder, files, provenance }: OutputFolder, overwrite: boolean): string[] {
  const recorded = recordedIn(folder, provenance.job);
  const present = listFolder(folder);
  const ours = present.filter(({ name, path, isFolder }) => {
    if (!recorded || isFolder) return false;
    if (name === PROVENANCE_FILE) return true;
    return Object.hasOwn(recorded, name) && recorded[name] === fingerprintOf(path).fingerprint;
  });
  const datasets = new Set([...files.keys(), PROVENANCE_FILE].map(datasetOf));
  const foreign = present.filter(
    (each) => !ours.includes(each) && datasets.has(datasetOf(each.name)),
  );
  if (foreign.length > 0) {
    const names = foreign.map(({ name }) => name);
    throw new InputError(
      `${folder}: it holds ${listSome(names, 3)}, which another program wrote or changed. ` +
        'Move them away, or choose another folder with --out.',
    );
  }
  if (ours.length > 0 && !overwrite) {
    throw new InputError(
      `${folder}: it holds the results of an earlier run. ` +
        'Use --overwrite to replace them, or choose another folder with --out.',
    );
  }
  return ours.map(({ path }) => path);
}

/** Makes a folder, and adds those that it had to make to `made`, outermost first. */
function makeFolder(folder: string, made: string[]): void {
  if (existsSync(folder)) return;
  makeFolder(dirname(folder), made);
  mkdirSync(folder);
  made.push(folder);
}

export function writeOutputs(
  outputs: OutputFolder[],
  overwrite: boolean,
  cancellation: Cancellation,
): void {
  for (const { folder } of outputs) finishResults(folder);
  const earlier = outputs.map((output) => earlierFiles(output, overwrite));
  const made: string[] = [];
  const staged: Move[][] = outputs.map(() => []);
  let [target, committed] = [outputs[0].folder, 0];
  try {
    for (const [at, { folder, files, provenance }] of outputs.entries()) {
      target = folder;
      makeFolder(folder, made);
      const record = `${JSON.stringify(provenance, null, 2)}\n`;
      for (const [name, data] of [...files, [PROVENANCE_FILE, record] as const]) {
        cancellation.throwIfAborted();
        const temporary = temporaryBeside(join(folder, name));
        staged[at].push({ temporary, target: join(folder, name) });
        writeNewFile(temporary, (append) => append(data));
      }
    }
    for (const [at, moves] of staged.entries()) {
      // A wheel left from the earlier run would pass for part of this one.
      const stale = earlier[at].filter((path) => !moves.some((move) => move.target === path));
      commitToReplacing([...moves, ...stale.map((path) => ({ target: path }))], RESULT_FILES);
      committed++;
    }
  } catch (error) {
    for (const { temporary = '' } of staged.slice(committed).flat()) {
      if (existsSync(temporary)) rmSync(temporary);
    }
    for (const folder of made.reverse()) if (readdirSync(folder).length === 0) rmdirSync(folder);
    throw explainFileError(error, target);
  } finally {
    for (const { folder } of outputs.slice(0, committed)) finishResults(folder);
  }
}
