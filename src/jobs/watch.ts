import { existsSync, mkdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { CancelledError, InputError } from '../model/errors';
import { isObject } from '../model/json';
import { plural } from '../model/text';
import { type Fields, parsedJson } from '../rig/values';
import { pause } from '../rig/waiting';
import { FOLDERS } from '../rig/watch/folders';
import { LockLost } from '../rig/watch/lock';
import { type FileResult, Watcher, type WatchHooks } from '../rig/watch/watcher';
import { checkedOption, defineJob, type Job } from './job';
import { provenanceOf } from './provenance';
import { qc } from './qc';
import { sort } from './sort';
import { CHAINED_ENDINGS, WATCH_OPTIONS, watchSettingsOf } from './watchOptions';

const CHAINED_JOBS: Record<string, Job> = { qc, sort };
const RESULTS_FOLDER = 'results';

/** Checked at the start, so that a mistake does not wait for the first file. */
function chainOptionsIn(text = '{}'): Record<string, Fields | undefined> {
  const byJob = parsedJson(text);
  if (!isObject(byJob))
    throw new InputError('--chain-options is no JSON object. Check its quotes.');
  for (const [job, given] of Object.entries(byJob)) {
    if (!CHAINED_ENDINGS.has(job) || !isObject(given)) {
      throw new InputError(`--chain-options takes an object for qc or sort, not for ${job}.`);
    }
    for (const [name, value] of Object.entries(given)) {
      const { options } = CHAINED_JOBS[job];
      if (!Object.hasOwn(options, name) || name === 'path' || name === 'out') {
        throw new InputError(`A chained ${job} takes no option ${name}. Leave it out.`);
      }
      checkedOption(name, options[name], value);
    }
  }
  return byJob as Record<string, Fields>;
}

function fileLine({ file, outcome, segments, reason }: FileResult): string {
  if (outcome === 'processed') return `${file}: ${plural(segments.length, 'segment')}`;
  return `${file}: ${outcome}, since ${reason ?? 'it is still being written'}`;
}

export const watch = defineJob({
  name: 'watch',
  title: 'Watch a Folder of Intan Files',
  summary: 'Cut song, TTL pulses and playbacks out of Intan files as they arrive, and file them.',
  isAtRig: true,
  writes: true,
  options: WATCH_OPTIONS,
  async run(options, work) {
    const settings = watchSettingsOf(options);
    const { base, names, rules } = settings;
    const chainOptions = chainOptionsIn(options.chainOptions);
    const warnings: string[] = [];
    const tell = (text: string, isAlert = false): void =>
      work.report({ fraction: 0, notice: { text, isAlert } });
    const hooks: WatchHooks = {
      notify: (text) => (options.once ? void warnings.push(text) : tell(text, true)),
      describe(raw, outputs, details) {
        const made = outputs.map((path) => `../../${path}`);
        const run = { job: 'watch', options: { ...names, ...rules }, outputs: made, details };
        const record = provenanceOf({ ...run, inputs: [raw] });
        record.inputs[0].path = join(base, FOLDERS.processed, basename(raw));
        return record;
      },
      async runJob(job, path, cancellation) {
        const out = join(base, RESULTS_FOLDER, `${basename(path)}${CHAINED_ENDINGS.get(job)}`);
        // Both jobs write beside and rename, so what is there is whole.
        if (existsSync(out)) return;
        mkdirSync(dirname(out), { recursive: true });
        const given = { singleFile: true, ...chainOptions[job], path, out };
        const { checkFailed } = await CHAINED_JOBS[job].run(given, { ...work, cancellation });
        if (checkFailed) hooks.notify(`${basename(path)} did not pass ${job}. See ${out}.`);
      },
    };
    const watcher = new Watcher(settings, hooks, work);
    try {
      if (!options.once) tell(`Watching ${join(base, FOLDERS.unprocessed)}.`);
      for (;;) {
        const { isComplete, ...result } = await watcher.pass();
        if (options.once) return { result, warnings, checkFailed: !isComplete };
        for (const file of result.files) if (file.outcome === 'processed') tell(fileLine(file));
        for (const name of result.deleted) tell(`${name}: deleted`);
        work.report({ fraction: 0, stage: 'Waiting for files' });
        await pause(options.interval, watcher.cancellation);
      }
    } catch (error) {
      if (error instanceof CancelledError) watcher.dropUnfinished();
      throw error instanceof LockLost ? new InputError(error.message) : error;
    } finally {
      watcher.close();
    }
  },
  lines: ({ files, deleted }) => [
    ...(files.length > 0 ? files.map(fileLine) : ['No new files.']),
    ...deleted.map((name) => `${name}: deleted`),
  ],
});
