// What a folder says of its recording: params.py, which is parsed and never run, and our own notes.
import { InputError } from '../../model/errors';
import { FLAT_TYPES } from '../../model/flat';
import { isObject } from '../../model/json';
import { isSampleRate } from '../../model/limits';
import type { RawSource, SortingOptions } from '../../model/sorting';
import { fileFinder } from '../containers/files';
import { readJson } from '../containers/json';
import { readPythonVariables } from '../containers/pythonLiteral';

export const SORTING_NOTES_FILE = 'headstage-sorting.json';
const SORTING_NOTES_VERSION = 1;

export interface Params {
  sampleRate?: number;
  raw?: RawSource;
  templateUnit?: string;
  channelNames?: string[];
  noise?: number[];
  /** Headstage wrote the folder, so its amplitudes scale its templates. */
  isOurs?: boolean;
}

const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' && value !== '' ? value : undefined;

function readParamsFile(path: string): Params {
  const { variables } = readPythonVariables(path);
  const values = new Map([...variables].map(([name, value]) => [name.toLowerCase(), value]));
  const numberAt = (name: string): number | undefined => {
    const value = values.get(name) ?? undefined;
    const number = typeof value === 'string' && value.trim() ? Number(value) : value;
    if (number === undefined || Number.isFinite(number)) return number as number | undefined;
    throw new InputError(`${path}: ${name} is not a number. Write it like ${name} = 30000.0`);
  };
  const sampleRate = numberAt('sample_rate');
  if (sampleRate !== undefined && !isSampleRate(sampleRate)) {
    throw new InputError(`${path}: sample_rate is ${sampleRate}. Correct it, in Hz.`);
  }
  const paths = [values.get('dat_path')]
    .flat()
    .flatMap((each) => textOf(each) ?? [])
    .filter((each) => each !== 'None');
  const dtype = textOf(values.get('dtype')) ?? 'int16';
  const layout = {
    sampleRate,
    channelCount: numberAt('n_channels_dat'),
    dtype: FLAT_TYPES.find((type) => type === dtype),
    headerBytes: numberAt('offset'),
  };
  const isFiltered = values.get('hp_filtered') === true;
  return { sampleRate, raw: { paths, isFiltered, layout: layout.dtype && layout } };
}

function readNotes(path: string): Params {
  const notes = readJson(path);
  if (!isObject(notes) || notes.version !== SORTING_NOTES_VERSION) {
    throw new InputError(`${path}: it is of an unknown version. Update Headstage.`);
  }
  const [recording, stream] = [textOf(notes.recording), textOf(notes.stream)];
  const listOf = (value: unknown): unknown[] | undefined =>
    Array.isArray(value) ? value : undefined;
  const isClockOnly = stream === undefined || notes.probes !== undefined;
  return {
    isOurs: true,
    ...(recording && { raw: { paths: [recording], stream, isClockOnly } }),
    templateUnit: textOf(notes.templateUnit),
    channelNames: listOf(notes.channelNames)?.map(String),
    noise: listOf(notes.noise)?.map((value) => (typeof value === 'number' ? value : NaN)),
  };
}

export function readParams(folder: string): Params {
  const find = fileFinder(folder);
  const [params, notes] = [find('params.py'), find(SORTING_NOTES_FILE)];
  const [theirs, ours] = [params ? readParamsFile(params) : {}, notes ? readNotes(notes) : {}];
  const raw = ours.raw ? { layout: theirs.raw?.layout, ...ours.raw } : theirs.raw;
  return { ...theirs, ...ours, raw };
}

/** A given rate fills a gap. It never silently replaces the one that the files state. */
export function settledRate(
  subject: string,
  stated: number | undefined,
  { sampleRate: given }: SortingOptions,
  warnings: string[],
): number {
  if (given !== undefined && !isSampleRate(given)) {
    throw new InputError(`${subject}: ${given} Hz is no sample rate. Correct --sample-rate.`);
  }
  if (stated !== undefined && given !== undefined && given !== stated) {
    warnings.push(`The sorting states ${stated} Hz, which is used instead of ${given} Hz.`);
  }
  const rate = stated ?? given;
  if (rate !== undefined) return rate;
  throw new InputError(
    `${subject}: its spike times are in samples, and no file states the rate. Give --sample-rate.`,
  );
}
