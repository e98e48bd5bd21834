// A sorting: spikes assigned to units, whichever program made it.
import type { FlatSettings } from './flat';

export const UNIT_GROUPS = ['good', 'mua', 'noise', 'unsorted'] as const;
export const GROUP_COLUMN = 'group';
/** In a sorting of several probes, the one that recorded a unit. */
export const PROBE_COLUMN = 'source_probe';
/** The unit of sizes whose scale is not known, such as those of whitened data. */
export const ARBITRARY_UNIT = 'a.u.';
export const MAX_SPIKES = 250_000_000;

export interface SortedChannel {
  /** The recording's own name, or else its index there. */
  name: string;
  /** Its index in the recording's stream. */
  index: number;
  x?: number;
  y?: number;
  shank: number;
  /** Only in a sorting of several probes. */
  probe?: number;
}

/** A few channels of one waveform, one channel after another. */
export interface Footprint {
  /** Indices into the sorting's channels. */
  channels: number[];
  values: Float32Array;
}

export interface Templates {
  samples: number;
  unit: string;
  /** Each spike's template. */
  ofSpike: Int32Array;
  /** The largest channel comes first. Undefined for an empty template. */
  footprints: (Footprint | undefined)[];
  peakToPeak: Float64Array;
}

/** Peak to peak, one for each spike; NaN where it is not known. */
export interface Amplitudes {
  values: Float32Array | Float64Array;
  unit: string;
}

export interface Features {
  components: number;
  /** The channels on which a spike has features. */
  channelsOf(spike: number): number[];
  /** By spike, then channel, then component. NaN where a spike has none on a channel. */
  read(spikes: Uint32Array, channels: number[]): Float32Array;
}

/** Waveforms that were stored with the spikes, on all of the sorting's channels. */
export interface Snippets {
  samples: number;
  peakSample: number;
  unit: string;
  /** One channel after another. Undefined for a spike that the file lacks. */
  read(spike: number): Float32Array | undefined;
}

/** What a sorter that first separates the signal into sources has kept of them. */
export interface Separation {
  /** Each spike's source. */
  ofSpike: Int32Array;
  /** By source: its weights, by channel and then delay, and its length, which is 0 if it is absent. */
  unmixing: (Footprint | undefined)[];
  sourceSamples: number[];
  withSource<T>(
    source: number,
    use: (read: (start: number, count: number) => Float64Array) => T,
  ): T;
}

/** Where a sorting says that its recording is. */
export interface RawSource {
  /** As written. Several are joined in time. */
  paths: string[];
  stream?: string;
  layout?: Partial<FlatSettings>;
  isFiltered?: boolean;
  /** The recording gives the clock and the events, and does not hold every channel. */
  isClockOnly?: boolean;
}

/** Values by column and unit id, as text. */
export type UnitColumns = Map<string, Map<number, string>>;

export interface SortingPlace {
  format: 'phy' | 'alf' | 'klusters' | 'mcs' | 'nwb';
  name: string;
  folder: string;
  /** Stands for the sorting. An editor opens it. */
  file: string;
}

/** Such a sorting shares its folder with others, and keeps its labels in its edit log. */
export function standsAlone({ format }: Pick<SortingPlace, 'format'>): boolean {
  return format === 'klusters' || format === 'mcs' || format === 'nwb';
}

export interface Sorting extends SortingPlace {
  /** Every file that belongs to it. */
  files: string[];
  /** The file that curation rewrites. It need not exist yet. */
  assignmentFile: string;
  sampleRate: number;
  /** In file order, which need not be time order. Fractional where the file holds seconds. */
  samples: Float64Array;
  /** Samples in the recording, where `samples` has been moved onto a session's clock. */
  rawSamples?: Float64Array;
  /** The recording's length, where the sorting itself tells it. */
  recordedSamples?: number;
  /** The times are on the main clock of a session, as ALF's are. */
  isOnSessionClock?: boolean;
  clusters: Int32Array;
  /** Empty where the files do not list them. */
  channels: SortedChannel[];
  columns: UnitColumns;
  /** Peak channels by unit id, where the files list them. */
  listedChannels?: Map<number, number>;
  /** Ids with a fixed meaning, which a merge keeps. */
  fixedIds?: number[];
  raw?: RawSource;
  snippets?: Snippets;
  separation?: Separation;
  /** Of each channel, in the templates' unit. */
  noise?: number[];
  warnings: string[];
  // These read their files on first use.
  amplitudes(): Amplitudes | undefined;
  templates(): Templates | undefined;
  features(): Features | undefined;
  /** Of each spike, in micrometres along the probe and across it. */
  depths(): Float32Array | undefined;
  across(): Float32Array | undefined;
}

