// A sorting with its recording and its curation: what every job and view of units starts from.
import { locationsOfSorting, locationsOfStream } from '../formats/channelLocations';
import { readLogBeside } from '../formats/curationFiles';
import { optional } from '../formats/phy/optional';
import { type LinkedRecording, linkRecording } from '../formats/sortingRecording';
import { openSorting, prepareToOpen } from '../formats/sortings';
import { type MeanWaveform, meanOf, meanWaveformOf, peakChannelOf } from '../formats/sortingUnits';
import { InputError } from '../model/errors';
import {
  channelsNear,
  largestFirst,
  once,
  rangeOf,
  type Sorting,
  type SortingOptions,
  spreadOver,
  type Unit,
  valuesAt,
} from '../model/sorting';
import type { Edit } from '../model/sortingEdits';
import { plural } from '../model/text';
import { Curation } from './curation';
import { RawWaveforms } from './rawWaveforms';

const RAW_MEAN_SPIKES = 40;
const RAW_MEAN_CHANNELS = 16;
/** A spike later than this is a damaged time, and would make every rate wrong. */
const MAX_DURATION_SECONDS = 90 * 86_400;

/** Kept for as long as the unit is. A unit never changes, so the value cannot go stale. */
export function perUnit<T>(compute: (unit: Unit) => T): (unit: Unit) => T {
  const known = new WeakMap<Unit, T>();
  return (unit) => {
    if (!known.has(unit)) known.set(unit, compute(unit));
    return known.get(unit) as T;
  };
}

function microvoltsPerCount(link: LinkedRecording | undefined): number | undefined {
  const { stream, columns } = link ?? {};
  if (stream?.unit !== 'uV' || !columns) return undefined;
  const gains = new Set(columns.map((column) => stream.channels[column].gain));
  return gains.size === 1 ? [...gains][0] : undefined;
}

/** The same sorting with what it holds in counts turned into microvolts. */
function calibrated(sorting: Sorting, gain: number | undefined): Sorting {
  if (gain === undefined) return sorting;
  const scale = (values: Float32Array | Float64Array): void => {
    for (let at = 0; at < values.length; at++) values[at] *= gain;
  };
  const both = once(() => {
    const [amplitudes, templates] = [sorting.amplitudes(), sorting.templates()];
    if (templates?.unit !== 'count') return { amplitudes, templates };
    for (const footprint of templates.footprints) if (footprint) scale(footprint.values);
    scale(templates.peakToPeak);
    if (amplitudes) scale(amplitudes.values);
    return {
      amplitudes: amplitudes && { ...amplitudes, unit: 'uV' },
      templates: { ...templates, unit: 'uV' },
    };
  });
  return { ...sorting, amplitudes: () => both().amplitudes, templates: () => both().templates };
}

export class OpenedSorting {
  readonly curation: Curation;
  readonly raw?: RawWaveforms;
  /** The recording's length, or else up to the last spike. */
  readonly durationSamples: number;
  readonly isDurationKnown: boolean;
  private readonly parents = new Map<number, number[]>();

  readonly storedMean = perUnit((unit) => meanWaveformOf(this.sorting, unit));

  readonly peakChannel = perUnit(
    (unit) =>
      peakChannelOf(this.sorting, unit, this.storedMean(unit)) ?? this.rawMean(unit)?.channels[0],
  );

  readonly rawMean = perUnit((unit): MeanWaveform | undefined => {
    const { raw, sorting } = this;
    if (!raw) return undefined;
    const peak = peakChannelOf(sorting, unit, this.storedMean(unit));
    const channels =
      peak === undefined
        ? [...sorting.channels.keys()]
        : channelsNear(sorting.channels, peak, RAW_MEAN_CHANNELS);
    const all = raw.read(spreadOver(unit.spikes, RAW_MEAN_SPIKES), channels);
    if (all.length === 0) return undefined;
    const footprint = largestFirst({ channels, values: meanOf(all) }, RAW_MEAN_CHANNELS);
    return { ...footprint, unit: raw.unit, source: 'raw' };
  });

  private locatedIn?: (string | undefined)[];

