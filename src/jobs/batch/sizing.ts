// What work costs, for Slurm's requests and the table in docs/batch.md, which a test holds to this.

/** A probe is 384 channels at 30 kHz. */
export const PROBE_VALUES_PER_SECOND = 384 * 30_000;

/** Seconds that two cores take for so many seconds of a probe, and the memory to ask for. */
export const COSTS = {
  filter: { title: 'Band-pass and reference', probeSeconds: 100, seconds: 8.8, gigabytes: 2 },
  destripe: { title: 'Destripe', probeSeconds: 100, seconds: 18.4, gigabytes: 2 },
  sort: { title: 'Sort', probeSeconds: 300, seconds: 82, gigabytes: 4 },
};

const CORES = 2;
/** For slower cores and a shared file system. */
const TIME_MARGIN = 4;
const STEP_MINUTES = 15;
/** A sorter holds every spike, so its memory grows with the recording. */
const SORT_GIGABYTES_PER_HOUR = 4;

export interface Resources {
  cpus: number;
  gigabytes: number;
  minutes: number;
}

export function coreHoursOf(
  { probeSeconds, seconds }: typeof COSTS.sort,
  probeHours: number,
): number {
  return (CORES * probeHours * seconds) / probeSeconds;
}

/** Work that was not measured is taken to cost as much as sorting. */
export function resourcesFor(job: string, steps: unknown, probeSeconds: number): Resources {
  const isLight =
    typeof steps !== 'string' || /^(\s*(\w+pass|notch|cmr|car)[^,;]*[,;]?)*$/i.test(steps);
  const cleaning = isLight ? COSTS.filter : COSTS.destripe;
  const cost = job === 'preprocess' ? cleaning : COSTS.sort;
  const minutes = (TIME_MARGIN * probeSeconds * cost.seconds) / cost.probeSeconds / 60;
  const growth = job === 'sort' ? SORT_GIGABYTES_PER_HOUR * Math.floor(probeSeconds / 3600) : 0;
  return {
    cpus: CORES,
    gigabytes: cost.gigabytes + growth,
    minutes: STEP_MINUTES * (1 + Math.floor(minutes / STEP_MINUTES)),
  };
}
