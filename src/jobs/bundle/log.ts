// The log of what was used for each paper. Lines are only added, so many programs can share it.
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { appendText, writeAtomically } from '../../formats/containers/atomicWrite';
import { decodeText } from '../../formats/containers/files';
import { readJson } from '../../formats/containers/json';
import { InputError } from '../../model/errors';
import { isObject, isString, parseJson } from '../../model/json';
import type { JobDescription, Outcome } from '../job';
import { settledOptions } from '../paths';
import { digestOfValue } from './digests';

const LOG_VERSION = 1;

export interface Heading {
  paper: string;
  analysis: string;
}

/** What was looked at in an editor. */
export interface Use {
  path: string;
  stream?: string;
  channels?: number[];
  seconds?: [number, number];
  units?: number[];
}

export interface Run {
  job: string;
  options: Record<string, unknown>;
  outputs: string[];
  /** Of the result, for a job that wrote no file. */
  digest?: string;
}

export interface Entry extends Heading {
  id: string;
  time: string;
  use?: Use;
  run?: Run;
}

const logFolderOf = (project: string): string => join(project, '.headstage');
const logFileOf = (project: string): string => join(logFolderOf(project), 'bundle-log.jsonl');
export const activeFileOf = (project: string): string =>
  join(logFolderOf(project), 'bundle-active.json');

/** The nearest folder with a log, at or above `start`, or else that folder itself. */
export function projectAround(start: string): string {
  for (let folder = resolve(start); ; folder = dirname(folder)) {
    if (existsSync(logFileOf(folder))) return folder;
    if (folder === dirname(folder)) return resolve(start);
  }
}

export function activeHeading(project: string): Heading | undefined {
  const path = activeFileOf(project);
  if (!existsSync(path)) return undefined;
  const stored = readJson(path);
  if (isObject(stored) && typeof stored.paper === 'string' && typeof stored.analysis === 'string') {
    return { paper: stored.paper, analysis: stored.analysis };
  }
  throw new InputError(`${path}: it names no paper and analysis. Start logging again.`);
}

export function setActive(project: string, heading: Heading | undefined): void {
  if (!heading) return rmSync(activeFileOf(project), { force: true });
  mkdirSync(logFolderOf(project), { recursive: true });
  appendText(logFileOf(project), '');
  writeAtomically(activeFileOf(project), (append) =>
    append(JSON.stringify({ version: LOG_VERSION, ...heading })),
  );
}

/** The line break comes first, so that a line cut off by a crash spoils no other. */
function addLine(project: string, value: object): void {
  appendText(logFileOf(project), `\n${JSON.stringify({ version: LOG_VERSION, ...value })}`);
}

export function removeEntries(project: string, ids: string[]): void {
  addLine(project, { removes: ids });
}

export function note(
  project: string,
  what: Pick<Entry, 'use' | 'run'>,
  heading = activeHeading(project),
): void {
  if (heading)
    addLine(project, {
      id: randomBytes(4).toString('hex'),
      time: new Date().toISOString(),
      ...heading,
      ...what,
    });
}

/** Logs a finished job if logging is on. A fault becomes a warning, since the job itself is done. */
export function noteJob(
  base: string,
  job: JobDescription,
  options: Record<string, unknown>,
  outcome: Outcome<unknown>,
): void {
  if (/^(bundle|batch-|alyx|install-command)/.test(job.name) || options.dryRun) return;
  try {
    const project = projectAround(base);
    if (!activeHeading(project)) return;
    const outputs = (outcome.outputs ?? []).map((path) => resolve(base, path));
    const digest = outputs.length === 0 ? digestOfValue(outcome.result) : undefined;
    note(project, {
      run: { job: job.name, options: settledOptions(job, options, base), outputs, digest },
    });
  } catch (error) {
    outcome.warnings.push(`This job is not in the paper's log: ${String(error)}`);
  }
}

const areNumbers = (value: unknown): boolean =>
  Array.isArray(value) && value.every(Number.isFinite);

function isUse(use: unknown): boolean {
  if (!isObject(use)) return false;
  const { path, stream = '', channels = [], units = [], seconds = [0, 0] } = use;
  return (
    [path, stream].every(isString) &&
    [channels, units, seconds].every(areNumbers) &&
    (seconds as number[]).length === 2
  );
}

function isRun(run: unknown): boolean {
  return (
    isObject(run) &&
    isString(run.job) &&
    isObject(run.options) &&
    Array.isArray(run.outputs) &&
    run.outputs.every(isString)
  );
}

function isEntry(stored: object): stored is Entry {
  const { id, time, paper, analysis, use, run } = stored as Record<string, unknown>;
  return (
    [id, time, paper, analysis].every(isString) &&
    (use === undefined || isUse(use)) &&
    (run === undefined || isRun(run))
  );
}

export function readEntries(project: string, warnings: string[]): Entry[] {
  const path = logFileOf(project);
  const entries = new Map<string, Entry>();
  const lines = existsSync(path) ? decodeText(readFileSync(path)).split(/\r?\n/) : [];
  for (const [at, line] of lines.entries()) {
    if (line.trim() === '') continue;
    let stored: unknown;
    try {
      stored = parseJson(line);
    } catch {
      warnings.push(`${path}: line ${at + 1} is damaged, and is left out.`);
      continue;
    }
    if (!isObject(stored) || stored.version !== LOG_VERSION)
      throw new InputError(`${path}: line ${at + 1} is of an unknown version. Update Headstage.`);
    if (Array.isArray(stored.removes)) for (const id of stored.removes) entries.delete(String(id));
    else if (isEntry(stored)) entries.set(stored.id, stored);
    else warnings.push(`${path}: line ${at + 1} is damaged, and is left out.`);
  }
  return [...entries.values()];
}

/** Like 0-3,7. */
function rangesOf(numbers: number[]): string {
  const runs: number[][] = [];
  for (const number of [...new Set(numbers)].sort((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last?.[1] === number - 1) last[1] = number;
    else runs.push([number, number]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join();
}

export function useText({ path, stream, channels, seconds, units }: Use): string {
  const parts = [
    path,
    stream,
    channels && `channels ${rangesOf(channels)}`,
    seconds && `${seconds[0].toFixed(3)} to ${seconds[1].toFixed(3)} s`,
    units && `units ${rangesOf(units)}`,
  ];
  return parts.filter(Boolean).join(', ');
}
