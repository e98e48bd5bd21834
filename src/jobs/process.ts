// Runs all that a session calls for, and skips what is up to date.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { version } from '../../package.json';
import { writeAtomically } from '../formats/containers/atomicWrite';
import { explainFileError, filesUnder, isFileFault } from '../formats/containers/files';
import { InputError, messageOf } from '../model/errors';
import { isObject, parseJson } from '../model/json';
import type { Work } from '../model/progress';
import { QC_CRITERIA, type QcReport } from '../model/qc';
import { planSession } from '../session/plan';
import { FFMPEG_OPTION, REFERENCE_FRAMES_OPTION } from './camera';
import { SESSION_PATH_OPTION, TEMPLATES_OPTION } from './extract';
import { defineJob } from './job';
import { type Step, stepsOf } from './processSteps';
import { RECORDING_OPTIONS } from './selection';

const RECORD_FILE = 'headstage-process.json';
const RECORD = { format: 'headstage-process', version: 1 };
const SKIPPABLE = ['extract', 'qc', 'training', 'sort', 'spike-times'];

interface Finished {
  stamp: string;
  /** Relative to the session. */
  made: string[];
  checkFailed: boolean;
  summary: string;
}

interface StepResult {
  step: string;
  state: 'done' | 'up to date' | 'due' | 'kept' | 'skipped' | 'failed';
  checkFailed?: boolean;
  summary?: string;
}

/** A record that cannot be read only costs the time to do its steps again. */
function readRecord(path: string): Record<string, Finished | undefined> {
  try {
    const stored: unknown = parseJson(readFileSync(path, 'utf8'));
    const isOurs =
      isObject(stored) && stored.format === RECORD.format && stored.version === RECORD.version;
    return isOurs && isObject(stored.steps) ? (stored.steps as Record<string, Finished>) : {};
  } catch {
    return {};
  }
}

function stampOf(step: Step, session: string): string {
  const files = step.inputs().map((path) => {
    const { size, mtimeMs } = statSync(path, { throwIfNoEntry: false }) ?? {};
    return [relative(session, path), size, mtimeMs];
  });
  // The editor and the command line differ in these, and give the same results.
  const options = { ...step.options, path: undefined, out: undefined, sidecarFolder: undefined };
  return createHash('sha256')
    .update(JSON.stringify([step.isKept ?? version, options, files]))
    .digest('hex');
}

async function runStep(
  step: Step,
  session: string,
  warnings: string[],
  work: Work,
): Promise<Omit<Finished, 'stamp'>> {
  if (!step.isKept) mkdirSync(dirname(step.out), { recursive: true });
  const outcome = await step.job.run(step.options, work);
  warnings.push(...outcome.warnings);
  const made = (step.isKept ? [step.out] : (outcome.outputs ?? [])).flatMap((path) =>
    statSync(path).isDirectory()
      ? filesUnder({ path, kind: 'folder' }, /^(_ibl|mpci|spike_)/)
      : [path],
  );
  const lines = [...step.job.lines(outcome.result)];
  const summary =
    step.name === 'qc'
      ? (outcome.result as QcReport).outcome
      : (lines.at(step.name === 'training' ? -1 : 0) ?? '');
  return {
    made: made.map((path) => relative(session, path)),
    checkFailed: outcome.checkFailed ?? false,
    summary,
  };
}

export const processSession = defineJob({
  name: 'process',
  title: 'Process Session',
  takes: ['session'],
  summary:
    'Extract, check and sort all that a session holds, in order, skipping what is up to date.',
  writes: true,
  options: {
    path: { ...SESSION_PATH_OPTION, placeholder: 'SESSION', help: 'The session folder.' },
    skip: {
      type: 'text',
      placeholder: 'LIST',
      help: `Steps to leave out: ${SKIPPABLE.join(', ')}.`,
    },
    dryRun: { type: 'flag', default: false, help: 'Say what is due, and run nothing.' },
    force: { type: 'flag', default: false, help: 'Run every step again, except sorting.' },
    criteria: {
      type: 'text',
      placeholder: 'RULE',
      choices: QC_CRITERIA,
      help: 'The rule of the checks: standard, the default, or ibllib.',
    },
    templates: TEMPLATES_OPTION,
    referenceFrames: REFERENCE_FRAMES_OPTION,
    ffmpeg: FFMPEG_OPTION,
    sidecarFolder: RECORDING_OPTIONS.sidecarFolder,
  },
  async run(options, work) {
    const skipped = options.skip?.split(',').map((word) => word.trim().toLowerCase()) ?? [];
    const unknown = skipped.find((word) => !SKIPPABLE.includes(word));
    if (unknown !== undefined)
      throw new InputError(`--skip takes ${SKIPPABLE.join(', ')}, not "${unknown}".`);
    const plan = planSession(planSession(options.path).folder);
    const [session, recordFile] = [plan.folder, join(plan.folder, 'alf', RECORD_FILE)];
    const [record, steps] = [readRecord(recordFile), stepsOf(plan, options)];
    const warnings: string[] = [];

    const settle = async (step: Step, index: number): Promise<Omit<StepResult, 'step'>> => {
      const [stamp, before] = [stampOf(step, session), record[step.name]];
      const needed = steps.find(({ name }) => name === step.needs);
      if (skipped.includes(step.job.name) || (needed && !options.dryRun && !existsSync(needed.out)))
        return { state: 'skipped' };
      const isCurrent =
        before?.stamp === stamp &&
        [before.made].flat().every((path) => existsSync(join(session, String(path))));
      if (isCurrent && (step.isKept ?? !options.force))
        return { state: 'up to date', checkFailed: before.checkFailed, summary: before.summary };
      if (step.isKept && existsSync(step.out)) {
        return {
          state: 'kept',
          summary: `It may not be of the present recording. To sort again, move ${dirname(step.out)} away.`,
        };
      }
      if (options.dryRun) return { state: 'due' };
      const report: Work['report'] = (progress) =>
        work.report({
          ...progress,
          fraction: (index + progress.fraction) / steps.length,
          stage: `${step.name}: ${progress.stage}`,
        });
      const finished = await runStep(step, session, warnings, { ...work, report });
      record[step.name] = { stamp, ...finished };
      mkdirSync(dirname(recordFile), { recursive: true });
      writeAtomically(recordFile, (append) =>
        append(`${JSON.stringify({ ...RECORD, steps: record }, null, 2)}\n`),
      );
      return { state: 'done', checkFailed: finished.checkFailed, summary: finished.summary };
    };

    const results: StepResult[] = [];
    for (const [index, step] of steps.entries()) {
      try {
        results.push({ step: step.name, ...(await settle(step, index)) });
      } catch (error) {
        if (!isFileFault(error)) throw error;
        results.push({
          step: step.name,
          state: 'failed',
          checkFailed: true,
          summary: messageOf(explainFileError(error)),
        });
      }
    }
    const outputs = options.dryRun
      ? []
      : steps.flatMap(({ name, out }) => (name === 'qc' && existsSync(out) ? [out] : []));
    return {
      result: { session, steps: results },
      warnings: [...new Set(warnings)],
      outputs,
      checkFailed: results.some((each) => each.checkFailed),
    };
  },
  lines: ({ steps }) =>
    steps.map(({ step, state, summary }) => `${step}: ${state}${summary ? `. ${summary}` : ''}`),
});
