import { basename, resolve } from 'node:path';
import { writeAtomically } from '../formats/containers/atomicWrite';
import { decodeText, fileSize, readHead } from '../formats/containers/files';
import { NWB_NAME } from '../formats/nwb';
import { findRecordings } from '../formats/registry';
import { findSortings } from '../formats/sortings';
import { InputError, UnknownFormatError } from '../model/errors';
import { SAMPLED_FILES } from '../model/inventory';
import type { Work } from '../model/progress';
import {
  percentPassing,
  QC_CRITERIA,
  QC_FILE_ENDING,
  QC_FORMAT,
  type QcCriteria,
  type QcReport,
} from '../model/qc';
import { isRecordingReport } from '../model/recordingQc';
import type { SessionReport } from '../model/sessionMessages';
import { isSessionFolder, sessionAround } from '../session/folders';
import { reportHtml, reportPage } from '../session/qc/html';
import { FFMPEG_OPTION, REFERENCE_FRAMES_OPTION } from './camera';
import { TEMPLATES_OPTION } from './extract';
import { defineJob } from './job';
import { checkRecording, RECORDING_QC_OPTIONS } from './qcRecording';
import { recordingReportHtml } from './qcRecordingHtml';
import { readSavedReport } from './qcSaved';
import { type Checked, checkSession, SKIPPABLE_PARTS } from './qcSession';
import { checkSorting } from './qcSorting';
import { checkVideo } from './qcVideo';
import { RECORDING_OPTIONS, type RecordingOptions, withRecording } from './selection';
import { SORTING_OPTIONS } from './sortingOptions';

interface Options extends RecordingOptions {
  criteria?: string;
  templates?: string;
  recording?: string;
}

/** Both forms of a report name their format in their first bytes. */
function isReport(path: string): boolean {
  return fileSize(path) !== undefined && decodeText(readHead(path, 256)).includes(`"${QC_FORMAT}"`);
}

/** A session's folders hold recordings too, and naming one of those means that recording. */
function isRecording(options: Options): boolean {
  const { path } = options;
  if (
    isSessionFolder(path) ||
    /\.(jsonable|mp4)$/i.test(path) ||
    /^raw_(behavior|task|passive|video)_data/i.test(basename(path))
  )
    return false;
  try {
    return fileSize(path) !== undefined || findRecordings(path).length > 0;
  } catch (error) {
    if (error instanceof UnknownFormatError) return false;
    throw error;
  }
}

/** A folder that holds a recording as well means the recording, and a sorting's file the sorting. */
function isSorting({ path }: Options): boolean {
  if (/\.xml$/i.test(path) || isSessionFolder(path) || findSortings(path, 0).length === 0)
    return false;
  if (fileSize(path) !== undefined) return true;
  try {
    return findRecordings(path).every((found) => /\.xml$/i.test(found));
  } catch (error) {
    if (error instanceof UnknownFormatError) return true;
    throw error;
  }
}

/** An NWB file may hold both, and then means its recording too. */
async function isNwbWithSignal(options: Options): Promise<boolean> {
  if (!NWB_NAME.test(options.path)) return false;
  return withRecording(options, ({ streams }) => streams.some(({ kind }) => kind === 'neural'));
}

function htmlOf(report: QcReport): string {
  if (report.subject.kind === 'sorting') return reportPage(report, []);
  return isRecordingReport(report)
    ? recordingReportHtml(report)
    : reportHtml(report as SessionReport);
}