  private constructor(
    readonly sorting: Sorting,
    readonly link: LinkedRecording | undefined,
  ) {
    const { samples, rawSamples, sampleRate, warnings } = sorting;
    this.curation = new Curation(sorting);
    this.raw = RawWaveforms.of(sorting, link);
    const ends = this.curation.units.flatMap(({ spikes }) => [
      spikes[0],
      spikes[spikes.length - 1],
    ]);
    const [first, last] = rangeOf(ends.map((spike) => samples[spike]));
    const recorded = rawSamples ? undefined : (link?.stream?.samples ?? sorting.recordedSamples);
    const outside = (end: number): number =>
      first < 0 || last >= end ? samples.filter((sample) => sample < 0 || sample >= end).length : 0;
    // A recording that ends long before the spikes do is a part of the one that was sorted.
    this.isDurationKnown =
      recorded !== undefined && outside(recorded) <= Math.max(10, samples.length / 1000);
    this.durationSamples = this.isDurationKnown
      ? Number(recorded)
      : Math.max(1, Math.floor(last) + 1);
    if (this.durationSamples / sampleRate > MAX_DURATION_SECONDS) {
      throw new InputError(
        `${sorting.file}: its last spike is at ${last / sampleRate} s. Check the file and the sample rate.`,
      );
    }
    const count = outside(recorded ?? Infinity);
    if (count > 0) {
      warnings.push(
        `The sorting has ${plural(count, 'spike')} before time 0 or past the end of the recording. ` +
          'They are kept and counted, and have no raw waveform.',
      );
    }
    const log = optional(warnings, () => readLogBeside(sorting))();
    this.noteParents(log?.saves.flatMap(({ edits }) => edits) ?? []);
  }

  static async open(path: string, options: SortingOptions = {}): Promise<OpenedSorting> {
    if (options.gain !== undefined && !(options.gain > 0)) {
      throw new InputError(`--gain takes microvolts per count above 0, not ${options.gain}.`);
    }
    await prepareToOpen(path);
    const sorting = openSorting(path, options);
    const link = await linkRecording(sorting, options);
    const { stream, columns } = link ?? {};
    sorting.channels.forEach((channel, at) => {
      // A flat file's channels have only their columns for names.
      const name = columns && stream?.channels[columns[at]].name;
      if (name && columns[at] === channel.index) channel.name = name;
    });
    return new OpenedSorting(calibrated(sorting, options.gain ?? microvoltsPerCount(link)), link);
  }

  get durationSeconds(): number {
    return this.durationSamples / this.sorting.sampleRate;
  }

  secondsOf({ spikes }: Pick<Unit, 'spikes'>): Float64Array {
    const { samples, sampleRate } = this.sorting;
    const times = valuesAt(samples, spikes);
    for (let at = 0; at < times.length; at++) times[at] /= sampleRate;
    return times;
  }

  /** From the sorting's own files if they hold one, since that costs no reading of the recording. */
  meanOf(unit: Unit): MeanWaveform | undefined {
    return this.storedMean(unit) ?? this.rawMean(unit);
  }

  /** Each channel's brain region. */
  regions(): (string | undefined)[] {
    return (this.locatedIn ??= this.readRegions());
  }

  /** A probe may be aligned while its sorting is open. Says whether that changed any region. */
  refreshRegions(): boolean {
    const before = this.locatedIn;
    if (before) this.locatedIn = this.readRegions();
    return before?.join() !== this.locatedIn?.join();
  }

  noteParents(edits: Edit[]): void {
    for (const { action, from, into } of edits) {
      const ids = into.map(({ id }) => id);
      this.curation.reserve(ids);
      const parents = from.map(({ id }) => id);
      if (action === 'undo') continue;
      for (const id of ids) if (!parents.includes(id)) this.parents.set(id, parents);
    }
  }

  parentsOf(id: number): number[] | undefined {
    return this.parents.get(id);
  }

  close(): void {
    this.link?.recording.close?.();
  }

  private readRegions(): (string | undefined)[] {
    const { folder, channels, warnings } = this.sorting;
    if (channels.length === 0 || channels.some(({ probe }) => probe !== undefined)) return [];
    let found = locationsOfSorting(folder, channels);
    const { recording, stream, columns, address } = this.link ?? {};
    if (found.files.length === 0 && recording && stream && columns) {
      const all = locationsOfStream(recording, stream, address?.options);
      found = { ...all, channels: columns.map((column) => all.channels[column]) };
    }
    warnings.push(...found.warnings.filter((warning) => !warnings.includes(warning)));
    return found.channels.map((location) => location?.acronym);
  }
}
