// One continuous.dat of the binary format, as a stream for each kind of channel in it.
import { dirname, join, sep } from 'node:path';
import { InputError } from '../../model/errors';
import { isObject } from '../../model/json';
import { isSampleRate, MAX_CHANNELS } from '../../model/limits';
import type { Segment, Stream, StreamKind } from '../../model/stream';
import { plural, withUniqueNames } from '../../model/text';
import { bitsOf } from '../containers/derived';
import { fileFinder, fileSize, withFile } from '../containers/files';
import { framesInFile, interleavedReader } from '../containers/interleaved';
import { type NpyFile, openNpy } from '../containers/npy';
import { type Parts } from '../sidecar';
import { ANALOG_NAME, damaged, orWarning } from './parts';
import { type Settings, sitesFor } from './settings';
import { segmentsFrom } from './timing';

/** One recording folder while it is being opened. */
export interface Reading {
  oebin: string;
  settings?: Settings;
  files: string[];
  warnings: string[];
}

interface Column {
  index: number;
  name: string;
  gain: number;
  kind: StreamKind;
  unit: string;
}

export function entriesOf(parent: Parts, key: string): Parts[] {
  return Array.isArray(parent[key]) ? parent[key].filter(isObject) : [];
}

export function textIn(entry: Parts, ...keys: string[]): string | undefined {
  const value = keys
    .map((key) => entry[key])
    .find((it) => ['string', 'number'].includes(typeof it));
  return (value as string | number | undefined)?.toString();
}

/** The entry's folder, as its name with forward slashes and as a path. */
export function folderOf(
  { oebin }: Reading,
  section: string,
  entry: Parts,
): { name: string; path: string } {
  const parts = (textIn(entry, 'folder_name', 'folder') ?? '').split(/[\\/]/).filter(Boolean);
  if (parts.length === 0 || parts.includes('..') || parts.join().includes('\0')) {
    throw damaged(oebin, `an entry under "${section}" names no folder of this recording`);
  }
  return { name: parts.join('/'), path: join(dirname(oebin), section, parts.join(sep)) };
}

export function rateOf({ oebin }: Reading, entry: Parts): number {
  if (typeof entry.sample_rate === 'number' && isSampleRate(entry.sample_rate))
    return entry.sample_rate;
  throw damaged(oebin, `${textIn(entry, 'folder_name', 'folder')} has no usable sample_rate`);
}

/** The first of these arrays that exists. The GUI states its length last, so the size counts. */
export function arrayIn(reading: Reading, folder: string, ...names: string[]): NpyFile | undefined {
  const path = names.map(fileFinder(folder)).find(Boolean);
  if (!path) return undefined;
  const file = openNpy(path, { trustSize: true });
  reading.files.push(path);
  reading.warnings.push(...file.warnings);
  return file;
}

/** Up to version 0.5 timestamps.npy holds the sample numbers, and from 0.6 seconds. */
export function sampleNumbersIn(reading: Reading, folder: string): NpyFile {
  const file = arrayIn(reading, folder, 'sample_numbers.npy', 'spike_times.npy', 'timestamps.npy');
  if (file?.type === 'int64' && file.shape.length > 0) return file;
  throw damaged(folder, 'its sample numbers are missing');
}

function kindOf(entry: Parts, channel: Parts, name: string): Pick<Column, 'kind' | 'unit'> {
  if (/SYNC$/i.test(name)) return { kind: 'word', unit: 'word' };
  const isDaq = /NI-?DAQ/i.test(textIn(entry, 'source_processor_name') ?? '');
  const unit = (textIn(channel, 'units') ?? '').trim();
  const isMicrovolts = /^([uµμ]V)?$/i.test(unit);
  const isAnalog = ANALOG_NAME.test(name) || isDaq || (isMicrovolts && Number(channel.type) > 0);
  if (isAnalog) return { kind: 'analog', unit: 'V' };
  return isMicrovolts ? { kind: 'neural', unit: 'uV' } : { kind: 'analog', unit };
}

