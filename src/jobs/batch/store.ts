// A batch's folder. All its state is there, and each task writes only its own files.
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAtomically } from '../../formats/containers/atomicWrite';
import { fileSize } from '../../formats/containers/files';
import { readJson } from '../../formats/containers/json';
import { BATCH_FILE } from '../../model/batch';
import { InputError } from '../../model/errors';
import { isObject, isString } from '../../model/json';
import type { Options } from '../inputs';

export const BATCH_FORMAT = 'headstage-batch';
export const BATCH_VERSION = 1;

const MAX_PARTS = 100_000;

export interface Item {
  /** Its folder within the batch's. */
  name: string;
  path: string;
  options: Options;
  /** Changes with the job, its options, its input files and the version of Headstage. */
  key: string;
  /** 0 unless it is split. */
  parts: number;
  /** Seconds of 384 channels at 30 kHz that hold as many values. */
  probeSeconds: number;
}

/** A part of an item, or else the whole of it or the joining of its parts. */
export interface Task {
  item: number;
  part?: number;
}

export interface Batch {
  format: typeof BATCH_FORMAT;
  version: number;
  job: string;
  items: Item[];
  /** The latest run. Its id names its Slurm jobs. */
  run: { id: string; on: string; tasks: Task[]; slurmIds: string[] };
}

export interface TaskRecord {
  key: string;
  /** The key once the job had run, for one that writes among its own inputs. */
  keyAfter?: string;
  run: string;
  state: 'running' | 'done' | 'failed' | 'cancelled';
  /** Relative to the batch's folder. */
  outputs?: string[];
  outcome?: string;
  note?: string;
}

export const workFolderOf = (folder: string, ...names: string[]): string =>
  join(folder, '.batch', ...names);

export const taskNameOf = (item: Item, part?: number): string =>
  `${item.name}.${part === undefined ? 'whole' : `part${part}`}`;

export const logOf = (folder: string, taskName: string): string =>
  workFolderOf(folder, 'logs', `${taskName}.log`);

export function saveJson(path: string, value: unknown): void {
  mkdirSync(dirname(path), { recursive: true });
  writeAtomically(path, (append) => append(`${JSON.stringify(value, null, 2)}\n`));
}

const isCount = (value: unknown, most: number): boolean =>
  Number.isInteger(value) && Number(value) >= 0 && Number(value) <= most;

function isItem(item: unknown): boolean {
  if (!isObject(item)) return false;
  const { name, key, path, options, parts } = item;
  return (
    isString(name) &&
    /^\w[\w.-]*$/.test(name) &&
    isString(key) &&
    /^\w+$/.test(key) &&
    isString(path) &&
    isObject(options) &&
    isCount(parts, MAX_PARTS)
  );
}

export function readBatch(folder: string): Batch {
  const path = join(folder, BATCH_FILE);
  if (fileSize(path) === undefined)
    throw new InputError(`${folder}: there is no batch here. Name the folder given as --out.`);
  const stored = readJson(path);
  if (!isObject(stored) || stored.format !== BATCH_FORMAT || stored.version !== BATCH_VERSION) {
    throw new InputError(`${path}: it is of an unknown version. Update Headstage.`);
  }
  const { job, items, run } = stored as Partial<Batch>;
  const isSound =
    isString(job) &&
    Array.isArray(items) &&
    items.every(isItem) &&
    /^\w+$/.test(run?.id ?? '') &&
    Array.isArray(run?.tasks) &&
    run.tasks.every((task) => isObject(task) && isCount(task.item, items.length - 1)) &&
    Array.isArray(run.slurmIds) &&
    run.slurmIds.every((id) => /^\d+_\d+$/.test(id));
  if (!isSound) throw new InputError(`${path}: it is damaged. Remove it, and run the batch again.`);
  return stored as unknown as Batch;
}

const recordPathOf = (folder: string, item: Item, part?: number): string =>
  workFolderOf(folder, 'tasks', `${taskNameOf(item, part)}.json`);

function isTaskRecord(record: unknown): record is TaskRecord {
  if (!isObject(record)) return false;
  const { state, outcome = '', note = '', outputs = [] } = record;
  return (
    ['running', 'done', 'failed', 'cancelled'].some((each) => each === state) &&
    isString(outcome) &&
    isString(note) &&
    Array.isArray(outputs) &&
    outputs.every(isString)
  );
}

export function readRecord(folder: string, item: Item, part?: number): TaskRecord | undefined {
  const path = recordPathOf(folder, item, part);
  if (fileSize(path) === undefined) return undefined;
  const record = readJson(path);
  if (!isTaskRecord(record))
    throw new InputError(`${path}: it is damaged. Remove it, and run the batch again.`);
  return [record.key, record.keyAfter].includes(item.key) ? record : undefined;
}

export function saveRecord(
  folder: string,
  item: Item,
  part: number | undefined,
  record: TaskRecord,
): void {
  saveJson(recordPathOf(folder, item, part), record);
}
