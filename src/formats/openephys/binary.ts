// The binary format: a structure.oebin, and folders of samples, events and spikes beside it.
import { basename, dirname, relative, sep } from 'node:path';
import { InputError, messageOf } from '../../model/errors';
import { isObject, parseJson } from '../../model/json';
import { MAX_WAVEFORM_SAMPLES } from '../../model/limits';
import type { EventSeries, HeaderFields, Recording, SpikeSet } from '../../model/recording';
import type { Stream } from '../../model/stream';
import { fileFinder, fileSize, readHead, readText } from '../containers/files';
import { readNpyNumbers } from '../containers/npy';
import { type Parts } from '../sidecar';
import {
  arrayIn,
  continuousStreams,
  entriesOf,
  folderOf,
  rateOf,
  type Reading,
  sampleNumbersIn,
  textIn,
} from './binaryStreams';
import { checkEventCount, damaged, inShownOrder, orWarning, spikeRange } from './parts';
import { settingsOf } from './settings';
import { edgeSeries, seriesOf } from './timing';

const MAX_TEXT_BYTES = 2 ** 29;

/** The first stream of each continuous.dat, with its entry in the .oebin. */
type Sources = { entry: Parts; stream: Stream }[];

function parseOebin(path: string): Parts {
  const text = readText(path);
  try {
    const structure: unknown = parseJson(text);
    if (isObject(structure) && Array.isArray(structure.continuous)) return structure;
  } catch (error) {
    throw damaged(path, `it is not JSON (${messageOf(error).replace(/\s+/g, ' ')})`);
  }
  throw damaged(path, 'it has no list called "continuous"');
}

/** The stream whose sample numbers an entry counts in. */
function streamOf(sources: Sources, entry: Parts, folder: string): Stream | undefined {
  const sameRate = sources.filter(({ stream }) => stream.sampleRate === entry.sample_rate);
  const own = sources.find(({ stream }) => folder.startsWith(`${stream.clock}/`));
  if (own) return own.stream;
  // Plugins stamp their binary events by the computer's clock.
  if (/\/BINARY/i.test(folder)) return undefined;
  const name = textIn(entry, 'stream_name');
  const [firstChannel] = entriesOf(entriesOf(entry, 'channels')[0] ?? {}, 'source_channel_info');
  const isSource = ({ entry: other }: Sources[number]): boolean =>
    ['source_processor_id', 'source_processor_sub_idx'].every(
      (key) => !firstChannel || other[key] === firstChannel[key],
    );
  const named = sameRate.filter((it) => !name || textIn(it.entry, 'stream_name') === name);
  return named.find(isSource)?.stream;
}

/** NumPy's fixed-width bytes, padded with zeros. */
function readTexts(path: string): string[] {
  const size = fileSize(path) ?? 0;
  if (size > MAX_TEXT_BYTES) throw damaged(path, `it is past the limit of ${MAX_TEXT_BYTES} bytes`);
  const bytes = readHead(path, size);
  const start = size < 12 ? size : bytes.indexOf('\n', 10) + 1;
  const width = Number(/'\|?S(\d+)'/.exec(bytes.toString('latin1', 0, start))?.[1]);
  if (!(width > 0)) throw damaged(path, 'it holds no text');
  const length = Math.floor((size - start) / width);
  checkEventCount(path, length);
  return Array.from({ length }, (_, at) => {
    return bytes.toString('utf8', start + at * width, start + (at + 1) * width).split('\0')[0];
  });
}

function eventsOf(reading: Reading, entry: Parts, sources: Sources): EventSeries[] {
  const { name, path } = folderOf(reading, 'events', entry);
  const numbers = sampleNumbersIn(reading, path);
  checkEventCount(numbers.path, numbers.shape[0]);
  if (numbers.shape[0] === 0) return [];
  const stream = streamOf(sources, entry, name);
  const clock = stream?.clock ?? name.split('/')[0];
  const sampleRate = stream?.sampleRate ?? rateOf(reading, entry);
  const seconds = readNpyNumbers(numbers).map((number) => number / sampleRate);
  const states = arrayIn(reading, path, 'states.npy', 'channel_states.npy');
  if (states) {
    if (states.shape[0] !== seconds.length) {
      reading.warnings.push(`${name}: its states and times differ in number, so one is cut off.`);
    }
    return edgeSeries(name, clock, seconds, readNpyNumbers(states));
  }
  const textPath = fileFinder(path)('text.npy');
  const texts = textPath === undefined ? undefined : readTexts(textPath);
  const labels = texts && Array.from(seconds, (_, at) => texts[at] ?? '');
  return [seriesOf(name, clock, seconds, labels)];
}

/** Microvolts per step of each wire, or of all where the entry does not say and they agree. */
function wireGains(entry: Parts, stream: Stream | undefined): number[] | undefined {
  const stated = entriesOf(entry, 'source_channels').map((wire) => Number(wire.bit_volts));
  if (stated.length > 0 && stated.every((gain) => gain > 0)) return stated;
  const gains = [...new Set(stream?.channels.map(({ gain }) => gain))];
  return stream?.unit === 'uV' && gains.length === 1 ? gains : undefined;
}

