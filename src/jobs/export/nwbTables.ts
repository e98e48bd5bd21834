// The curated units and the trials that go into an NWB file, on the exported stream's clock.
import { statSync } from 'node:fs';
import type { OpenedSorting } from '../../analysis/openedSorting';
import { readAlfTrials, readTrialTable, trialFilesIn, type Trials } from '../../formats/alf/trials';
import type { Column } from '../../formats/nwb/writer';
import { InputError } from '../../model/errors';
import type { Recording } from '../../model/recording';
import { GROUP_COLUMN } from '../../model/sorting';
import { parseDecimal } from '../../model/text';
import { secondsAt } from '../../model/timeline';
import { samplesOfSessionTimes } from '../spikeTimes';
import type { Excerpt } from './excerpt';

const RESERVED =
  /^(id|quality|tags|timeseries|electrodes?(_group)?|obs_intervals|spike_times|waveform.*|name|description|columns|colnames|.*_index)$/;
const START = /^(start([_ ]?time)?|intervals_0)(\s*\(s\))?$/i;
const STOP = /^((stop|end)([_ ]?time)?|intervals_1)(\s*\(s\))?$/i;

export interface Rows {
  ids: number[];
  columns: Column[];
}

export interface UnitRows extends Rows {
  /** Each unit's largest channel, as a place in the excerpt's. Undefined if it is not there. */
  peaks: (number | undefined)[];
}

function columnNamed(name: string, taken: Column[]): string {
  let free = name.trim().replace(/[^\w-]+/g, '_') || 'column';
  while (RESERVED.test(free) || taken.some((column) => column.name === free))
    free = `source_${free}_`;
  return free;
}

function valuesOf(texts: string[]): Column['values'] {
  const numbers = Float64Array.from(texts, (text) => parseDecimal(text));
  const isNumeric = texts.every(
    (text, at) => /^(|none|nan)$/i.test(text) || !Number.isNaN(numbers[at]),
  );
  return isNumeric ? numbers : texts;
}

export function unitRowsOf(
  opened: OpenedSorting,
  recording: Recording,
  excerpt: Excerpt,
): UnitRows {
  const { sorting, curation, link } = opened;
  const { stream, start, end } = excerpt;
  const sorted = link?.stream;
  if (
    !sorted ||
    !link.recording.files.some((file) => recording.files.includes(file)) ||
    sorted.clock !== stream.clock
  ) {
    throw new InputError(
      `${sorting.file}: it was not sorted from ${stream.name} of this recording, so its times may not fit. Export the recording that was sorted.`,
    );
  }
  const samples = sorting.rawSamples ?? (sorting.isOnSessionClock ? undefined : sorting.samples);
  if (!samples)
    throw new InputError(
      `${sorting.file}: its times are on a session's clock. Name the sorter's own folder.`,
    );
  const [from, until] = [secondsAt(stream, start), secondsAt(stream, end)];
  const isWhole = start === 0 && end === stream.samples;
  const units = curation.units.toSorted((a, b) => a.id - b.id);
  const trains = units.map(({ spikes }) =>
    Float64Array.from(spikes, (spike) => secondsAt(sorted, samples[spike])).filter(
      (time) => isWhole || (time >= from && time < until),
    ),
  );
  let total = 0;
  const ends = trains.map(({ length }) => (total += length));
  const times = new Float64Array(total);
  trains.forEach((train, at) => times.set(train, ends[at] - train.length));
  const columns: Column[] = [
    {
      name: 'spike_times',
      description: 'Seconds of each spike.',
      values: times,
      ends,
      attributes: { resolution: 1 / sorted.sampleRate },
    },
    {
      name: 'quality',
      description: 'The label after curation: good, mua, noise or unsorted.',
      values: units.map(({ id }) => curation.labelOf(id) || 'unsorted'),
    },
  ];
  for (const [name, values] of curation.columns) {
    const texts = units.map(({ id }) => values.get(id) ?? '');
    if (name === GROUP_COLUMN || !texts.some(Boolean)) continue;
    columns.push({
      name: columnNamed(name, columns),
      description: `The sorting's column ${name}.`,
      // As in the table of units, 3,7 may be a list and stays text.
      values: texts.some((text) => text.includes(',')) ? texts : valuesOf(texts),
    });
  }
  const peaks = units.map((unit) => {
    const place = excerpt.channels.indexOf(link.columns?.[opened.peakChannel(unit) ?? -1] ?? -1);
    return place >= 0 && sorted.name === stream.name ? place : undefined;
  });
  return { ids: units.map(({ id }) => id), columns, peaks };
}

async function alfTrialsOnClock(
  folder: string,
  recording: Recording,
  { stream }: Excerpt,
): Promise<Trials> {
  if (trialFilesIn(folder).length === 0)
    throw new InputError(`${folder}: it holds no ALF trials. Name their folder, or a table.`);
  const trials = await readAlfTrials(folder);
  const sampleOf = samplesOfSessionTimes(recording, stream);
  if (!sampleOf)
    throw new InputError(
      `${folder}: nothing relates these trials' clock to ${stream.name}. Run extract on the session first.`,
    );
  const onMainClock = [...trials.times].filter(([name]) => !trials.onOtherClock.has(name));
  const moved = (seconds: number): number =>
    Number.isNaN(seconds) ? NaN : secondsAt(stream, sampleOf(seconds));
  return {
    ...trials,
    times: new Map(onMainClock.map(([name, times]) => [name, times.map(moved)])),
  };
}

export async function trialRowsOf(
  path: string,
  recording: Recording,
  excerpt: Excerpt,
): Promise<Rows> {
  const trials = statSync(path).isDirectory()
    ? await alfTrialsOnClock(path, recording, excerpt)
    : readTrialTable(path);
  const [start, stop] = [START, STOP].map((pattern) =>
    [...trials.times].find(([name]) => pattern.test(name.trim())),
  );
  if (!start || !stop)
    throw new InputError(
      `${path}: trials need start_time and stop_time, in seconds on the recording's clock.`,
    );
  const wrong = start[1].findIndex(
    (seconds, row) => !Number.isFinite(seconds) || stop[1][row] < seconds,
  );
  if (wrong >= 0)
    throw new InputError(
      `${path}: trial ${wrong + 1} has no start, or stops before it. Correct it.`,
    );
  const columns: Column[] = [
    { name: 'start_time', description: 'Seconds at which the trial starts.', values: start[1] },
    { name: 'stop_time', description: 'Seconds at which the trial stops.', values: stop[1] },
  ];
  const texts = [...trials.values].map(([name, values]) => [name, valuesOf(values)] as const);
  for (const [name, values] of new Map<string, Column['values']>([...trials.times, ...texts])) {
    if (name === start[0] || name === stop[0]) continue;
    columns.push({
      name: columnNamed(name, columns),
      description: `The trials' column ${name}.`,
      values,
    });
  }
  return { ids: [...start[1].keys()], columns };
}
