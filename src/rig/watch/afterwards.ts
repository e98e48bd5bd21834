// What happens to a file once it is filed: the jobs chained to it, and its deletion.
import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder } from '../../formats/containers/files';
import { readJson } from '../../formats/containers/json';
import { CancelledError, messageOf } from '../../model/errors';
import { isObject } from '../../model/json';
import type { Alerts } from './alerts';
import { FOLDERS, loadState, saveState } from './folders';
import { LockLost } from './lock';

const DAY_MILLISECONDS = 86_400_000;

export interface ChainState {
  waiting: string[];
  failed: string[];
}

/** Must do nothing if its output is there: a kill can come between the job's end and its record. */
export type ChainedJob = (job: string, rawPath: string) => Promise<void>;

export async function runChains(base: string, run: ChainedJob, alerts: Alerts): Promise<void> {
  for (const { name, path } of listFolder(join(base, FOLDERS.chain))) {
    const state = loadState<ChainState>(path) as ChainState;
    const raw = name.replace(/\.json$/, '');
    for (const job of [...state.waiting]) {
      try {
        await run(job, join(base, FOLDERS.processed, raw));
        alerts.clear('job');
      } catch (error) {
        if (error instanceof CancelledError || error instanceof LockLost) throw error;
        state.failed.push(job);
        alerts.raise('job', `${job} failed on ${raw}: ${messageOf(error)}`);
      }
      state.waiting.shift();
      saveState(path, state);
    }
    if (state.failed.length === 0) rmSync(path);
  }
}

/** Whether a record says that this very file was processed without a doubt, and long enough ago. */
function isExpired(record: unknown, path: string, days: number): boolean {
  if (!isObject(record) || !isObject(record.details) || !Array.isArray(record.inputs)) return false;
  const input: unknown = record.inputs[0];
  const { size, mtimeMs } = statSync(path);
  const processedAt = Date.parse(String(record.created));
  const isSame = isObject(input) && input.bytes === size && mtimeMs <= processedAt + 1000;
  const isOld = Date.now() - processedAt >= days * DAY_MILLISECONDS;
  return isSame && isOld && record.details.mayBeDeleted === true;
}

/** Returns the names of the raw files that were deleted. */
export function deleteExpired(base: string, days: number): string[] {
  const expired = listFolder(join(base, FOLDERS.processed)).filter(({ name, path }) => {
    const record = join(base, FOLDERS.records, `${name}.json`);
    const hasUnfinishedJobs = existsSync(join(base, FOLDERS.chain, `${name}.json`));
    return !hasUnfinishedJobs && existsSync(record) && isExpired(readJson(record), path, days);
  });
  for (const { path } of expired) rmSync(path);
  return expired.map(({ name }) => name);
}
