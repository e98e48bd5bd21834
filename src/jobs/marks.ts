// Marks on bad channels and names of lines. They live in the sidecar, and in the .meta on request.
import { writeAtomically } from '../formats/containers/atomicWrite';
import { type Parts } from '../formats/sidecar';
import { Meta } from '../formats/spikeglx/meta';
import { BAD_CHANNELS_KEY, LINE_NAMES_KEY, pairsText } from '../formats/spikeglx/notes';
import { metaTextWith } from '../formats/spikeglx/write';
import { updateStreamNotes } from '../formats/streamNotes';
import { InputError } from '../model/errors';
import { SAMPLED_FILES } from '../model/inventory';
import { isObject } from '../model/json';
import type { Recording } from '../model/recording';
import { canFilter, CHANNEL_FAULTS, type ChannelFault, type Stream } from '../model/stream';
import { defineJob } from './job';
import {
  channelsIn,
  openOptionsOf,
  pickNamed,
  RECORDING_OPTIONS,
  streamNamed,
  withRecording,
} from './selection';

const WRITE_META = {
  type: 'flag',
  help: "Write them into the SpikeGLX .meta, which changes the recording's own file.",
} as const;

interface Noted<Note> {
  stream: string;
  files: string[];
  channels: Note[];
}

function metaFor(recording: Recording, stream: Stream): Meta {
  if (recording.format === 'spikeglx' && stream.home) return new Meta(stream.home.file);
  throw new InputError(`${recording.files[0]}: it has no .meta. Leave out --write-meta.`);
}

/** Replaces the pairs of one stream's channels, and keeps those of the file's other streams. */
function writePairs(meta: Meta, key: string, owned: string[], pairs: [string, string][]): string {
  const others = [...new URLSearchParams(meta.text(key))].filter(
    ([name, value]) => value && !owned.includes(name),
  );
  const text = metaTextWith(meta, { [key]: pairsText([...others, ...pairs]) });
  writeAtomically(meta.path, (append) => append(text));
  return meta.path;
}

/** What the recording's files call each channel, which is what notes go by. */
function ownNamesOf(stream: Stream, notes: Parts): string[] {
  const renamed = Object.entries(isObject(notes.names) ? notes.names : {});
  const ownByName = new Map(renamed.map(([own, name]) => [name, own]));
  return stream.channels.map(({ name }) => ownByName.get(name) ?? name);
}

function pairsOf(names: string[], values: (string | undefined)[]): [string, string][] {
  return values.flatMap((value, at) => (value ? [[names[at], value] as [string, string]] : []));
}

function listOption(help: string): { type: 'text'; placeholder: string; help: string } {
  return { type: 'text', placeholder: 'LIST', help };
}

export const markChannels = defineJob({
  name: 'mark-channels',
  title: 'Mark Bad Channels',
  takes: ['recording'],
  onlyFiles: SAMPLED_FILES,
  summary: 'Mark channels as dead, noisy or outside the brain, for every later step.',
  options: {
    ...RECORDING_OPTIONS,
    stream: { type: 'text', placeholder: 'NAME', help: 'The stream. The first by default.' },
    dead: listOption('Dead channels: indices from 0, inclusive ranges or names, like 0,5,8-11.'),
    noisy: listOption('Noisy channels.'),
    outside: listOption('Channels outside the brain.'),
    sound: listOption('Channels whose marks are removed.'),
    replace: { type: 'flag', help: 'Remove all earlier marks first.' },
    writeMeta: WRITE_META,
  },
  writes: true,
  run: (options) =>
    withRecording(options, (recording) => {
      const stream = streamNamed(recording, options.stream);
      if (!canFilter(stream)) {
        throw new InputError(
          `${recording.files[0]}: ${stream.name} holds no voltage. Name another --stream.`,
        );
      }
      const meta = options.writeMeta ? metaFor(recording, stream) : undefined;
      const faults = stream.channels.map(({ fault }) => (options.replace ? undefined : fault));
      const listedAs = new Map<number, string>();
      for (const verdict of [...CHANNEL_FAULTS, 'sound'] as const) {
        const list = options[verdict]?.trim();
        for (const channel of list ? channelsIn(recording, stream, list) : []) {
          const other = listedAs.get(channel) ?? verdict;
          if (other !== verdict) {
            throw new InputError(
              `Channel ${channel} is listed as ${other} and as ${verdict}. Choose one.`,
            );
          }
          listedAs.set(channel, verdict);
          faults[channel] = verdict === 'sound' ? undefined : verdict;
        }
      }
      // Saving no marks would say that all are sound, and stop the steps from looking.
      if (listedAs.size === 0 && !options.replace && !(meta && stream.isJudged)) {
        throw new InputError(
          'Give --dead, --noisy, --outside or --sound, or --replace to mark none.',
        );
      }
      let ownNames: string[] = [];
      const files = [
        updateStreamNotes(recording, stream, openOptionsOf(options), (notes) => {
          ownNames = ownNamesOf(stream, notes);
          return { badChannels: Object.fromEntries(pairsOf(ownNames, faults)) };
        }),
      ];
      if (meta) files.push(writePairs(meta, BAD_CHANNELS_KEY, ownNames, pairsOf(ownNames, faults)));
      const channels = faults.flatMap((fault, index) =>
        fault ? [{ index, name: stream.channels[index].name, fault }] : [],
      );
      return { result: { stream: stream.name, files, channels }, warnings: [] };
    }),
  *lines({ stream, files, channels }: Noted<{ index: number; name: string; fault: ChannelFault }>) {
    yield `Saved the marks of ${stream} in ${files.join(' and ')}`;
    for (const fault of CHANNEL_FAULTS) {
      const names = channels.filter((channel) => channel.fault === fault).map(({ name }) => name);
      yield `  ${fault}: ${names.join(', ') || 'none'}`;
    }
  },
});

