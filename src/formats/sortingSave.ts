// Saves a curation. All of its files change together, or none does.
import { chmodSync, constants, copyFileSync, readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { GROUP_COLUMN, type Sorting, standsAlone, type UnitColumns } from '../model/sorting';
import {
  CURATION_FORMAT,
  CURATION_VERSION,
  type CurationLog,
  type Edit,
} from '../model/sortingEdits';
import { writeFolderAtomically } from './containers/atomicFolder';
import { bytesOf, temporaryBeside, writeNewFile } from './containers/atomicWrite';
import { explainFileError, fileFinder, fileSize } from './containers/files';
import { npyHeader } from './containers/npy';
import { commitToReplacing, finishReplacing, type Move } from './containers/replace';
import {
  assignmentDigest,
  logPathOf,
  ORIGINAL_ENDING,
  originalOf,
  readLogBeside,
  savedTogether,
} from './curationFiles';
import { readNumberList } from './klusters/numbers';
import { GROUP_TABLE, INFO_TABLE, isNamed, readUnitTables, tableText } from './phy/tables';

const LINES_PER_PIECE = 65_536;

/** The pieces of each file, by its path. */
type Contents = Map<string, (Uint8Array | string)[]>;

export interface Curated {
  clusters: Int32Array;
  ids: number[];
  columns: UnitColumns;
  /** phy's summary: spike counts, channels and the like. */
  summary: UnitColumns;
  edits: Edit[];
  /** The digest of the assignment that the edits started from. */
  before: string;
  /** Another program's changes are being replaced, and a copy of them is to be kept. */
  replacesChanges: boolean;
}

function cluPieces({ assignmentFile }: Sorting, clusters: Int32Array): string[] {
  // Ids past the last spike time are not ours to drop.
  const surplus = readNumberList(assignmentFile, true).subarray(clusters.length);
  const all = new Int32Array(clusters.length + surplus.length);
  all.set(clusters);
  all.set(surplus, clusters.length);
  const pieces = [`${new Set(all).size}\n`];
  for (let at = 0; at < all.length; at += LINES_PER_PIECE) {
    pieces.push(`${all.subarray(at, at + LINES_PER_PIECE).join('\n')}\n`);
  }
  return pieces;
}

function labelledColumns({ edits }: Curated): string[] {
  const names = edits.flatMap(({ labels }) => labels.map(({ column }) => column));
  return [...new Set([GROUP_COLUMN, ...names])];
}

/** Only tables whose labels have changed are written, each with all of its other columns. */
function tableContents(folder: string, curated: Curated): Contents {
  const { ids, columns, summary } = curated;
  const all = readUnitTables(folder, []);
  const tables = all.filter(({ path }) => !isNamed(path, INFO_TABLE));
  const changed = new Map<string, UnitColumns>();
  const find = fileFinder(folder);
  const pathOf = (name: string): string => find(name) ?? join(folder, name);
  const change = (path: string, name: string, values: Map<number, string>): void => {
    const held = changed.get(path) ?? tables.find((table) => table.path === path)?.columns;
    changed.set(path, new Map(held).set(name, values));
  };
  const ownTable = (name: string): string => pathOf(`cluster_${name.replace(/\W+/g, '_')}.tsv`);

  for (const name of labelledColumns(curated).filter((each) => each !== GROUP_COLUMN)) {
    const home = tables.findLast((table) => table.columns.has(name));
    const values = columns.get(name) ?? new Map<number, string>();
    if (ids.every((id) => home?.columns.get(name)?.get(id) === values.get(id))) continue;
    change(home?.path ?? ownTable(name), name, values);
  }
  // Kilosort puts its own label in the group file. It moves out, as phy reads one column there.
  const groupFile = pathOf(GROUP_TABLE);
  const inGroupFile =
    changed.get(groupFile) ?? tables.find(({ path }) => path === groupFile)?.columns;
  for (const [name, values] of inGroupFile ?? []) {
    const elsewhere = tables.find((table) => table.path !== groupFile && table.columns.has(name));
    const isKept = [...values].every(
      ([id, text]) => elsewhere?.columns.get(name)?.get(id) === text,
    );
    if (name !== GROUP_COLUMN && !isKept) change(elsewhere?.path ?? ownTable(name), name, values);
  }
  const groups = new Map(ids.map((id) => [id, columns.get(GROUP_COLUMN)?.get(id) ?? 'unsorted']));
  changed.set(groupFile, new Map([[GROUP_COLUMN, groups]]));

  const contents: Contents = new Map();
  for (const [path, table] of changed) {
    const listed = new Set([...table.values()].flatMap((values) => [...values.keys()]));
    const rows = [...listed].sort((a, b) => a - b);
    const hasCommas = /\.csv$/i.test(path) && !readFileSync(path).includes('\t');
    contents.set(path, [tableText(table, rows, hasCommas ? ',' : '\t')]);
  }
  // SpikeInterface takes its list of units from this table, so it may not be left behind.
  const info = new Map([
    ...all.flatMap((table) => [...table.columns]),
    ...[...changed.values()].flatMap((table) => [...table]),
  ]);
  for (const [name, values] of summary) {
    const isCount = name === 'n_spikes' || name === 'fr';
    info.set(name, isCount ? values : new Map([...values, ...(info.get(name) ?? [])]));
  }
  return contents.set(pathOf(INFO_TABLE), [tableText(info, ids)]);
}

function replaceTogether(sorting: Sorting, contents: Contents): void {
  const moves: Move[] = [];
  const family = savedTogether(sorting);
  try {
    for (const [target, pieces] of contents) {
      const temporary = temporaryBeside(target);
      moves.push({ temporary, target });
      writeNewFile(temporary, (append) => pieces.forEach((piece) => append(piece)));
      // A folder that a lab shares must stay writable by all of it.
      const mode = statSync(target, { throwIfNoEntry: false })?.mode;
      try {
        if (mode !== undefined) chmodSync(temporary, mode);
      } catch {
        // Some network drives have no modes.
      }
    }
    commitToReplacing(moves, family);
  } catch (error) {
    for (const { temporary = '' } of moves) rmSync(temporary, { force: true });
    throw explainFileError(error, moves.at(-1)?.target);
  }
  finishReplacing(sorting.file, family);
}

/** `onDisk` is the sorting as its files are now. Returns the files that were written. */
export function saveCuration(onDisk: Sorting, curated: Curated): string[] {
  const { format, folder, assignmentFile } = onDisk;
  const { clusters, ids, columns, edits, before } = curated;
  const time = new Date().toISOString();
  const [present, after] = [assignmentDigest(onDisk.clusters), assignmentDigest(clusters)];
  const earlier = readLogBeside(onDisk);
  const log: CurationLog = {
    format: CURATION_FORMAT,
    version: CURATION_VERSION,
    saves: [...(earlier?.saves ?? []), { time, before, after, edits }],
  };
  const contents: Contents = standsAlone(onDisk)
    ? new Map<string, string[]>()
    : tableContents(folder, curated);
  if (after !== present || fileSize(assignmentFile) === undefined) {
    const bytes = bytesOf(clusters);
    const header = npyHeader({ type: 'int32', shape: [clusters.length] });
    contents.set(
      assignmentFile,
      format === 'klusters' ? cluPieces(onDisk, clusters) : [header, bytes],
    );
  }
  if (standsAlone(onDisk)) {
    const names = new Set([...Object.keys(earlier?.labels ?? {}), ...labelledColumns(curated)]);
    const live = new Set(ids);
    const pairsOf = (name: string): [number, string][] =>
      [...(columns.get(name) ?? [])].filter(([id]) => live.has(id));
    log.labels = Object.fromEntries([...names].map((name) => [name, pairsOf(name)]));
  }

  // What another program wrote is never lost: the sorter's files, or its changes since our last save.
  const isForeign = curated.replacesChanges || earlier?.saves.at(-1)?.after !== present;
  const copies: Contents = new Map();
  for (const path of contents.keys()) {
    if (fileSize(path) === undefined) continue;
    // A .cmtr or .nwb is never written, so it stays the original itself.
    const isFirst =
      !['mcs', 'nwb'].includes(format) &&
      !originalOf(path) &&
      (!earlier || path === assignmentFile);
    const ending = isFirst ? ORIGINAL_ENDING : `.replaced-${time.replace(/\D/g, '')}`;
    if (isFirst || isForeign) copies.set(path + ending, [readFileSync(path)]);
  }
  contents.set(logPathOf(onDisk), [`${JSON.stringify(log, null, 1)}\n`]);
  replaceTogether(onDisk, new Map([...copies, ...contents]));
  return [...contents.keys()];
}

/**
 * Copies a sorting's own files, and returns the one that stands for the copy. `change` is given
 * that file before the copy appears.
 */
export async function copySorting(
  sorting: Sorting,
  folder: string,
  change?: (file: string) => void,
): Promise<string> {
  const kept = [logPathOf(sorting), originalOf(sorting.assignmentFile) ?? ''];
  const files = new Set([...sorting.files, ...kept.filter((path) => path && fileSize(path))]);
  await writeFolderAtomically(folder, (staging) => {
    for (const file of files) {
      const copy = join(staging, basename(file));
      copyFileSync(file, copy, constants.COPYFILE_FICLONE);
      chmodSync(copy, statSync(copy).mode | 0o200);
    }
    change?.(join(staging, basename(sorting.file)));
  });
  return join(folder, basename(sorting.file));
}
