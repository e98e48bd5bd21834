// Runs a batch's tasks on this machine's threads.
import { rmSync, statSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { writeAtomically } from '../../formats/containers/atomicWrite';
import { isAbandoned, thisProcess } from '../../formats/containers/owner';
import { partOf, type Work } from '../../model/progress';
import { canHire, runPieces } from '../crew';
import { type Batch, workFolderOf } from './store';
import { batchTrade, runTask } from './task';

/** These spread one recording over all the threads themselves. */
const THREADED_JOBS = ['preprocess', 'sort', 'compress', 'decompress'];
const BEAT_MILLISECONDS = 2000;
const SILENCE_MILLISECONDS = 20_000;
// A thread of its own, since a job may keep this one busy for minutes.
const BEATING = `
  const { workerData } = require('node:worker_threads');
  setInterval(() => require('node:fs').utimes(workerData, new Date(), new Date(), () => {}), ${BEAT_MILLISECONDS});`;

const beatFileOf = (folder: string, { run }: Batch): string =>
  workFolderOf(folder, `alive-${run.id}`);

/** Whether some process, on any machine that shares the folder, is still at work on it. */
export function isRunningLocally(folder: string, batch: Batch): boolean {
  const beatFile = beatFileOf(folder, batch);
  const stats = statSync(beatFile, { throwIfNoEntry: false });
  const isRecent = stats !== undefined && Date.now() - stats.mtimeMs < SILENCE_MILLISECONDS;
  return isRecent && !isAbandoned(beatFile);
}

export async function runLocally(folder: string, batch: Batch, work: Work): Promise<void> {
  const { tasks } = batch.run;
  const beatFile = beatFileOf(folder, batch);
  writeAtomically(beatFile, (append) => append(JSON.stringify(thisProcess())));
  const beating = new Worker(BEATING, { eval: true, workerData: beatFile, execArgv: [] });
  try {
    if (!THREADED_JOBS.includes(batch.job) && tasks.length > 1 && canHire(work)) {
      let done = 0;
      await runPieces(batchTrade, folder, tasks, work, () =>
        work.report({ fraction: ++done / tasks.length }),
      );
      return;
    }
    for (const [at, task] of tasks.entries()) {
      await runTask(folder, batch, task, partOf(work, at / tasks.length, (at + 1) / tasks.length));
      work.cancellation.throwIfAborted();
    }
  } finally {
    await beating.terminate();
    rmSync(beatFile, { force: true });
  }
}
