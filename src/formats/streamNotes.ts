// The sidecar's `streams` part: what is known of each stream, by name.
import { isObject } from '../model/json';
import type { OpenOptions, Recording } from '../model/recording';
import { CHANNEL_FAULTS, type ChannelFault, type Stream } from '../model/stream';
import { type Parts, readSidecar, sidecarFault, sidecarPlaces, updateSidecar } from './sidecar';

/** Applies one key of a stream's notes. `path` is the sidecar, for errors. */
export type NoteReader = (stream: Stream, note: unknown, path: string) => Stream;

/** The file beside which a stream's notes are kept, and the stream's name there. */
export function homeOf(recording: Recording, stream: Stream): { file: string; name: string } {
  return stream.home ?? { file: recording.files[0], name: stream.name };
}

function byChannelName(
  stream: Stream,
  note: unknown,
  path: string,
  key: string,
): Map<string, unknown> {
  if (!isObject(note)) throw sidecarFault(path, `"${key}" must list channels by name`);
  const names = new Set(stream.channels.map((channel) => channel.name));
  const stray = Object.keys(note).find((name) => !names.has(name));
  if (stray !== undefined)
    throw sidecarFault(path, `"${key}" names ${stray}, which ${stream.name} does not have`);
  return new Map(Object.entries(note));
}

/** `badChannels`: a fault for each bad channel. An empty list says that all are sound. */
export const readBadChannels: NoteReader = (stream, note, path) => {
  const faults = byChannelName(stream, note, path, 'badChannels');
  if ([...faults.values()].some((fault) => !CHANNEL_FAULTS.includes(fault as ChannelFault))) {
    throw sidecarFault(path, `a bad channel must be ${CHANNEL_FAULTS.join(' or ')}`);
  }
  const channels = stream.channels.map((channel) => ({
    ...channel,
    fault: faults.get(channel.name) as ChannelFault | undefined,
  }));
  return { ...stream, channels, isJudged: true };
};

/** `names`: the user's name for a channel or a sync bit. */
export const readNames: NoteReader = (stream, note, path) => {
  const names = byChannelName(stream, note, path, 'names');
  const channels = stream.channels.map((channel) => {
    const name = names.get(channel.name) ?? channel.name;
    if (typeof name !== 'string' || name === '') throw sidecarFault(path, 'a name must be text');
    return name === channel.name ? channel : { ...channel, name, nativeName: channel.name };
  });
  if (new Set(channels.map((channel) => channel.name)).size < channels.length) {
    throw sidecarFault(path, `two channels of ${stream.name} have one name`);
  }
  return { ...stream, channels };
};

/** Applies the readers in their order. Channels go by the file's own names in every note. */
export function withStreamNotes(
  recording: Recording,
  readers: Record<string, NoteReader>,
  options: OpenOptions,
): Recording {
  const files = [...new Set(recording.streams.map((stream) => homeOf(recording, stream).file))];
  const sidecars = new Map(files.map((file) => [file, readSidecar(file, options)]));
  const streams = recording.streams.map((stream) => {
    const { file, name } = homeOf(recording, stream);
    const sidecar = sidecars.get(file);
    const all = sidecar?.parts.streams;
    const notes = isObject(all) && Object.hasOwn(all, name) ? all[name] : undefined;
    if (!sidecar || !isObject(notes)) return stream;
    const present = Object.entries(readers).filter(([key]) => notes[key] !== undefined);
    return present.reduce((noted, [key, read]) => read(noted, notes[key], sidecar.path), stream);
  });
  return { ...recording, streams, sidecars: files.flatMap((file) => sidecarPlaces(file, options)) };
}

/** Sets some keys of a stream's notes; undefined removes one. Returns the sidecar's path. */
export function updateStreamNotes(
  recording: Recording,
  stream: Stream,
  options: OpenOptions,
  change: (notes: Parts) => Parts,
): string {
  const { file, name } = homeOf(recording, stream);
  return updateSidecar(file, options, (parts) => {
    const all = isObject(parts.streams) ? parts.streams : {};
    const notes = Object.hasOwn(all, name) && isObject(all[name]) ? all[name] : {};
    return { streams: { ...all, [name]: { ...notes, ...change(notes) } } };
  });
}