export interface SortingOptions {
  /** For a sorting that does not state its rate. */
  sampleRate?: number;
  /** The recording, where it is no longer where the sorting says. */
  recording?: string;
  /** Microvolts per count, where the recording does not say. */
  gain?: number;
  sidecarFolder?: string;
}

/** A unit never changes: an edit makes new ones. */
export interface Unit {
  readonly id: number;
  /** Indices into the sorting's spikes, in time order. */
  readonly spikes: Uint32Array;
}

/** Computes on first use. */
export function once<T>(compute: () => T): () => T {
  let held: { value: T } | undefined;
  return () => (held ??= { value: compute() }).value;
}

/** At most `count` spikes, evenly spread from first to last. */
export function spreadOver(spikes: Uint32Array, count: number): Uint32Array {
  if (spikes.length <= count) return spikes;
  const chosen = new Uint32Array(count);
  for (let at = 0; at < count; at++) {
    chosen[at] = spikes[Math.floor(((at + 0.5) * spikes.length) / count)];
  }
  return chosen;
}

export function valuesAt(values: ArrayLike<number>, spikes: Uint32Array): Float64Array {
  const gathered = new Float64Array(spikes.length);
  let at = 0;
  // Four at a time, so that their waits for memory overlap.
  for (; at + 4 <= spikes.length; at += 4) {
    const first = values[spikes[at]];
    const second = values[spikes[at + 1]];
    const third = values[spikes[at + 2]];
    const fourth = values[spikes[at + 3]];
    gathered[at] = first;
    gathered[at + 1] = second;
    gathered[at + 2] = third;
    gathered[at + 3] = fourth;
  }
  for (; at < spikes.length; at++) gathered[at] = values[spikes[at]];
  return gathered;
}

export function rangeOf(values: ArrayLike<number>): [least: number, most: number] {
  let [least, most] = [Infinity, -Infinity];
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return [least, most];
}

export function rowOf({ channels, values }: Footprint, row: number): Float32Array {
  const length = values.length / channels.length;
  return values.subarray(row * length, (row + 1) * length);
}

export function peakToPeakOf(values: ArrayLike<number>): number {
  const [least, most] = rangeOf(values);
  return most - least;
}

/** The same waveform with its largest channels first, and only `count` of them. */
export function largestFirst(footprint: Footprint, count = Infinity): Footprint {
  const sizes = footprint.channels.map((_, row) => peakToPeakOf(rowOf(footprint, row)));
  const rows = [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a]).slice(0, count);
  const length = footprint.values.length / footprint.channels.length;
  const values = new Float32Array(rows.length * length);
  rows.forEach((row, at) => values.set(rowOf(footprint, row), at * length));
  return { channels: rows.map((row) => footprint.channels[row]), values };
}

/** In micrometres, or in places where there is no geometry. Infinite across shanks and probes. */
export function distanceBetween(channels: SortedChannel[], first: number, second: number): number {
  const [a, b] = [channels[first], channels[second]];
  if (a.shank !== b.shank || a.probe !== b.probe) return Infinity;
  if (a.y === undefined || b.y === undefined) return Math.abs(first - second);
  return Math.hypot((a.x ?? 0) - (b.x ?? 0), a.y - b.y);
}

/** The channel itself comes first. */
export function channelsNear(channels: SortedChannel[], centre: number, count: number): number[] {
  const distances = channels.map((_, at) =>
    at === centre ? -1 : distanceBetween(channels, centre, at),
  );
  return [...distances.keys()]
    .filter((at) => distances[at] < Infinity)
    .sort((a, b) => distances[a] - distances[b])
    .slice(0, count);
}
