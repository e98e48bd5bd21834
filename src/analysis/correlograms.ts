// Auto- and cross-correlograms. Times are in seconds, in order.
import { kernels } from '../kernels/kernels';
import { type Allocate, copyToScratch, withScratch } from '../kernels/memory';
import { rangeOf } from '../model/sorting';
import { firstIndexWhere } from '../model/timeline';
import { requireBins } from './spikeTrains';

/** A stretch of time is to stay in the processor's cache, and give each train some work. */
const [LEAST_STRETCH_SPIKES, STRETCH_SPIKES_PER_TRAIN] = [8192, 300];
const WAITING_CELLS = 1024;
/** The kernel reads this many spikes at once. */
const END_MARKS = 4;

export interface Correlograms {
  /** Odd, with lag 0 in the middle. */
  bins: number;
  /** By reference train, then other train, then lag: the other's time less the reference's. */
  counts: Uint32Array;
}

const lengthOf = (trains: Float64Array[]): number =>
  trains.reduce((sum, { length }) => sum + length, 0);

const spanOf = (trains: Float64Array[]): [number, number] =>
  rangeOf(trains.flatMap((train) => [train[0], train[train.length - 1]]));

/** The spikes of all trains in order of time, with the train of each. */
interface Merged {
  times: Float64Array;
  owners: Uint32Array;
}

/** `starts` are the trains' places when they are laid end to end, and last their whole length. */
function merged(allocate: Allocate, trains: Float64Array[], starts: number[]): Merged {
  const total = starts[trains.length];
  const [whole, spare] = [0, 1].map(() => ({
    times: allocate(Float64Array, total + END_MARKS).fill(Infinity, total),
    owners: allocate(Uint32Array, total + END_MARKS),
  }));
  const merge = (first: number, end: number, to: Merged, from: Merged): void => {
    if (end - first === 1) {
      to.times.set(trains[first], starts[first]);
      to.owners.fill(first, starts[first], starts[end]);
      return;
    }
    // The halves have alike numbers of spikes, so that a long train is moved seldom.
    const away = (at: number): number => Math.abs(2 * starts[at] - starts[first] - starts[end]);
    let middle = (first + end) >> 1;
    for (let at = first + 1; at < end; at++) if (away(at) < away(middle)) middle = at;
    merge(first, middle, from, to);
    merge(middle, end, from, to);
    kernels().mergeRuns(
      from.times.byteOffset,
      from.owners.byteOffset,
      to.times.byteOffset,
      to.owners.byteOffset,
      starts[first],
      starts[middle],
      starts[end],
    );
  };
  merge(0, trains.length, whole, spare);
  return whole;
}

/**
 * Adds to `following`, by train, other train and lag from 0 on, the spikes that follow the first
 * `leading` of each train.
 */
function countStretch(
  trains: Float64Array[],
  leading: number[],
  binSeconds: number,
  following: Uint32Array,
): void {
  const starts = [0];
  for (const { length } of trains) starts.push(starts[starts.length - 1] + length);
  const total = starts[trains.length];
  const lags = following.length / trains.length ** 2;
  withScratch((allocate) => {
    const { times, owners } = merged(allocate, trains, starts);
    const next = copyToScratch(allocate, Uint32Array, starts);
    const places = allocate(Uint32Array, total);
    const cells = allocate(Uint32Array, WAITING_CELLS + END_MARKS);
    kernels().listPlaces(owners.byteOffset, total, next.byteOffset, places.byteOffset);
    leading.forEach((count, own) =>
      kernels().countFollowers(
        times.byteOffset,
        owners.byteOffset,
        places.byteOffset + 4 * starts[own],
        count,
        binSeconds,
        lags,
        following.byteOffset + 4 * own * trains.length * lags,
        cells.byteOffset,
        WAITING_CELLS,
      ),
    );
  });
}

/** A pair that was counted from its earlier spike is a negative lag from its later one. */
function mirrored(following: Uint32Array, trains: number, half: number): Uint32Array {
  const counts = new Uint32Array(trains * trains * (2 * half + 1));
  for (let a = 0, centre = half; a < trains; a++) {
    for (let b = 0; b < trains; b++, centre += 2 * half + 1) {
      const there = (a * trains + b) * (half + 1);
      const back = (b * trains + a) * (half + 1);
      counts[centre] = following[there] + (a === b ? 0 : following[back]);
      for (let bin = 1; bin <= half; bin++) {
        counts[centre + bin] = following[there + bin];
        counts[centre - bin] = following[back + bin];
      }
    }
  }
  return counts;
}

/** Lags are rounded to the nearest bin, ties to even. A spike is never paired with itself. */
export function correlograms(
  trains: Float64Array[],
  binSeconds: number,
  windowSeconds: number,
): Correlograms {
  const half =
    binSeconds > 0 && windowSeconds > 0 ? Math.trunc(windowSeconds / 2 / binSeconds + 1e-9) : NaN;
  const [bins, count] = [2 * half + 1, trains.length];
  requireBins(bins, count * count * bins);
  const [first, last] = spanOf(trains);
  const stretches = Math.ceil(
    lengthOf(trains) / Math.max(LEAST_STRETCH_SPIKES, STRETCH_SPIKES_PER_TRAIN * count),
  );
  const before = (train: Float64Array, time: number): number =>
    firstIndexWhere(train.length, (at) => train[at] >= time);
  return withScratch((allocate) => {
    const following = allocate(Uint32Array, count * count * (half + 1)).fill(0);
    let starts = trains.map(() => 0);
    for (let index = 1; index <= stretches; index++) {
      const end = index < stretches ? first + ((last - first) * index) / stretches : Infinity;
      const ends = trains.map((train) => before(train, end));
      // The spikes just after the stretch follow some of its own.
      const parts = trains.map((train, own) =>
        train.subarray(starts[own], before(train, end + (half + 1) * binSeconds)),
      );
      const leading = ends.map((place, own) => place - starts[own]);
      countStretch(parts, leading, binSeconds, following);
      starts = ends;
    }
    return { bins, counts: mirrored(following, count, half) };
  });
}
