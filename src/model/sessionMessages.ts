// The part of a quality report that is about a session, and what its view says to the host.
import type { Failure } from './errors';
import type { Chart, QcCriteria, QcReport, Stored } from './qc';
import { plural } from './text';

/** The clock that a task's times are on. */
export interface Clock {
  /** A sync label, like bpod or nidq. */
  name: string;
  /** The session's main clock, which its other recordings are timed by. */
  main: string;
}

export interface TrialVerdicts {
  /** The check's name in the report. */
  name: string;
  /** Empty, like `metric`, for a check that is not made trial by trial. */
  failedTrials: number[];
  /** What was measured on each trial. */
  metric: Stored[];
  unit: string;
}

export interface StoredFronts {
  times: number[];
  /** 1 for a rise, -1 for a fall. */
  polarities: number[];
}

export interface TaskDetail {
  collection: string;
  protocol: string;
  rigVersion: string;
  clock: Clock;
  /** The trial file, and each trial's line in it. */
  file: string;
  lines: number[];
  /** By ALF attribute. */
  trials: Record<string, Stored[]>;
  verdicts: TrialVerdicts[];
  charts: Chart[];
  /** Thinned for drawing. */
  wheel?: { times: number[]; radians: number[] };
  photodiode: StoredFronts;
  sound: StoredFronts;
}

export interface CameraDetail {
  label: string;
  file: string;
  /** Some frames and their times. The others lie on straight lines between them. */
  frames: number[];
  seconds: number[];
}

export interface SessionReport extends QcReport {
  tasks: TaskDetail[];
  clocks?: Chart[];
  cameras?: CameraDetail[];
  /** The recording of the main clock, and its own time at that clock's zero. */
  daq?: { file: string; stream: string; clock: string; zeroSeconds: number };
  /** The parts that the session has and that were not checked. */
  skipped?: string[];
}

export interface GreyPicture {
  width: number;
  height: number;
  /** Row after row. */
  pixels: Uint8Array;
}

export type SessionToView =
  | { type: 'report'; report: SessionReport; isSaved: boolean }
  | { type: 'unreadable'; failure: Failure }
  | { type: 'cursor'; seconds: number }
  | { type: 'frame'; camera: string; frame: number; picture?: GreyPicture; failure?: Failure };

export type SessionToHost =
  | { type: 'ready' | 'rerun'; criteria?: QcCriteria }
  | { type: 'save'; as: 'json' | 'html' }
  | { type: 'openTrial'; task: number; trial: number }
  | { type: 'cursor' | 'showDaq'; seconds: number }
  | { type: 'frame'; camera: string; frame: number };

export function clockText({ name, main }: Clock): string {
  return name === main ? `${name} clock` : `${name} clock, not the session's ${main} clock`;
}

export interface TrialColumn {
  title: string;
  help: string;
  /** A number to sort by, NaN where unknown. */
  value: (trial: number) => number;
  text: (trial: number) => string;
}

/** The trial table of the view and of the HTML report. Columns that hold nothing are left out. */
export function trialColumns({ trials, lines }: TaskDetail): TrialColumn[] {
  const of = (name: string) => (trial: number) => trials[name]?.[trial] ?? NaN;
  const sinceCue = (name: string) => (trial: number) => of(name)(trial) - of('goCue_times')(trial);
  const contrast = (trial: number): number =>
    100 * (trials.contrastRight?.[trial] ?? -of('contrastLeft')(trial));
  const fixed = (digits: number) => (value: number) => value.toFixed(digits);
  const named = (names: string[]) => (value: number) => names[value + 1] ?? String(value);
  const sided = (value: number): string =>
    `${+Math.abs(value).toFixed(2)}% ${value < 0 || Object.is(value, -0) ? 'left' : 'right'}`;
  const column = (
    title: string,
    help: string,
    value: TrialColumn['value'],
    format: (value: number) => string,
  ): TrialColumn => ({
    title,
    help,
    value,
    text: (trial) => (Number.isNaN(value(trial)) ? '' : format(value(trial))),
  });
  return [
    column('Trial', 'Counted from 0.', (trial) => trial, String),
    column('Start (s)', 'Start of the trial.', of('intervals_0'), fixed(3)),
    column('Stimulus', 'Contrast and side.', contrast, sided),
    column('Choice', 'The side reported.', of('choice'), named(['right', 'no-go', 'left'])),
    column('Feedback', 'Reward or noise.', of('feedbackType'), named(['error', 'none', 'reward'])),
    column('P(left)', 'Prior of a left stimulus.', of('probabilityLeft'), fixed(2)),
    column('Reaction (s)', 'Go cue to first movement.', sinceCue('firstMovement_times'), fixed(3)),
    column('Response (s)', 'Go cue to response.', sinceCue('response_times'), fixed(3)),
    column('Reward (µL)', 'Volume given.', of('rewardVolume'), fixed(1)),
  ].filter(({ value }) => lines.some((_, trial) => !Number.isNaN(value(trial))));
}

/** Says for each trial that no check failed on it, or which did. */
export const SUMMARY_CHECK = 'passed_trial_checks';

/** For each trial, the names of the checks that it fails. */
export function failuresByTrial({ lines, verdicts }: TaskDetail): string[][] {
  const failures = lines.map((): string[] => []);
  for (const { name, failedTrials } of verdicts) {
    if (name.endsWith(SUMMARY_CHECK)) continue;
    for (const trial of failedTrials) failures[trial].push(name);
  }
  return failures;
}

/** What was measured, to follow a check's name. */
export function metricText({ metric, unit }: TrialVerdicts, trial: number): string {
  if (!unit) return '';
  const value = metric[trial] ?? null;
  return value === null ? ' (event missing)' : ` (${+value.toFixed(4)} ${unit})`;
}

export function taskText({ protocol, rigVersion, lines, clock }: TaskDetail): string {
  const rig = rigVersion && `rig ${rigVersion}`;
  return [protocol, rig, plural(lines.length, 'trial'), clockText(clock)]
    .filter(Boolean)
    .join(' · ');
}