function columnsOf({ oebin }: Reading, entry: Parts, folder: string): Column[] {
  const channels = entriesOf(entry, 'channels');
  const { length } = channels;
  if (length === 0 || length > MAX_CHANNELS || length !== (entry.num_channels ?? length)) {
    throw damaged(oebin, `${folder} lists ${plural(length, 'channel')}, which is not num_channels`);
  }
  const columns = channels.map((channel, index) => {
    const name = textIn(channel, 'channel_name') || `CH${index + 1}`;
    const kind = kindOf(entry, channel, name);
    const gain = kind.kind === 'word' ? 1 : channel.bit_volts;
    if (typeof gain === 'number' && gain !== 0) return { index, name, gain, ...kind };
    throw damaged(oebin, `channel ${name} of ${folder} has no bit_volts`);
  });
  return withUniqueNames(columns);
}

function timingOf(
  reading: Reading,
  folder: string,
  samples: number,
  sampleRate: number,
): { segments: Segment[]; warnings: string[] } {
  const numbers = orWarning(reading.warnings, () => [sampleNumbersIn(reading, folder)]).at(0);
  if (!numbers) {
    const warning = 'Its times are counted from 0, so they do not agree with those of events.';
    return { segments: [{ startSample: 0, startSeconds: 0 }], warnings: [warning] };
  }
  const [length] = numbers.shape;
  const timing = withFile(numbers.path, (file) =>
    segmentsFrom({
      items: Math.min(length, samples),
      samplesPerItem: 1,
      sampleRate,
      numberAt: (item) => Number(file.read(numbers.dataOffset + 8 * item, 8).readBigInt64LE()),
    }),
  );
  if (length !== samples) {
    timing.warnings.push(
      `It holds ${plural(samples, 'sample')} and ${plural(length, 'sample number')}, so one of ` +
        'the two files is cut off. All the samples are read.',
    );
  }
  return timing;
}

function placed(reading: Reading, entry: Parts, stream: Stream): Stream {
  const source = {
    processorId: textIn(entry, 'source_processor_id'),
    streamName: textIn(entry, 'stream_name'),
    subIndex: Number(entry.source_processor_sub_idx),
    sampleRate: stream.sampleRate,
  };
  const names = stream.channels.map(({ name }) => name);
  const sites = reading.settings && sitesFor(reading.settings, source, names);
  if (sites?.length === 0) {
    reading.warnings.push(`${stream.name}: its settings file does not say where its sites are.`);
  }
  const channels = stream.channels.map((channel, at) => ({ ...channel, ...sites?.[at] }));
  return { ...stream, channels };
}

export function continuousStreams(reading: Reading, entry: Parts): Stream[] {
  const folder = folderOf(reading, 'continuous', entry);
  const sampleRate = rateOf(reading, entry);
  const columns = columnsOf(reading, entry, folder.name);
  const path = fileFinder(folder.path)('continuous.dat');
  if (!path) {
    throw new InputError(`${join(folder.path, 'continuous.dat')} is missing. Copy it there.`);
  }
  reading.files.push(path);
  const [bytes, frameBytes] = [fileSize(path) ?? 0, 2 * columns.length];
  const samples = Math.floor(bytes / frameBytes);
  const { segments, warnings } = timingOf(reading, folder.path, samples, sampleRate);
  if (bytes % frameBytes > 0) {
    warnings.push(`It ends within sample ${samples}, which is left out: it was cut off.`);
  }
  reading.warnings.push(...warnings.map((warning) => `${folder.name}: ${warning}`));

  const units = [...new Set(columns.map(({ unit }) => unit))];
  const signalUnits = units.filter((unit) => unit !== 'word');
  return units.flatMap((unit) => {
    const own = columns.filter((column) => column.unit === unit);
    const [{ kind }] = own;
    const ending = { word: '.sync', V: '_ADC', uV: '' }[unit] ?? `_${unit}`;
    const stream: Stream = {
      name: folder.name + (signalUnits.length > 1 || kind === 'word' ? ending : ''),
      kind,
      unit,
      sampleRate,
      samples,
      segments,
      clock: folder.name,
      bytesPerSample: frameBytes,
      channels: own.map(({ name, gain }) => ({ name, gain })),
      read: interleavedReader(framesInFile(path, frameBytes), {
        type: kind === 'word' ? 'uint16' : 'int16',
        columnsPerFrame: columns.length,
        columns: own.map(({ index }) => index),
        gains: own.map(({ gain }) => gain),
      }),
    };
    if (kind === 'word') return [stream, bitsOf(stream)];
    return kind === 'neural' ? [placed(reading, entry, stream)] : [stream];
  });
}