/** The new name of each listed line; an empty one takes a name away. */
function parseNames(recording: Recording, stream: Stream, list: string): Map<number, string> {
  const pairs = list.split(/[,;]/).filter((pair) => pair.trim() !== '');
  return new Map(
    pairs.map((pair) => {
      const [line, name, ...rest] = pair.split('=').map((part) => part.trim());
      const lines =
        name === undefined || rest.length > 0 ? [] : channelsIn(recording, stream, line);
      // A number would be taken for an index wherever lines are listed.
      if (lines.length === 1 && !/^[\d\s-]+$|\p{Cc}/u.test(name)) return [lines[0], name];
      throw new InputError(`--names takes pairs like 0=trial start,6=sync, not "${pair.trim()}".`);
    }),
  );
}

export const nameLines = defineJob({
  name: 'name-lines',
  title: 'Name Sync Bits and Lines',
  takes: ['recording'],
  onlyFiles: SAMPLED_FILES,
  summary: 'Give names to sync bits, digital lines or channels.',
  options: {
    ...RECORDING_OPTIONS,
    stream: {
      type: 'text',
      placeholder: 'NAME',
      help: 'The stream. The first of bits by default.',
    },
    names: {
      type: 'text',
      placeholder: 'PAIRS',
      required: true,
      help: 'Like 0=trial start,6=sync, by index from 0 or by name. 6= takes a name away.',
    },
    writeMeta: WRITE_META,
  },
  writes: true,
  run: (options) =>
    withRecording(options, (recording) => {
      const bits = recording.streams.filter(({ kind }) => kind === 'bits');
      const stream = options.stream
        ? streamNamed(recording, options.stream)
        : pickNamed(recording, bits, 'digital line');
      const meta = options.writeMeta ? metaFor(recording, stream) : undefined;
      if (meta && stream.kind !== 'bits') {
        throw new InputError('Only the names of bits can go into a .meta. Leave out --write-meta.');
      }
      const given = parseNames(recording, stream, options.names);
      let names: string[] = [];
      let ownNames: string[] = [];
      const changed = (): [string, string][] =>
        pairsOf(
          ownNames,
          names.map((name, at) => (name === ownNames[at] ? undefined : name)),
        );
      const sidecar = updateStreamNotes(recording, stream, openOptionsOf(options), (notes) => {
        ownNames = ownNamesOf(stream, notes);
        if (meta) {
          const inMeta = [...new URLSearchParams(meta.text(LINE_NAMES_KEY))];
          ownNames = ownNames.map((own) => inMeta.find(([, name]) => name === own)?.[0] ?? own);
        }
        names = stream.channels.map(({ name }, at) => (given.get(at) ?? name) || ownNames[at]);
        const repeated = names.find((name, at) => names.indexOf(name) !== at);
        if (repeated) throw new InputError(`Two lines would be called ${repeated}. Rename one.`);
        // Names in the .meta become the file's own, so the sidecar must not give them again.
        return { names: meta ? undefined : Object.fromEntries(changed()) };
      });
      const files = [meta ? writePairs(meta, LINE_NAMES_KEY, ownNames, changed()) : sidecar];
      const channels = changed().map(([own, name]) => ({ index: ownNames.indexOf(own), name }));
      return { result: { stream: stream.name, files, channels }, warnings: [] };
    }),
  *lines({ stream, files, channels }: Noted<{ index: number; name: string }>) {
    yield `Saved the names of ${stream} in ${files.join(' and ')}`;
    for (const { index, name } of channels) yield `  ${index}: ${name}`;
  },
});
