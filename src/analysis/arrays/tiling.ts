// The spike time tiling coefficient of Cutts and Eglen (2014, J. Neurosci. 34:14288).
import { kernels } from '../../kernels/kernels';
import { copyToScratch, withScratch } from '../../kernels/memory';
import type { TimeRange } from '../../model/timeline';
import { countBefore, type Pooled, ROUNDING_SECONDS } from './cultures';

/** Of more electrodes, this many are taken evenly, which is over 8,000 pairs. */
export const MAX_TILED_ELECTRODES = 128;

const PIECE_SPIKES = 2 ** 14;

export interface Analysed extends TimeRange {
  /** Its length without the recording's gaps. */
  recordedSeconds: number;
}

/** The share of the time that lies within reach of a spike. The train is not empty. */
function tiledShare(train: Float64Array, reach: number, window: Analysed): number {
  const side = (room: number): number => Math.min(reach, room);
  let tiled =
    side(train[0] - window.startSeconds) + side(window.endSeconds - train[train.length - 1]);
  // The lesser of each interval and twice the reach, without a branch that could not be foreseen.
  for (let at = 1; at < train.length; at++) {
    const interval = train[at] - train[at - 1];
    tiled += reach + 0.5 * (interval - Math.abs(interval - 2 * reach));
  }
  return Math.min(1, tiled / window.recordedSeconds);
}

/** By own and then other rank: the spikes of one electrode that have one of the other's in reach. */
function countPartners(
  { seconds, electrodes }: Pooled,
  ranks: Int16Array,
  width: number,
  reach: number,
): Int32Array {
  return withScratch((allocate) => {
    const rankTable = copyToScratch(allocate, Int16Array, ranks);
    const latest = allocate(Float64Array, width).fill(-Infinity);
    const counts = allocate(Int32Array, width * width).fill(0);
    for (let first = 0; first < seconds.length; first += PIECE_SPIKES) {
      const own = Math.min(PIECE_SPIKES, seconds.length - first);
      const end = countBefore(seconds, seconds[first + own - 1] + 2 * reach);
      withScratch((inner) => {
        const times = inner(Float64Array, end - first + 1);
        times.set(seconds.subarray(first, end));
        times[end - first] = Infinity;
        const owners = copyToScratch(inner, Uint16Array, electrodes.subarray(first, end));
        kernels().countPartners(
          times.byteOffset,
          owners.byteOffset,
          own,
          rankTable.byteOffset,
          reach,
          width,
          latest.byteOffset,
          counts.byteOffset,
        );
      });
    }
    return counts.slice();
  });
}

/** The mean over all pairs of the `active` electrodes. Null for fewer than two. */
export function meanTiling(
  pooled: Pooled,
  trains: Float64Array[],
  active: number[],
  reachSeconds: number,
  window: Analysed,
): number | null {
  const count = Math.min(active.length, MAX_TILED_ELECTRODES);
  if (count < 2) return null;
  const chosen = Array.from(
    { length: count },
    (_, at) => active[Math.floor((at * active.length) / count)],
  );
  // The electrodes that are not chosen share one more rank.
  const ranks = new Int16Array(trains.length).fill(count);
  const width = 4 * Math.ceil((count + Number(count < trains.length)) / 4);
  chosen.forEach((electrode, rank) => (ranks[electrode] = rank));
  const partnered = countPartners(pooled, ranks, width, reachSeconds + ROUNDING_SECONDS);
  const shares = chosen.map((electrode) => tiledShare(trains[electrode], reachSeconds, window));
  let [sum, terms] = [0, 0];
  for (let own = 0; own < count; own++) {
    for (let other = 0; other < count; other++) {
      // Where a train tiles all of the time, nothing can be told of its partners.
      if (other === own || shares[other] > 1 - 1e-9 || shares[own] > 1 - 1e-9) continue;
      const near = partnered[own * width + other] / trains[chosen[own]].length;
      sum += (near - shares[other]) / (1 - near * shares[other]);
      terms++;
    }
  }
  return terms > 0 ? sum / terms : null;
}
