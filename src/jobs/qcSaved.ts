// Reads a saved report, which may have been edited or cut off, before anything draws it.
import { decodeText, explainFileError, fileSize, readHead } from '../formats/containers/files';
import { InputError, messageOf } from '../model/errors';
import { isObject, parseJson } from '../model/json';
import { QC_CRITERIA, QC_FORMAT, QC_OUTCOMES, QC_VERSION, type QcReport } from '../model/qc';
import type { RecordingReport } from '../model/recordingQc';
import type { SessionReport } from '../model/sessionMessages';
import { CHANNEL_FAULTS } from '../model/stream';
import { problemsOf } from '../session/qc/problems';
import type { Checked } from './qcSession';

const MAX_REPORT_BYTES = 256 * 2 ** 20;

/** A test, a list of one shape, or an object's shapes by key. A key ending in ? may be absent. */
type Shape = ((value: unknown) => boolean) | [Shape] | { [key: string]: Shape };

const text: Shape = (value) => typeof value === 'string';
const number: Shape = (value) => typeof value === 'number';
const stored = (value: unknown): boolean => value === null || typeof value === 'number';
const oneOf =
  (choices: readonly unknown[]): Shape =>
  (value) =>
    choices.includes(value);
const axis: Shape = { label: text, range: [number] };
const fronts: Shape = { times: [number], polarities: [number] };

const chart: Shape = {
  title: text,
  caption: text,
  x: axis,
  y: axis,
  series: [{ name: text, points: [[number]], curve: [[number]] }],
};

const REPORT: Shape = {
  subject: { kind: oneOf(['session', 'recording', 'sorting']), name: text, path: text },
  outcome: oneOf(QC_OUTCOMES),
  rule: { name: oneOf(QC_CRITERIA), description: text },
  notes: [text],
  provenance: {},
  checks: [
    {
      name: text,
      outcome: oneOf(QC_OUTCOMES),
      value: stored,
      essential: oneOf([true, false]),
      explanation: text,
      'reason?': text,
      'counts?': { passed: number, checked: number, of: text },
    },
  ],
};

const RECORDING: Shape = {
  stream: text,
  unit: text,
  limits: {
    deadBelow: number,
    noisyAbove: number,
    noisyPowerAbove: number,
    outsideBelow: number,
    rmsBelow: number,
    rmsAbove: number,
  },
  usesSimilarity: oneOf([true, false]),
  channels: [
    {
      name: text,
      index: number,
      group: text,
      'x?': number,
      'y?': number,
      used: oneOf([true, false]),
      'fault?': oneOf(CHANNEL_FAULTS),
      rms: stored,
      localSimilarity: stored,
      broadSimilarity: stored,
      highBandPower: stored,
      lineNoise: stored,
      spectrum: [stored],
    },
  ],
  bandsHz: [number],
  sync: [{ clock: text, reference: text, summary: text, points: [[number]] }],
  findings: [{ check: text, message: text, stream: text, 'channel?': text, 'seconds?': number }],
};

const SESSION: Shape = {
  'clocks?': [chart],
  'cameras?': [{ label: text, file: text, frames: [number], seconds: [number] }],
  'daq?': { file: text, stream: text, clock: text, zeroSeconds: number },
  tasks: [
    {
      collection: text,
      protocol: text,
      rigVersion: text,
      clock: { name: text, main: text },
      file: text,
      lines: [number],
      trials: (columns) =>
        isObject(columns) &&
        Object.values(columns).every((column) => Array.isArray(column) && column.every(stored)),
      verdicts: [{ name: text, unit: text, failedTrials: [number], metric: [stored] }],
      charts: [chart],
      'wheel?': { times: [number], radians: [number] },
      photodiode: fronts,
      sound: fronts,
    },
  ],
};

function requireShape(value: unknown, shape: Shape, name: string): void {
  if (Array.isArray(shape) && Array.isArray(value)) {
    for (const item of value) requireShape(item, shape[0], name);
  } else if (isObject(shape) && isObject(value)) {
    for (const [marked, part] of Object.entries(shape)) {
      const key = marked.replace('?', '');
      if (key === marked || value[key] !== undefined) requireShape(value[key], part, key);
    }
  } else if (typeof shape !== 'function' || !shape(value)) {
    throw new Error(`"${name}" is missing or damaged`);
  }
}

function parseReport(json: string): QcReport {
  const value: unknown = parseJson(json);
  if (!isObject(value) || value.format !== QC_FORMAT) throw new Error('another program wrote it');
  if (value.version !== QC_VERSION) {
    throw new Error(`it is of version ${JSON.stringify(value.version)}; update Headstage`);
  }
  requireShape(value, REPORT, 'report');
  if (isObject(value.subject) && value.subject.kind === 'sorting')
    return value as unknown as QcReport;
  const isRecording = isObject(value.subject) && value.subject.kind === 'recording';
  requireShape(value, isRecording ? RECORDING : SESSION, 'report');
  if (isRecording) return value as unknown as RecordingReport;
  const report = value as unknown as SessionReport;
  const isWhole = report.tasks.every(({ lines, verdicts }) =>
    verdicts.every(({ failedTrials }) => failedTrials.every((trial) => lines[trial] >= 1)),
  );
  if (!isWhole || report.checks.length === 0) throw new Error('its trials are damaged');
  return report;
}

export function readSavedReport(path: string): Checked {
  let whole: QcReport;
  try {
    const size = fileSize(path) ?? 0;
    if (size > MAX_REPORT_BYTES)
      throw new Error(`it is past the limit of ${MAX_REPORT_BYTES} bytes`);
    whole = parseReport(decodeText(readHead(path, size)));
  } catch (error) {
    const explained = explainFileError(error, path);
    if (explained instanceof InputError) throw explained;
    throw new InputError(
      `${path}: not a QC report that can be shown (${messageOf(error)}). ` +
        'Run qc again, with --out.',
    );
  }
  if (whole.subject.kind !== 'session')
    return { report: whole, detailed: () => whole, problems: [] };
  const { format, version, subject, outcome, rule, checks, notes, provenance, tasks } =
    whole as SessionReport;
  const report = { format, version, subject, outcome, rule, checks, notes, provenance };
  const problems = tasks.flatMap((task) => problemsOf(task, report.checks));
  return { report, detailed: () => whole, problems };
}
