// IBL's channel_locations.json: where each channel of an aligned probe lies in the brain.
import { basename, dirname, join, resolve } from 'node:path';
import {
  type ChannelLocation,
  type LocatedShank,
  matchLocations,
  type Site,
} from '../model/atlasChannels';
import { InputError, messageOf } from '../model/errors';
import { isObject } from '../model/json';
import type { OpenOptions, RecordingInfo } from '../model/recording';
import type { StreamInfo } from '../model/stream';
import { explainFileError, fileFinder, isFileFault, listFolder } from './containers/files';
import { readJson } from './containers/json';
import { listRecordings } from './registry';
import { readSidecar, sidecarFault } from './sidecar';

export type { ChannelLocation, Site };

const LOCATIONS_NAME = /^channel_locations(?:_shank_?(\d+))?\.json$/i;
const PROBE_FOLDER = /(probe|imec)[-_]?(\d+|[a-z])$/i;
const SORTING_FILES = ['spike_times.npy', 'spikes.times.npy'];
/** The key of a stream's notes, in the sidecar, that names the folder with its locations. */
export const LOCATIONS_NOTE = 'channelLocations';

export interface ChannelLocations {
  /** One a channel, in the order asked for; undefined where the files have none for it. */
  channels: (ChannelLocation | undefined)[];
  /** The files that were found. None if the probe has not been aligned. */
  files: string[];
  /** Why files that were found are not used, or not for every channel. */
  warnings: string[];
}

/** `shankNumber` counts from 1, and is left out for a probe of one shank. */
export function locationsName(shankNumber?: number): string {
  return `channel_locations${shankNumber === undefined ? '' : `_shank${shankNumber}`}.json`;
}

export function locationFilesIn(folder: string): string[] {
  return listFolder(folder)
    .filter((entry) => !entry.isFolder && LOCATIONS_NAME.test(entry.name))
    .map((entry) => entry.path);
}

function locationOf(path: string, key: string, entry: unknown): ChannelLocation {
  const fields = isObject(entry) ? entry : {};
  const fault = (name: string): InputError =>
    new InputError(`${path}: ${key} has no valid "${name}". Save the alignment again.`);
  const number = (name: string): number => {
    const value = fields[name];
    if (typeof value !== 'number') throw fault(name);
    return value;
  };
  if (typeof fields.brain_region !== 'string') throw fault('brain_region');
  return {
    // The lateralised mappings give the left hemisphere negative ids.
    regionId: Math.abs(number('brain_region_id')),
    acronym: fields.brain_region,
    xyzUm: [number('x'), number('y'), number('z')],
    axialUm: number('axial'),
    lateralUm: number('lateral'),
  };
}

/** One file's channels, in the order of their numbers. */
export function readLocationsFile(path: string): LocatedShank {
  const whole = readJson(path);
  const entries = Object.entries(isObject(whole) ? whole : {})
    .filter(([key]) => /^channel_\d+$/.test(key))
    .sort(
      ([a], [b]) => parseInt(a.slice('channel_'.length)) - parseInt(b.slice('channel_'.length)),
    );
  if (entries.length === 0) {
    throw new InputError(`${path}: it lists no channel_0, channel_1... Save the alignment again.`);
  }
  const number = LOCATIONS_NAME.exec(basename(path))?.[1];
  return {
    path,
    number: number === undefined ? undefined : Number(number),
    locations: entries.map(([key, entry]) => locationOf(path, key, entry)),
  };
}

function unused(sites: readonly Site[], files: string[], warning?: string): ChannelLocations {
  return { channels: sites.map(() => undefined), files, warnings: warning ? [warning] : [] };
}

/** The locations in one folder. A bad file gives a warning, and keeps nothing from opening. */
export function locationsIn(folder: string, sites: readonly Site[]): ChannelLocations {
  const files = locationFilesIn(folder);
  if (files.length === 0) return unused(sites, []);
  try {
    const shanks = files.map(readLocationsFile);
    // A file of the whole probe beside those of its shanks was joined from them, and may be stale.
    const numbered = shanks.filter((shank) => shank.number !== undefined);
    return { files, ...matchLocations(sites, numbered.length > 0 ? numbered : shanks) };
  } catch (error) {
    if (!isFileFault(error)) throw error;
    return unused(sites, files, `No regions are shown. ${messageOf(explainFileError(error))}`);
  }
}

function subfoldersOf(folder: string): string[] {
  return listFolder(folder).flatMap((entry) => (entry.isFolder ? [entry.path] : []));
}

function isSortingFolder(folder: string): boolean {
  const find = fileFinder(folder);
  return SORTING_FILES.some((name) => find(name) !== undefined);
}

/** Whether what lies in a folder could belong to more than one probe. */
function holdsSeveralProbes(folder: string): boolean {
  const entries = listFolder(folder);
  const numbers = entries.flatMap(({ name }) => /(?:imec|probe)\d+/i.exec(name) ?? []);
  if (new Set(numbers.map((each) => each.toLowerCase())).size > 1) return true;
  if (PROBE_FOLDER.test(basename(folder))) return false;
  const files = entries.flatMap((entry) => (entry.isFolder ? [] : [entry.path]));
  return listRecordings(files).length > 1;
}

