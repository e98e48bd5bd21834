// The folder that either sorter leaves, and what the job says of it.
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { finishFolder, writeFolderAtomically } from '../formats/containers/atomicFolder';
import { writeNewFile } from '../formats/containers/atomicWrite';
import { listFolder } from '../formats/containers/files';
import { SORTING_NOTES_FILE } from '../formats/phy/params';
import { type PhyOutput, writePhyArrays } from '../formats/phy/write';
import { flatFileOf, paramsText } from '../formats/phy/writeParams';
import { InputError } from '../model/errors';
import type { Work } from '../model/progress';
import type { Recording } from '../model/recording';
import type { Channel, Stream } from '../model/stream';
import { plural, significant } from '../model/text';
import { PROVENANCE_FILE, provenanceOf } from './provenance';

const SORTING_NOTES_VERSION = 1;

export interface SortSummary {
  folder: string;
  sorter: string;
  channels: number;
  sampleRate: number;
  spikes: number;
  units: {
    id: number;
    group: string;
    spikes: number;
    channel: string;
    snr: number;
    contamination: number;
  }[];
  /** For each shank on which it could be measured. */
  drift: { shank: string; rangeMicrometres: number; corrected: boolean }[];
  resumed: boolean;
}

export interface Sorted {
  output: PhyOutput;
  /** Missing where snippets were sorted. */
  stream?: Stream;
  /** Those that the output's channels index. */
  channels: Channel[];
  sampleRate: number;
  unit: string;
  noise: number[];
  troughSample: number;
  /** How it was done, for the provenance record. */
  details: Record<string, unknown>;
  /** More files for the folder, by name. */
  extras?: Map<string, Uint8Array | string>;
  drift?: SortSummary['drift'];
  resumed?: boolean;
  warnings: string[];
}

/** Checked before the work, not after it. */
export function requireFreeFolder(out: string): void {
  if (!existsSync(out)) return;
  if (!statSync(out).isDirectory())
    throw new InputError(`${out}: this is a file. Name a new folder.`);
  finishFolder(out);
  const taken = listFolder(out).find(({ name }) => !name.startsWith('.'));
  if (taken)
    throw new InputError(`${out}: it already holds ${taken.name}. Choose a new or empty folder.`);
}

/** Beside the result, which then appears whole; inside it where it exists and may be a mount point. */
export function unfinishedFolderOf(out: string): string {
  const beside = join(dirname(out), `.${basename(out)}.unfinished`);
  return existsSync(out) && !existsSync(beside) ? join(out, '.unfinished') : beside;
}

export async function writeSorting(
  out: string,
  sorted: Sorted,
  recording: Recording,
  options: Record<string, unknown> & { sorter: string },
  work: Work,
): Promise<void> {
  const { output, stream, channels, sampleRate } = sorted;
  const fromFolder = (path: string): string => relative(out, path).replaceAll(sep, '/');
  const flat = stream && flatFileOf(recording.files, stream);
  const notes = {
    version: SORTING_NOTES_VERSION,
    sorter: options.sorter,
    recording: fromFolder(flat?.path ?? recording.files[0]),
    stream: stream?.name,
    templateUnit: sorted.unit,
    channelNames: output.channels.map(({ index }) => channels[index].name),
    noise: sorted.noise.map((sd) => significant(sd, 6)),
    troughSample: sorted.troughSample,
  };
  const asJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;
  work.report({ fraction: 0, stage: 'Writing' });
  await writeFolderAtomically(out, (staging) => {
    const write = (name: string, data: Uint8Array | string): void =>
      writeNewFile(join(staging, name), (append) => append(data));
    writePhyArrays(staging, output, work.cancellation);
    write(
      'params.py',
      paramsText(sampleRate, channels.length, flat && { ...flat, path: fromFolder(flat.path) }),
    );
    write(SORTING_NOTES_FILE, asJson(notes));
    for (const [name, data] of sorted.extras ?? []) write(name, data);
    const outputs = listFolder(staging).map(({ name }) => name);
    const run = { job: 'sort', options, inputs: recording.files, outputs, details: sorted.details };
    write(PROVENANCE_FILE, asJson(provenanceOf(run)));
  });
}

export function summaryOf(folder: string, sorter: string, sorted: Sorted): SortSummary {
  const { output, channels, sampleRate, drift = [], resumed = false } = sorted;
  const counts = new Int32Array(output.units.length);
  for (const cluster of output.clusters) counts[cluster]++;
  const units = output.units.map(({ cells, peakChannel }, id) => ({
    id,
    group: String(cells.group),
    spikes: counts[id],
    channel: channels[output.channels[peakChannel].index].name,
    snr: Number(cells.sorter_snr),
    contamination: Number(cells.sorter_contamination),
  }));
  return {
    folder,
    sorter,
    channels: output.channels.length,
    sampleRate,
    spikes: output.samples.length,
    units,
    drift,
    resumed,
  };
}

export function* summaryLines({
  folder,
  channels,
  spikes,
  units,
  drift,
  resumed,
}: SortSummary): Iterable<string> {
  const good = units.filter(({ group }) => group === 'good').length;
  yield `${plural(units.length, 'unit')}, ${good} of them good, with ${plural(spikes, 'spike')} on ${plural(channels, 'channel')}.`;
  yield `Wrote ${folder}${resumed ? ', going on from an interrupted run' : ''}.`;
  for (const { shank, rangeMicrometres, corrected } of drift) {
    const place = shank ? ` on ${shank}` : '';
    yield `Drift${place}: ${significant(rangeMicrometres, 2)} µm, ${corrected ? 'corrected' : 'not corrected'}.`;
  }
}