function spikesOf(reading: Reading, entry: Parts, sources: Sources): SpikeSet[] {
  const { name, path } = folderOf(reading, 'spikes', entry);
  const sampleRate = rateOf(reading, entry);
  const stream = streamOf(sources, entry, name);
  const numbers = sampleNumbersIn(reading, path);
  const [waveforms, clusters, electrodes] = ['waveforms', 'clusters', 'electrode_indices'].map(
    (array) => arrayIn(reading, path, `${array}.npy`, `spike_${array}.npy`),
  );
  const count = Math.min(
    ...[numbers, waveforms, clusters, electrodes].map((it) => it?.shape[0] ?? Infinity),
  );
  const gains = wireGains(entry, stream);
  const listed = entriesOf(entry, 'channels').map((channel) => textIn(channel, 'channel_name'));
  const names = listed.length > 0 ? listed : [textIn(entry, 'name')];
  const shape = waveforms?.shape.slice(1) ?? [];
  const samples = shape.reduce((product, length) => product * length, 1);
  if (samples > MAX_WAVEFORM_SAMPLES) throw damaged(path, `its waveforms claim ${samples} samples`);
  const perWire = shape.at(-1) ?? 1;

  const read: SpikeSet['read'] = (start, wanted) => {
    const rows = { start, count: wanted };
    const seconds = readNpyNumbers(numbers, rows).map((number) => number / sampleRate);
    if (!electrodes || names.length === 1) return { seconds, channels: new Uint32Array(wanted) };
    const channels = Uint32Array.from(readNpyNumbers(electrodes, rows), (number) => number - 1);
    if (channels.every((channel) => channel < names.length)) return { seconds, channels };
    throw damaged(electrodes.path, `it names electrodes beyond 1 to ${names.length}`);
  };
  const ends = count > 0 ? [0, count - 1].map((at) => read(at, 1).seconds[0]) : [];
  const set: SpikeSet = {
    name,
    count,
    clock: stream?.clock ?? name.split('/')[0],
    channels: names.map((it, at) => ({ name: it ?? `electrode ${at + 1}`, gain: gains?.[0] ?? 1 })),
    ...spikeRange(ends, stream),
    read,
  };
  if (!waveforms) return [set];
  set.waveform = { samples, sampleRate, unit: gains ? 'uV' : 'count' };
  set.readWaveform = (start) => ({
    offsetSeconds: -(Number(entry.pre_peak_samples) || 0) / sampleRate,
    values: readNpyNumbers(waveforms, { start, count: 1 }).map(
      (value, at) => value * (gains?.[Math.floor(at / perWire)] ?? gains?.[0] ?? 1),
    ),
    details: {
      wires: samples / perWire,
      ...(clusters && { sortedId: readNpyNumbers(clusters, { start, count: 1 })[0] }),
    },
  });
  return [set];
}

function startMessages(folder: string): HeaderFields {
  const path = fileFinder(folder)('sync_messages.txt');
  const lines =
    path === undefined
      ? []
      : readText(path)
          .split(/[\r\n]+/)
          .filter(Boolean);
  return Object.fromEntries(lines.slice(0, 100).map((line, at) => [`start ${at + 1}`, line]));
}

/** The stream that `pointedAt` lies in comes first. */
export function openBinary(oebin: string, pointedAt: string): Recording {
  const structure = parseOebin(oebin);
  const folder = dirname(oebin);
  const warnings: string[] = [];
  const experiment = /^experiment(\d+)$/i.exec(basename(dirname(folder)))?.[1];
  const settings =
    experiment === undefined
      ? undefined
      : settingsOf(dirname(dirname(folder)), Number(experiment), warnings);
  const reading: Reading = { oebin, settings, files: [oebin], warnings };
  const sources: Sources = [];
  const streams = entriesOf(structure, 'continuous').flatMap((entry) => {
    const own = orWarning(warnings, () => continuousStreams(reading, entry));
    if (own.length > 0) sources.push({ entry, stream: own[0] });
    return own;
  });
  const each = <T>(
    section: string,
    read: (reading: Reading, entry: Parts, sources: Sources) => T[],
  ): T[] =>
    entriesOf(structure, section).flatMap((entry) =>
      orWarning(warnings, () => read(reading, entry, sources)),
    );
  const [events, spikes] = [each('events', eventsOf), each('spikes', spikesOf)];
  if (streams.length + events.length + spikes.length === 0 && warnings.length > 0) {
    throw new InputError(warnings.join(' ').replaceAll('Left out: ', ''));
  }
  const [section, pointedFolder] = relative(folder, pointedAt).split(sep);
  const version = textIn(structure, 'GUI version') ?? 'not given';
  return {
    format: 'openephys-binary',
    files: [...reading.files, ...(settings ? [settings.path] : [])],
    streams: inShownOrder(
      streams,
      ({ clock }) => section !== 'spikes' && clock === pointedFolder,
    ).map((stream) => ({ ...stream, home: { file: oebin, name: stream.name } })),
    events,
    spikes,
    header: {
      recording: { 'GUI version': version, ...startMessages(folder) },
      ...settings?.header,
    },
    warnings,
  };
}
