// The spikes of a plate, well by well. An array without wells is one well.
import { type Cancellation, InputError } from '../../model/errors';
import { MAX_ARRAY_SPIKES } from '../../model/limits';
import type { Plate, Spikes, SpikeSet, Well } from '../../model/recording';
import type { Channel } from '../../model/stream';
import { compareNaturally } from '../../model/text';
import { firstIndexWhere, type TimeRange } from '../../model/timeline';

export const WHOLE_ARRAY = 'array';
/** Far below a sample, and above the rounding of a time. It decides ties as whole samples would. */
export const ROUNDING_SECONDS = 1e-9;
const BLOCK_SPIKES = 2 ** 14;
const ROOM_TO_SPARE = 1.2;
/** Moves a spike, on average, after which a full sort is faster than mending the order. */
const MOST_MOVES = 8;

export interface Culture {
  well: Well;
  electrodes: Channel[];
}

/** In time order. */
export interface Pooled {
  seconds: Float64Array;
  /** Places among the well's electrodes. */
  electrodes: Uint16Array;
  /** Places in the set of spikes. */
  records: Uint32Array;
}

/** The wells that have electrodes, in the plate's order. */
export function culturesOf(channels: Channel[], plate: Plate | undefined): Culture[] {
  const byWell = new Map<string, Channel[]>();
  for (const channel of channels.filter(({ used }) => used !== false)) {
    const name = channel.well ?? WHOLE_ARRAY;
    if (!byWell.get(name)?.push(channel)) byWell.set(name, [channel]);
  }
  const listed = new Map(plate?.wells.map((well) => [well.name, well]));
  return [...byWell]
    .sort(([a], [b]) => compareNaturally(a, b))
    .map(([name, electrodes]) => ({
      well: listed.get(name) ?? { name, on: true, control: false },
      electrodes: electrodes.sort(
        (a, b) => Number(a.column) - Number(b.column) || Number(a.row) - Number(b.row) || 0,
      ),
    }));
}

function sortByTime({ seconds, electrodes, records }: Pooled): void {
  let movesLeft = MOST_MOVES * seconds.length;
  for (let from = 1; from < seconds.length && movesLeft >= 0; from++) {
    if (seconds[from] >= seconds[from - 1]) continue;
    const [time, electrode, record] = [seconds[from], electrodes[from], records[from]];
    let to = from;
    for (; to > 0 && seconds[to - 1] > time; to--, movesLeft--) {
      seconds[to] = seconds[to - 1];
      electrodes[to] = electrodes[to - 1];
      records[to] = records[to - 1];
    }
    [seconds[to], electrodes[to], records[to]] = [time, electrode, record];
  }
  if (movesLeft >= 0) return;
  const order = records.map((_, at) => at).sort((a, b) => seconds[a] - seconds[b] || a - b);
  for (const values of [seconds, electrodes, records]) {
    const before = values.slice();
    for (let at = 0; at < order.length; at++) values[at] = before[order[at]];
  }
}

class GrowingPool implements Pooled {
  seconds = new Float64Array(0);
  electrodes = new Uint16Array(0);
  records = new Uint32Array(0);
  count = 0;

  /** It grows to the count that is `likely` in the end, so that it seldom has to be copied. */
  makeRoom(more: number, likely: number): void {
    if (this.count + more <= this.seconds.length) return;
    const room = Math.ceil(ROOM_TO_SPARE * likely) + more;
    const held = partOf(this, 0, this.count);
    (this.seconds = new Float64Array(room)).set(held.seconds);
    (this.electrodes = new Uint16Array(room)).set(held.electrodes);
    (this.records = new Uint32Array(room)).set(held.records);
  }
}

function deal(
  { seconds, channels }: Spikes,
  firstRecord: number,
  pools: GrowingPool[],
  wellOf: Int32Array,
  placeOf: Uint16Array,
): void {
  for (let at = 0; at < channels.length; at++) {
    const channel = channels[at];
    const pool = pools[wellOf[channel]];
    const to = pool.count++;
    pool.seconds[to] = seconds[at];
    pool.electrodes[to] = placeOf[channel];
    pool.records[to] = firstRecord + at;
  }
}

/** One for each culture. Spikes of channels that belong to none are left out. */
export function poolSpikes(
  set: SpikeSet,
  cultures: Culture[],
  cancellation: Cancellation,
): Pooled[] {
  if (set.count > MAX_ARRAY_SPIKES) {
    throw new InputError(
      `${set.name} has ${set.count} spikes, past the limit of ${MAX_ARRAY_SPIKES}.`,
    );
  }
  const channelByName = new Map(set.channels.map(({ name }, at) => [name, at]));
  const wellOf = new Int32Array(set.channels.length).fill(cultures.length);
  const placeOf = new Uint16Array(set.channels.length);
  cultures.forEach(({ electrodes }, well) =>
    electrodes.forEach(({ name }, place) => {
      const channel = channelByName.get(name);
      if (channel !== undefined) [wellOf[channel], placeOf[channel]] = [well, place];
    }),
  );

  // The last takes the spikes that are left out.
  const pools = Array.from({ length: cultures.length + 1 }, () => new GrowingPool());
  for (let first = 0; first < set.count; first += BLOCK_SPIKES) {
    cancellation.throwIfAborted();
    const block = set.read(first, Math.min(BLOCK_SPIKES, set.count - first));
    for (const pool of pools) {
      const share = first > 0 ? pool.count / first : 1 / pools.length;
      pool.makeRoom(block.seconds.length, share * set.count);
    }
    deal(block, first, pools, wellOf, placeOf);
    pools[cultures.length].count = 0;
  }
  return cultures.map((_, well) => {
    cancellation.throwIfAborted();
    const pooled = partOf(pools[well], 0, pools[well].count);
    sortByTime(pooled);
    return pooled;
  });
}

function partOf({ seconds, electrodes, records }: Pooled, start: number, end: number): Pooled {
  return {
    seconds: seconds.subarray(start, end),
    electrodes: electrodes.subarray(start, end),
    records: records.subarray(start, end),
  };
}

/** How many of some ordered times come before one. */
export function countBefore(seconds: Float64Array, time: number): number {
  return firstIndexWhere(seconds.length, (at) => seconds[at] >= time);
}

/** Both ends count. */
export function pooledWithin(pooled: Pooled, { startSeconds, endSeconds }: TimeRange): Pooled {
  return partOf(
    pooled,
    countBefore(pooled.seconds, startSeconds - ROUNDING_SECONDS),
    countBefore(pooled.seconds, endSeconds + ROUNDING_SECONDS),
  );
}

/** Each electrode's own times. */
export function trainsOf({ seconds, electrodes }: Pooled, count: number): Float64Array[] {
  const starts = new Uint32Array(count + 1);
  for (let at = 0; at < electrodes.length; at++) starts[electrodes[at] + 1]++;
  for (let at = 1; at <= count; at++) starts[at] += starts[at - 1];
  const [next, all] = [starts.slice(), new Float64Array(seconds.length)];
  for (let at = 0; at < electrodes.length; at++) all[next[electrodes[at]]++] = seconds[at];
  return Array.from({ length: count }, (_, at) => all.subarray(starts[at], starts[at + 1]));
}
