// Bursts as unbroken runs of short intervals, on one electrode or in a whole well.
import type { ArrayChoices } from '../../model/arrayMetrics';
import type { Burst } from '../../model/arrayResults';
import { type Pooled, ROUNDING_SECONDS } from './cultures';

export interface NetworkBurst extends Burst {
  electrodes: number;
}

/** An interval of exactly the limit ends a run. */
function forEachRun(
  seconds: Float64Array,
  leastSpikes: number,
  limitMilliseconds: number,
  use: (burst: Burst, first: number) => void,
): void {
  const limit = limitMilliseconds / 1000 - ROUNDING_SECONDS;
  for (let first = 0, end = 1; first < seconds.length; first = end++) {
    while (end < seconds.length && seconds[end] - seconds[end - 1] < limit) end++;
    if (end - first < leastSpikes) continue;
    use({ startSeconds: seconds[first], endSeconds: seconds[end - 1], spikes: end - first }, first);
  }
}

export function burstsOf(train: Float64Array, rules: ArrayChoices): Burst[] {
  const bursts: Burst[] = [];
  forEachRun(train, rules.burstSpikes, rules.burstInterval, (burst) => bursts.push(burst));
  return bursts;
}

export function networkBurstsOf(
  { seconds, electrodes }: Pooled,
  trains: Float64Array[],
  rules: ArrayChoices,
): NetworkBurst[] {
  const counted = trains.filter(({ length }) => length > 0 || rules.networkOf === 'all').length;
  const lastRun = new Int32Array(trains.length).fill(-1);
  const bursts: NetworkBurst[] = [];
  forEachRun(seconds, rules.networkSpikes, rules.networkInterval, (burst, first) => {
    let takingPart = 0;
    for (let at = first; at < first + burst.spikes && takingPart < counted; at++) {
      if (lastRun[electrodes[at]] !== first) takingPart++;
      lastRun[electrodes[at]] = first;
    }
    if (100 * takingPart >= rules.networkPercent * counted) {
      const { startSeconds, endSeconds, spikes } = burst;
      bursts.push({ startSeconds, endSeconds, spikes, electrodes: takingPart });
    }
  });
  return bursts;
}
