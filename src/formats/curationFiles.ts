// What curation keeps beside a sorting: the sorter's own files, the edit log and a save's journal.
import { createHash } from 'node:crypto';
import { basename, join } from 'node:path';
import { InputError } from '../model/errors';
import { isObject } from '../model/json';
import { type Sorting, type SortingPlace, standsAlone } from '../model/sorting';
import { CURATION_FORMAT, CURATION_VERSION, type CurationLog, isEdit } from '../model/sortingEdits';
import { decodeText, explainFileError, fileSize, readHead } from './containers/files';
import { readJson } from './containers/json';
import type { Family } from './containers/replace';

export const ORIGINAL_ENDING = '.original';
const MAX_LOG_BYTES = 400 * 2 ** 20;
const SAVED_NAME = /clusters|^cluster_|\.clu\b|\.tsv|curation\.json$/i;

/** The file as the sorter wrote it, if curation has replaced it. */
export function originalOf(path: string): string | undefined {
  return fileSize(path + ORIGINAL_ENDING) === undefined ? undefined : path + ORIGINAL_ENDING;
}

export function logPathOf(place: SortingPlace): string {
  return standsAlone(place)
    ? `${place.file}.curation.json`
    : join(place.folder, 'headstage-curation.json');
}

/** The files that one save replaces together. */
export function savedTogether({ file }: SortingPlace): Family {
  return { name: `curation-${basename(file)}`, includes: (name) => SAVED_NAME.test(name) };
}

export function assignmentDigest(clusters: Int32Array): string {
  return createHash('sha1').update(clusters).digest('hex');
}

export function readLog(path: string): CurationLog {
  const size = fileSize(path) ?? 0;
  if (size > MAX_LOG_BYTES) throw new InputError(`${path}: it is past the limit of 400 MiB.`);
  let log: unknown;
  try {
    log = readJson(path, decodeText(readHead(path, size)));
  } catch (error) {
    throw explainFileError(error, path);
  }
  if (!isObject(log) || log.format !== CURATION_FORMAT) {
    throw new InputError(`${path}: not an edit log. Name a headstage-curation.json.`);
  }
  if (log.version !== CURATION_VERSION) {
    throw new InputError(`${path}: it is of an unknown version. Update Headstage.`);
  }
  const isSave = (save: unknown): boolean =>
    isObject(save) && Array.isArray(save.edits) && save.edits.every(isEdit);
  const arePairs = (pairs: unknown): boolean => Array.isArray(pairs) && pairs.every(Array.isArray);
  const isWhole =
    Array.isArray(log.saves) &&
    log.saves.every(isSave) &&
    Object.values(log.labels ?? {}).every(arePairs);
  if (isWhole) return log as unknown as CurationLog;
  throw new InputError(`${path}: its edits are damaged. Restore it, or move it away.`);
}

export function readLogBeside(place: SortingPlace): CurationLog | undefined {
  const path = logPathOf(place);
  return fileSize(path) === undefined ? undefined : readLog(path);
}

/** Where the files have no place for labels, the log keeps them while the ids stay the same. */
export function addLoggedLabels(sorting: Sorting): void {
  const log = readLogBeside(sorting);
  if (!log?.labels) return;
  if (log.saves.at(-1)?.after !== assignmentDigest(sorting.clusters)) {
    sorting.warnings.push(
      `Another program has changed ${sorting.name}, so the labels given in Headstage are not shown.`,
    );
    return;
  }
  for (const [name, pairs] of Object.entries(log.labels)) sorting.columns.set(name, new Map(pairs));
}