/** Checks whatever the path is. */
async function check(options: Options, outputs: string[], work: Work): Promise<Checked> {
  const { path } = options;
  const criteria = options.criteria as QcCriteria | undefined;
  if (!path.toLowerCase().endsWith(QC_FILE_ENDING) && !(/\.json$/i.test(path) && isReport(path))) {
    const isUnits = isSorting(options) && !(await isNwbWithSignal(options));
    const checkOther = isUnits ? checkSorting : isRecording(options) && checkRecording;
    if (checkOther) {
      if (criteria === 'ibllib')
        throw new InputError(`${path}: the ibllib rule is for sessions. Leave out --criteria.`);
      const report = await checkOther(options, outputs, work);
      return { report, detailed: () => report, problems: [] };
    }
    const isLoneVideo = /\.mp4$/i.test(path) && !sessionAround(path);
    return (isLoneVideo ? checkVideo : checkSession)(
      { ...options, criteria: criteria ?? 'standard' },
      outputs,
      work,
    );
  }
  const saved = readSavedReport(path);
  const { rule } = saved.report;
  if (!criteria || criteria === rule.name) return saved;
  throw new InputError(
    `${path}: it was made by the ${rule.name} rule. Run qc on the session for another rule.`,
  );
}

function refuseToReplace(path: string): void {
  if (!fileSize(path) || isReport(path)) return;
  throw new InputError(`${path}: this file exists and is not a QC report. Choose another name.`);
}

function* lines({ subject, outcome, rule, checks }: QcReport): Iterable<string> {
  yield `${subject.name}: ${outcome}`;
  yield `Rule: ${rule.name}. ${rule.description} * marks an essential check.`;
  for (const check of checks) {
    const name = `${check.name}${check.essential ? ' *' : ''}`;
    const value = percentPassing(check).padStart(6);
    yield `  ${check.outcome.padEnd(7)} ${value}  ${name}  ${check.reason ?? ''}`.trimEnd();
  }
}

export const qc = defineJob({
  name: 'qc',
  title: 'Check Quality',
  takes: ['session', 'recording', 'sorting'],
  onlyFiles: SAMPLED_FILES,
  summary: 'Check the quality of a recording, a sorting or a behaviour session.',
  writes: true,
  options: {
    ...RECORDING_OPTIONS,
    path: {
      ...RECORDING_OPTIONS.path,
      help: 'A recording, a sorting, a session folder, a trial file, a video or a saved report.',
    },
    criteria: {
      type: 'text',
      placeholder: 'RULE',
      choices: QC_CRITERIA,
      help: 'How fractions become outcomes: standard, the default, or ibllib.',
    },
    out: {
      type: 'path',
      placeholder: 'FILE.qc.json',
      pathKind: 'new file',
      help: `Save the report as JSON. A name that ends in ${QC_FILE_ENDING} opens in its view.`,
    },
    html: {
      type: 'path',
      placeholder: 'FILE.html',
      pathKind: 'new file',
      help: 'Save the report as one HTML file.',
    },
    ...RECORDING_QC_OPTIONS,
    recording: {
      ...SORTING_OPTIONS.recording,
      isAdvanced: true,
      help: 'For a sorting, its recording if that has moved.',
    },
    templates: TEMPLATES_OPTION,
    skip: {
      type: 'text',
      placeholder: 'LIST',
      help: `For a session, the parts to leave out: ${SKIPPABLE_PARTS.join(', ')}.`,
    },
    referenceFrames: REFERENCE_FRAMES_OPTION,
    ffmpeg: FFMPEG_OPTION,
    details: {
      type: 'flag',
      default: false,
      help: 'With --json, also print every trial and signal, as a saved report holds them.',
    },
  },
  async run(options, work) {
    const { out, html, details } = options;
    const outputs = [out, html].filter((path) => path !== undefined).map((path) => resolve(path));
    if (outputs[0] && outputs[0] === outputs[1]) {
      throw new InputError(`${outputs[0]}: --out and --html name one file. Give each its own.`);
    }
    outputs.forEach(refuseToReplace);
    const names = outputs.map((path) => basename(path));
    const checked = await check(options, names, work);
    const { report, problems } = checked;
    const whole = details || outputs.length > 0 ? checked.detailed() : undefined;
    work.cancellation.throwIfAborted();
    if (whole && out) writeAtomically(out, (append) => append(`${JSON.stringify(whole)}\n`));
    if (whole && html) writeAtomically(html, (append) => append(htmlOf(whole)));
    return {
      result: whole && details ? whole : report,
      warnings: report.notes,
      problems,
      outputs,
      checkFailed: report.outcome === 'FAIL',
    };
  },
  lines,
});
