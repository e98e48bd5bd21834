// The pictures of one well.
import type { ArrayAnalysis } from '../analysis/arrays/arrayAnalysis';
import { pooledWithin } from '../analysis/arrays/cultures';
import { peth, pethBins } from '../analysis/spikeTrains';
import type { ArrayRequests, CutoutsAnswer, RasterAnswer } from '../model/arrayMessages';
import type { Lacking } from '../model/clusterRequests';
import { spreadOver } from '../model/sorting';
import type { TimeRange } from '../model/timeline';

const MAX_ROWS = 130;
const MAX_COLUMNS = 1500;
const MAX_CUTOUTS = 100;
const MAX_CUTOUT_VALUES = 100_000;
const MAX_MARKED_STIMULI = 500;
const RESPONSE_BINS = 25;

export const NO_SPIKES = 'This needs spikes, and none are listed or have been detected.';

export function rasterOf(
  analysis: ArrayAnalysis,
  at: number,
  query: TimeRange & { columns: number },
): RasterAnswer | Lacking {
  const { spikes: all, listedBursts, cultures } = analysis.data;
  if (!all && !listedBursts) return { lacks: NO_SPIKES };
  const { startSeconds, endSeconds } = query;
  const [well, { electrodes }] = [analysis.wells[at], cultures[at]];
  const columns = Math.max(1, Math.min(MAX_COLUMNS, Math.floor(query.columns)));
  const perRow = Math.ceil(electrodes.length / MAX_ROWS);
  const names = electrodes.filter((_, place) => place % perRow === 0).map(({ name }) => name);
  const columnsPerSecond = columns / (endSeconds - startSeconds);
  const columnAt = (time: number): number =>
    Math.max(0, Math.min(columns - 1, Math.floor((time - startSeconds) * columnsPerSecond)));
  const mark = (cells: Uint8Array, row: number, span: TimeRange): void => {
    if (span.endSeconds < startSeconds || span.startSeconds > endSeconds) return;
    cells.fill(
      1,
      row * columns + columnAt(span.startSeconds),
      row * columns + columnAt(span.endSeconds) + 1,
    );
  };

  const [spikes, bursts] = [0, 1].map(() => new Uint8Array(names.length * columns));
  const [networkBursts, ratesHz] = [new Uint8Array(columns), new Float32Array(columns)];
  well
    .bursts()
    .forEach((own, place) =>
      own.forEach((burst) => mark(bursts, Math.floor(place / perRow), burst)),
    );
  for (const burst of well.networkBursts) mark(networkBursts, 0, burst);
  const pooled = all && pooledWithin(all[at], query);
  pooled?.seconds.forEach((time, spike) => {
    spikes[Math.floor(pooled.electrodes[spike] / perRow) * columns + columnAt(time)] = 1;
    ratesHz[columnAt(time)] += columnsPerSecond;
  });
  const stimuli = well.stimuli.filter((time) => time >= startSeconds && time <= endSeconds);
  return {
    startSeconds,
    endSeconds,
    names,
    columns,
    spikes,
    bursts,
    networkBursts,
    ratesHz: pooled && ratesHz,
    stimuli: stimuli.length <= MAX_MARKED_STIMULI ? stimuli : [],
  };
}

export function cutoutsOf(
  { data, window }: ArrayAnalysis,
  at: number,
  electrode: string,
): CutoutsAnswer | Lacking {
  const { set, spikes, cultures } = data;
  if (!set || !spikes) return { lacks: NO_SPIKES };
  if (!set.waveform) return { lacks: 'The file lists spikes without their waveforms.' };
  const place = cultures[at].electrodes.findIndex(({ name }) => name === electrode);
  const { records, electrodes } = pooledWithin(spikes[at], window);
  const own = records.filter((_, spike) => electrodes[spike] === place);
  if (own.length === 0) return { lacks: `${electrode} has nothing in the analysed time.` };
  const most = Math.min(MAX_CUTOUTS, Math.ceil(MAX_CUTOUT_VALUES / set.waveform.samples));
  const waveforms = [...spreadOver(own, most)]
    .flatMap((record) => set.readWaveform?.(record) ?? [])
    .map(({ offsetSeconds, values }) => ({ offsetSeconds, values: Float32Array.from(values) }));
  return {
    total: own.length,
    unit: set.waveform.unit,
    sampleRate: set.waveform.sampleRate,
    waveforms,
  };
}

export function responseOf(
  { data, wells, choices }: ArrayAnalysis,
  at: number,
): ReturnType<ArrayRequests['response']> {
  const { stimuli, well } = wells[at];
  if (!data.spikes) return { lacks: NO_SPIKES };
  if (stimuli.length === 0)
    return { lacks: `${well.name} was not stimulated in the analysed time.` };
  const afterSeconds = choices.responseTo / 1000;
  const binSeconds = afterSeconds / RESPONSE_BINS;
  // Only as far back as every stimulus is known to have been recorded.
  const beforeSeconds =
    binSeconds * Math.floor((afterSeconds - choices.responseFrom / 1000) / binSeconds);
  const window = { beforeSeconds, afterSeconds, binSeconds, smoothingSeconds: 0 };
  const { mean } = peth(data.spikes[at].seconds, stimuli, window, false);
  return { seconds: pethBins(window).seconds, ratesHz: mean, stimuli: stimuli.length };
}