/** For a sorting: in its folder, its `alf` subfolder, or the folder above if that is one probe's. */
export function locationsOfSorting(folder: string, sites: readonly Site[]): ChannelLocations {
  const own = [folder, join(folder, 'alf')].find((each) => locationFilesIn(each).length > 0);
  if (own) return locationsIn(own, sites);
  const parent = dirname(resolve(folder));
  const files = locationFilesIn(parent);
  if (files.length === 0) return unused(sites, []);
  const isAlone =
    PROBE_FOLDER.test(basename(parent)) || subfoldersOf(parent).filter(isSortingFolder).length <= 1;
  if (isAlone && !holdsSeveralProbes(parent)) return locationsIn(parent, sites);
  const warning = `${files[0]} may be another probe's, so no regions are shown. Copy it into ${folder}.`;
  return unused(sites, files, warning);
}

function notedFolder(file: string, name: string, options: OpenOptions): string | undefined {
  const sidecar = readSidecar(file, options);
  const streams = sidecar?.parts.streams;
  const notes = isObject(streams) && Object.hasOwn(streams, name) ? streams[name] : undefined;
  const note = isObject(notes) ? notes[LOCATIONS_NOTE] : undefined;
  if (!sidecar || note === undefined) return undefined;
  if (typeof note === 'string') return resolve(dirname(file), note);
  throw sidecarFault(sidecar.path, `"${LOCATIONS_NOTE}" must name a folder`);
}

/** Beside the file, in a folder below, or in `alf/probe00` for IBL's `raw_ephys_data/probe00`. */
function foldersNear(file: string): string[] {
  const folder = dirname(file);
  const isIbl = basename(dirname(folder)) === 'raw_ephys_data';
  const alf = join(dirname(dirname(folder)), 'alf', basename(folder));
  const ranks = [[folder], subfoldersOf(folder), ...(isIbl ? [[alf], subfoldersOf(alf)] : [])];
  const found = ranks.map((rank) => rank.filter((each) => locationFilesIn(each).length > 0));
  return found.find((rank) => rank.length > 0) ?? [];
}

type Streams = Pick<RecordingInfo, 'files' | 'streams'>;

function fileOf({ files }: Streams, stream: StreamInfo): string {
  return stream.home?.file ?? files[0];
}

/** The same for the AP and LF bands of one probe. */
export function probeNameOf({ name }: StreamInfo): string {
  return name.replace(/[-_. ]?(ap|lfp?)$/i, '');
}

/** Whether locations in the folder of a stream's file could be another probe's. */
export function isAmbiguousFolder(recording: Streams, stream: StreamInfo): boolean {
  const folder = dirname(fileOf(recording, stream));
  const isRival = (other: StreamInfo): boolean =>
    other.kind === 'neural' &&
    probeNameOf(other) !== probeNameOf(stream) &&
    dirname(fileOf(recording, other)) === folder;
  return recording.streams.some(isRival) || holdsSeveralProbes(folder);
}

/** For a stream: in the folder that its sidecar names, or else near its file. */
export function locationsOfStream(
  recording: Streams,
  stream: StreamInfo,
  options: OpenOptions = {},
): ChannelLocations {
  const sites = stream.channels;
  if (stream.kind !== 'neural') return unused(sites, []);
  const file = fileOf(recording, stream);
  const noted = notedFolder(file, stream.home?.name ?? stream.name, options);
  if (noted) return locationsIn(noted, sites);
  const folders = foldersNear(file);
  if (folders.length === 0) return unused(sites, []);
  if (folders.length === 1 && !isAmbiguousFolder(recording, stream)) {
    return locationsIn(folders[0], sites);
  }
  const files = folders.flatMap(locationFilesIn);
  return unused(
    sites,
    files,
    `${files[0]} may be another probe's or alignment's, so no regions are shown. ` +
      `Name the right folder as "${LOCATIONS_NOTE}" in the stream's sidecar.`,
  );
}

/** The same description with each channel's region, and the files that gave them. */
export function withRegions(
  info: RecordingInfo,
  options: OpenOptions,
): { info: RecordingInfo; files: string[] } {
  const found = info.streams.map((stream) => locationsOfStream(info, stream, options));
  const streams = info.streams.map((stream, at) => {
    if (found[at].files.length === 0) return stream;
    const channels = stream.channels.map((channel, index) => {
      const location = found[at].channels[index];
      if (!location) return channel;
      return { ...channel, region: { id: location.regionId, acronym: location.acronym } };
    });
    return { ...stream, channels };
  });
  const warnings = [...info.warnings, ...new Set(found.flatMap((each) => each.warnings))];
  const files = [...new Set(found.flatMap((each) => each.files))];
  return { info: { ...info, streams, warnings }, files };
}
