// Runs one task of a batch, here or on a node, and records how it ended.
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { appendText } from '../../formats/containers/atomicWrite';
import { explainFileError, listFolder } from '../../formats/containers/files';
import { renamePatiently } from '../../formats/containers/rename';
import { CancelledError, InputError, messageOf } from '../../model/errors';
import type { Work } from '../../model/progress';
import { QC_FORMAT, type QcReport } from '../../model/qc';
import type { Trade } from '../crew';
import { jobNamed } from '../index';
import { isDone, keyOf, partsFolderOf } from './plan';
import {
  type Batch,
  type Item,
  logOf,
  readBatch,
  saveJson,
  saveRecord,
  type Task,
  taskNameOf,
  type TaskRecord,
  workFolderOf,
} from './store';

const CANCEL_CHECK_MILLISECONDS = 500;
const MAX_LOGGED_LINES = 200;

export const cancelFileOf = (folder: string, { run }: Batch): string =>
  workFolderOf(folder, `cancel-${run.id}`);

/** An earlier result may have been curated since, so it is moved and never removed. */
function setAside(folder: string, item: Item, runId: string): void {
  for (const { path, name } of listFolder(join(folder, item.name))) {
    const kept = join(folder, 'replaced', `${item.name}.${runId}`, name);
    mkdirSync(dirname(kept), { recursive: true });
    renamePatiently(path, kept);
  }
}

function qualityOf(result: unknown): Pick<TaskRecord, 'outcome' | 'note'> {
  const report = result as Partial<QcReport> | null;
  if (report?.format !== QC_FORMAT) return {};
  const doubtful = report.checks?.filter(
    ({ outcome }) => outcome === 'FAIL' || outcome === 'WARNING',
  );
  return {
    outcome: report.outcome,
    note: doubtful?.map(({ name, outcome }) => `${name} ${outcome}`).join('; '),
  };
}

function watchingFor(cancelFile: string, work: Work): Work['cancellation'] {
  let checkedAt = -Infinity;
  return {
    throwIfAborted() {
      work.cancellation.throwIfAborted();
      if (performance.now() - checkedAt < CANCEL_CHECK_MILLISECONDS) return;
      if (existsSync(cancelFile)) throw new CancelledError();
      checkedAt = performance.now();
    },
  };
}

async function carryOut(
  folder: string,
  batch: Batch,
  { item: index, part }: Task,
  work: Work,
  log: (line: string) => void,
): Promise<Partial<TaskRecord>> {
  const [job, item] = [jobNamed(batch.job), batch.items[index]];
  const share =
    item.parts > 0 ? { folder: partsFolderOf(folder, item), parts: item.parts, part } : undefined;
  work.cancellation.throwIfAborted();
  for (let other = 0; part === undefined && other < item.parts; other++) {
    if (!isDone(folder, item, other))
      throw new InputError(`Part ${other} did not finish. Run the batch again.`);
  }
  if (share && (await keyOf(job, item, folder)).key !== item.key) {
    throw new InputError(
      `${item.path}: it has changed since the batch began. Run the batch again.`,
    );
  }
  if (part === undefined) setAside(folder, item, batch.run.id);
  mkdirSync(join(folder, item.name), { recursive: true });
  // A part writes to the parts' folder, and an earlier result must not stand in its way.
  const aside =
    share && part !== undefined
      ? { out: join(share.folder, `${part}.out${job.name === 'sort' ? '' : '.bin'}`) }
      : {};
  const {
    result,
    warnings,
    outputs = [],
  } = await job.run({ ...item.options, ...aside }, { ...work, share });
  for (const warning of warnings) log(`warning: ${warning}`);
  if (share && part !== undefined) {
    const files = listFolder(share.folder).filter(({ name }) => name.startsWith(`${part}.`));
    return { outputs: files.map(({ path }) => relative(folder, path)) };
  }
  let count = 0;
  for (const line of job.lines(result)) {
    if (++count > MAX_LOGGED_LINES) break;
    log(line);
  }
  const resultFile = join(folder, item.name, 'result.json');
  saveJson(resultFile, result);
  const writesOutside = job.writes && item.options.out === undefined;
  const keyAfter = writesOutside ? (await keyOf(job, item, folder)).key : undefined;
  return {
    ...qualityOf(result),
    keyAfter,
    outputs: [...outputs, resultFile].map((path) => relative(folder, path)),
  };
}

/** A fault of the job is recorded and not thrown, so that the other tasks go on. */
export async function runTask(
  folder: string,
  batch: Batch,
  task: Task,
  work: Work,
): Promise<TaskRecord> {
  const item = batch.items[task.item];
  const logFile = logOf(folder, taskNameOf(item, task.part));
  const log = (line: string): void => appendText(logFile, `${line}\n`);
  let record: TaskRecord = { key: item.key, run: batch.run.id, state: 'running' };
  mkdirSync(dirname(logFile), { recursive: true });
  rmSync(logFile, { force: true });
  appendText(
    logFile,
    `${new Date().toISOString()} ${batch.job} ${item.path} on ${process.env.SLURMD_NODENAME ?? hostname()}\n`,
  );
  saveRecord(folder, item, task.part, record);
  try {
    const cancellation = watchingFor(cancelFileOf(folder, batch), work);
    record = {
      ...record,
      ...(await carryOut(folder, batch, task, { ...work, cancellation }, log)),
      state: 'done',
    };
  } catch (error) {
    // Slurm's time limit also arrives as a signal, and that is no choice of the user's.
    const isWanted = batch.run.on !== 'slurm' || existsSync(cancelFileOf(folder, batch));
    const isStopped = error instanceof CancelledError;
    const note =
      isStopped && !isWanted
        ? 'Slurm stopped it. Its log says why.'
        : messageOf(explainFileError(error));
    record = { ...record, state: isStopped && isWanted ? 'cancelled' : 'failed', note };
    log(`error: ${note}`);
  }
  saveRecord(folder, item, task.part, record);
  if (record.state === 'done' && task.part === undefined)
    rmSync(partsFolderOf(folder, item), { recursive: true, force: true });
  return record;
}

export const batchTrade: Trade<string, Task, Promise<TaskRecord>> = {
  name: 'batch',
  start(folder, cancellation) {
    const batch = readBatch(folder);
    return {
      work: (task) => runTask(folder, batch, task, { cancellation, report: () => undefined }),
    };
  },
};
