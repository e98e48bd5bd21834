// When each sample of a probe was taken, on the DAQ's clock.
import { basename, dirname, join } from 'node:path';
import { clockMap } from '../../analysis/clockAlignment';
import { fileSize } from '../../formats/containers/files';
import { npyBytes, openNpy, readNpyNumbers } from '../../formats/containers/npy';
import { finishResults } from '../../formats/containers/replace';
import { parseStem, stemOf } from '../../formats/spikeglx/names';
import type { Work } from '../../model/progress';
import type { Recording } from '../../model/recording';
import type { Stream } from '../../model/stream';
import { plural } from '../../model/text';
import type { Part } from '../parts';
import type { SessionPlan } from '../plan';
import { type ClockFit, fitProbe } from './clockFits';
import type { Daq } from './daq';
import { type Probe, probesOf } from './open';
import { spikeGlxDaq } from './sampled';

/** With straight lines between them, from the first sample to the last. */
export interface SampleTimes {
  samples: number[];
  seconds: number[];
}

export interface ProbeClock extends SampleTimes {
  label: string;
  /** Absent for a probe that is itself the DAQ. */
  fit?: ClockFit;
  inputs: string[];
}

const fileNameOf = (label: string): string => `_ibl_${label}.timestamps.npy`;

export function probeClockOf({ label, meta }: Probe, daq: Daq, work: Work): ProbeClock {
  const probe = daq.files.includes(meta) ? daq : spikeGlxDaq(meta, work);
  const fit = probe === daq ? undefined : fitProbe(label, probe, daq);
  const { sampleRate, endSeconds } = probe;
  const pulses = (fit?.own ?? []).map((time) => Math.round(time * sampleRate));
  const samples = [...new Set([0, ...pulses, Math.round(endSeconds * sampleRate) - 1])].sort(
    (a, b) => a - b,
  );
  const map = fit ? clockMap(fit) : Number;
  return {
    label,
    fit,
    samples,
    seconds: samples.map((sample) => map(sample / sampleRate)),
    inputs: [...probe.files, ...daq.files],
  };
}

export function probeClockPart({ label, fit, samples, seconds, inputs }: ProbeClock): Part {
  const values = samples.flatMap((sample, at) => [sample, seconds[at]]);
  const files = new Map([
    [fileNameOf(label), npyBytes({ type: 'float64', values, shape: [samples.length, 2] })],
  ]);
  const summary = fit
    ? `aligned by ${plural(fit.own.length, 'pulse')}, with a drift of ${(1e6 * fit.drift).toFixed(1)} ppm`
    : 'the main clock';
  return {
    name: `neuropixel/${label}`,
    collection: 'raw_ephys_data',
    folder: '',
    files,
    inputs,
    summary,
    warnings: [],
  };
}

export function streamNameOf({ meta }: Probe): string {
  return `${parseStem(stemOf(basename(meta)))?.device ?? 'imec0'}.ap`;
}

/** A cleaned or cut copy is none of the session's probes. */
export function probeOfStream(
  plan: SessionPlan,
  { files }: Recording,
  { name }: Stream,
): Probe | undefined {
  return probesOf(plan).find((probe) => files.includes(probe.meta) && streamNameOf(probe) === name);
}

/** What `extract` saved, if that is of a recording as long as this one. */
export function savedSampleTimes(
  { folder }: SessionPlan,
  { label }: Probe,
  stream: Stream,
): SampleTimes | undefined {
  const path = join(folder, 'alf', fileNameOf(label));
  finishResults(dirname(path));
  if (!fileSize(path)) return undefined;
  const values = [...readNpyNumbers(openNpy(path))];
  const [samples, seconds] = [0, 1].map((column) => values.filter((_, at) => at % 2 === column));
  return samples.length > 1 && samples.at(-1) === stream.samples - 1
    ? { samples, seconds }
    : undefined;
}
