// _iblrig_taskData.raw.jsonable: one JSON object a line, one line a trial.
import { type Cancellation, InputError } from '../../model/errors';
import { isObject, parsePythonJson } from '../../model/json';
import type { Problem } from '../../model/problems';
import { plural } from '../../model/text';
import { readRawLines } from './files';
import { fieldsOf, type JsonObject, quoted } from './json';

const NUMBER_FIELDS = [
  'position',
  'reward_amount',
  'stim_probability_left',
  'stim_phase',
  'stim_gain',
  'quiescent_period',
  'pause_duration',
  'trial_num',
] as const;

export type NumberField = (typeof NUMBER_FIELDS)[number] | 'contrast';

/** The times at which a line went high and low. */
export interface Edges {
  rises: number[];
  falls: number[];
}

/** Times are seconds since the Bpod started. */
export interface RawTrial {
  line: number;
  start: number;
  end: number;
  /** The visits of each state of the trial's state machine: none if it was not entered. */
  states: Map<string, [start: number, end: number][]>;
  photodiode: Edges;
  sound: Edges;
  camera: Edges;
  /** NaN where the trial has none. */
  numbers: Record<NumberField, number>;
  isCorrect?: boolean;
  /** Undefined in protocols that never repeat a trial. */
  isRepeat?: boolean;
  protocol?: string;
}

export interface TrialFile {
  path: string;
  trials: RawTrial[];
  /** Where the file stops being readable. */
  damage?: Problem;
}

export function enteredAt(trial: RawTrial, state: string): number {
  return trial.states.get(state)?.[0]?.[0] ?? NaN;
}

export function visited(trial: RawTrial, state: string): boolean {
  return !Number.isNaN(enteredAt(trial, state));
}

function refuse(key: string, wanted: string, value: unknown): never {
  throw new InputError(`${key} must be ${wanted}, not ${quoted(value)}`);
}

function asObject(key: string, value: unknown): JsonObject {
  return isObject(value) ? value : refuse(key, 'a JSON object', value);
}

function asList(key: string, value: unknown): unknown[] {
  return Array.isArray(value) ? value : refuse(key, 'a list', value);
}

function asNumber(key: string, value: unknown): number {
  return typeof (value ?? NaN) === 'number' ? Number(value ?? NaN) : refuse(key, 'a number', value);
}

function asFlag(key: string, value: unknown): boolean | undefined {
  if (value === undefined || typeof value === 'boolean') return value;
  return value === 0 || value === 1 ? value === 1 : refuse(key, 'true or false', value);
}

type Timing = Pick<RawTrial, 'start' | 'end' | 'states' | 'photodiode' | 'sound' | 'camera'>;

function timingOf(behaviour: JsonObject): Timing {
  const field = fieldsOf(behaviour);
  const [bpodStart, start, end] = ['Bpod start', 'Trial start', 'Trial end'].map((name) => {
    const value = field(`${name} timestamp`);
    return typeof value === 'number' ? value : refuse(`${name} timestamp`, 'a number', value);
  });
  const absolute = (key: string, times: unknown): number[] =>
    asList(key, times).map((time) => asNumber(key, time) + start - bpodStart);

  const states: RawTrial['states'] = new Map();
  const stored = asObject('States timestamps', field('States timestamps'));
  for (const [name, visits] of Object.entries(stored)) {
    const spans = asList(name, visits).map((visit) => absolute(name, visit));
    const entered = spans.filter(([from = NaN]) => !Number.isNaN(from));
    states.set(
      name.trim().toLowerCase(),
      entered.map(([from, to = NaN]) => [from, to]),
    );
  }
  const event = fieldsOf(asObject('Events timestamps', field('Events timestamps')));
  const times = (key: string): number[] => absolute(key, event(key) ?? []).filter(Number.isFinite);
  return {
    start: start - bpodStart,
    end: end - bpodStart,
    states,
    photodiode: { rises: times('BNC1High'), falls: times('BNC1Low') },
    sound: { rises: times('BNC2High'), falls: times('BNC2Low') },
    camera: { rises: times('Port1In'), falls: times('Port1Out') },
  };
}

function parseTrial(text: string, line: number): RawTrial {
  const field = fieldsOf(asObject('a trial', parsePythonJson(text)));
  const timing = timingOf(asObject('behavior_data', field('behavior_data')));
  const contrast = field('contrast');
  const drawn = isObject(contrast) ? fieldsOf(contrast) : undefined;
  const numbers = { contrast: asNumber('contrast', drawn ? drawn('value') : contrast) };
  const protocol = field('task_protocol');
  const trial: RawTrial = {
    line,
    ...timing,
    numbers: numbers as RawTrial['numbers'],
    isCorrect: asFlag('trial_correct', field('trial_correct')),
    isRepeat:
      asFlag('debias_trial', field('debias_trial')) ??
      (drawn && /^\s*RepeatContrast\s*$/i.test(String(drawn('type')))),
    protocol: typeof protocol === 'string' ? protocol : undefined,
  };
  for (const key of NUMBER_FIELDS) trial.numbers[key] = asNumber(key, field(key));
  return trial;
}

/** Stops at the first damaged line, since the numbers of the trials after it are not certain. */
export function readTrialFile(path: string, cancellation?: Cancellation): TrialFile {
  const lines = readRawLines(path);
  const trials: RawTrial[] = [];
  for (const [index, text] of lines.entries()) {
    if (!text.trim()) continue;
    cancellation?.throwIfAborted();
    try {
      const trial = parseTrial(text.trim(), index + 1);
      if (trial.start <= (trials.at(-1)?.start ?? -Infinity)) {
        throw new InputError('this trial starts no later than the one before it');
      }
      trials.push(trial);
    } catch (error) {
      if (!(error instanceof InputError || error instanceof SyntaxError)) throw error;
      const cause = error instanceof InputError ? error.message : 'not one whole JSON object';
      const remedy = 'Mend the line, or copy the file from the rig again.';
      if (trials.length === 0)
        throw new InputError(`${path}: line ${index + 1}: ${cause}. ${remedy}`);
      const lost = lines.slice(index).filter((line) => line.trim()).length;
      const message =
        `Line ${index + 1}: ${cause}. Reading stopped after ${plural(trials.length, 'trial')}, ` +
        `with ${plural(lost, 'line')} left. ${remedy}`;
      const damage: Problem = {
        file: path,
        line: index + 1,
        column: 1,
        severity: 'error',
        message,
      };
      return { path, trials, damage };
    }
  }
  return { path, trials };
}
