// Saves where each channel lies, and keeps every alignment, in the files of IBL's alignment program.
import { mkdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import {
  isAmbiguousFolder,
  locationFilesIn,
  LOCATIONS_NOTE,
  locationsName,
  locationsOfStream,
  probeNameOf,
} from '../formats/channelLocations';
import { writeAtomically } from '../formats/containers/atomicWrite';
import { explainFileError, fileFinder } from '../formats/containers/files';
import { readJson } from '../formats/containers/json';
import { locateSorting } from '../formats/sortings';
import { homeOf, updateStreamNotes } from '../formats/streamNotes';
import { byAxis, type Vector } from '../model/atlasGeometry';
import type { SavedAlignment } from '../model/atlasMessages';
import type { PlannedProbe } from '../model/atlasPlan';
import { OUTSIDE_ROW, VOID } from '../model/atlasRegions';
import { stretchOf, type Warp, warpOf } from '../model/atlasWarp';
import { InputError } from '../model/errors';
import { isObject } from '../model/json';
import { type Atlas, rowFinderOf } from './atlas';
import { type HardwareSite, withStream } from './hardware';
import { axialLocator, isUnplaced, placeProbe } from './placement';
import { equipmentOf, type OpenPlan, probeIn } from './scene';

/** Holds each file that a save replaced. */
export const EARLIER_FOLDER = 'earlier_alignments';
const UM_PER_METRE = 1e6;

export interface Saved {
  folder: string;
  files: string[];
  warnings: string[];
}

function historyName(shankNumber?: number): string {
  return locationsName(shankNumber).replace('channel_locations', 'prev_alignments');
}

function numberOf(shank: number, shankCount: number): number | undefined {
  return shankCount > 1 ? shank + 1 : undefined;
}

/** `out`, or the sorting's folder, or the recording's, or a folder in it if probes share that. */
async function folderFor(
  planned: PlannedProbe,
  { options }: OpenPlan,
): Promise<string | undefined> {
  if (planned.out !== undefined) return planned.out;
  if (planned.sorting !== undefined) return locateSorting(planned.sorting).folder;
  if (planned.recording === undefined) return undefined;
  return withStream(planned.recording, planned.stream, options, (stream, recording) => {
    const { file } = homeOf(recording, stream);
    const own = `${basename(file)}.${stream.name.replace(/[^\w.-]+/g, '_')}.alignment`;
    return isAmbiguousFolder(recording, stream) ? join(dirname(file), own) : dirname(file);
  });
}

export function readHistory(folder: string, shankNumber?: number): Record<string, unknown> {
  const path = fileFinder(folder)(historyName(shankNumber));
  const history = path ? (readJson(path) ?? {}) : {};
  if (isObject(history)) return history;
  throw new InputError(`${path}: it does not list alignments by date. Mend it, or move it away.`);
}

function warpIn(entry: unknown): Warp | undefined {
  const lists: unknown[] = Array.isArray(entry) ? entry.slice(0, 2) : [];
  const isKnots = (list: unknown): list is number[] =>
    Array.isArray(list) && list.length >= 2 && list.every(Number.isFinite);
  if (lists.length < 2 || !lists.every(isKnots) || lists[0].length !== lists[1].length)
    return undefined;
  const [features, tracks] = lists.map((list) => list.map((metres) => metres * UM_PER_METRE));
  return { features, tracks };
}

/** By shank, the newest first. */
export async function earlierAlignments(
  open: OpenPlan,
  index: number,
): Promise<SavedAlignment[][]> {
  const planned = probeIn(open, index);
  const { shanks } = (await equipmentOf(planned, open)).hardware;
  const folder = await folderFor(planned, open);
  return shanks.map((_, shank) => {
    const history = folder ? readHistory(folder, numberOf(shank, shanks.length)) : {};
    const names = Object.keys(history).sort().reverse();
    return names.flatMap((name) => {
      const warp = warpIn(history[name]);
      return warp ? [{ name, ...stretchOf(warp) }] : [];
    });
  });
}

/** Positions are unscaled, so that they and `origin.bregma` give the CCF whatever the scaling. */
function locationsJson(
  atlas: Atlas,
  sites: HardwareSite[],
  locate: (axialUm: number) => Vector,
): object {
  const rowAt = rowFinderOf(atlas);
  const channels = sites.map(({ axialUm, lateralUm }, at): [string, object] => {
    const xyz = locate(axialUm);
    const row = rowAt(...xyz);
    const { id, acronym } = row === OUTSIDE_ROW ? VOID : atlas.regions[row];
    const [x, y, z] = byAxis((axis) => Number((xyz[axis] / atlas.scale[axis]).toFixed(6)));
    const entry = {
      x,
      y,
      z,
      axial: axialUm,
      lateral: lateralUm,
      brain_region_id: id,
      brain_region: acronym,
    };
    return [`channel_${at}`, entry];
  });
  return { ...Object.fromEntries(channels), origin: { bregma: atlas.bregmaUm } };
}

function writeJson(path: string, value: unknown): void {
  writeAtomically(path, (append) => append(`${JSON.stringify(value, null, 2)}\n`));
}

/** The local time, as IBL's program names an alignment. */
function freeName(history: Record<string, unknown>, now: Date): string {
  const local = new Date(now.getTime() - 60_000 * now.getTimezoneOffset())
    .toISOString()
    .slice(0, 19);
  return Object.hasOwn(history, local) ? freeName(history, new Date(now.getTime() + 1000)) : local;
}

function keepCopy(path: string, replacedAt: string): void {
  const folder = join(dirname(path), EARLIER_FOLDER);
  mkdirSync(folder, { recursive: true });
  const name = `until_${replacedAt.replaceAll(':', '')}_${basename(path)}`;
  writeAtomically(join(folder, name), (append) => append(readFileSync(path)));
}

/** Tells the recording where its locations are, unless it finds them by itself. */
async function noteFolder(
  planned: PlannedProbe,
  folder: string,
  { options }: OpenPlan,
): Promise<void> {
  if (planned.recording === undefined) return;
  await withStream(planned.recording, planned.stream, options, (own, recording) => {
    for (const stream of recording.streams.filter(
      (each) => each.kind === 'neural' && probeNameOf(each) === probeNameOf(own),
    )) {
      const found = locationsOfStream(recording, stream, options);
      if (found.channels.some(Boolean) && found.files.every((file) => dirname(file) === folder))
        continue;
      const from = dirname(homeOf(recording, stream).file);
      const note = relative(from, folder).replaceAll('\\', '/') || '.';
      updateStreamNotes(recording, stream, options, () => ({ [LOCATIONS_NOTE]: note }));
    }
  });
}

async function save(atlas: Atlas, open: OpenPlan, index: number): Promise<Saved> {
  const planned = probeIn(open, index);
  const folder = await folderFor(planned, open);
  if (folder === undefined) {
    throw new InputError(
      `${planned.label}: there is nowhere to save it. Choose its recording or sorting, or set "out".`,
    );
  }
  if (isUnplaced(planned)) {
    throw new InputError(
      `${planned.label}: it has no insertion, so nothing was saved. Give its entry, or its traced track.`,
    );
  }
  const { hardware } = await equipmentOf(planned, open);
  const { placed, warnings } = placeProbe(atlas, planned, hardware);
  const isTraced = placed.shanks.some((shank) => shank.isTraced);
  // Every history is read before anything is written, so that a damaged one stops the whole save.
  const shanks = hardware.shanks.flatMap((sites, shank) => {
    const number = numberOf(shank, hardware.shanks.length);
    const isGuessed = isTraced && !placed.shanks[shank].isTraced;
    if (isGuessed)
      warnings.push(`${planned.label}: shank ${shank + 1} is not saved without its track.`);
    return isGuessed ? [] : [{ sites, shank, number, history: readHistory(folder, number) }];
  });
  mkdirSync(folder, { recursive: true });
  const before = locationFilesIn(folder);
  const files = shanks.map(({ sites, shank, number, history }) => {
    const name = freeName(history, new Date());
    const isSame = (file: string): boolean =>
      basename(file).toLowerCase().replace('shank_', 'shank') === locationsName(number);
    const existing = before.find(isSame);
    if (existing) keepCopy(existing, name);
    const { features, tracks } = warpOf(planned.shanks?.[shank]);
    const knots = [features, tracks].map((list) => list.map((um) => um / UM_PER_METRE));
    writeJson(join(folder, historyName(number)), { ...history, [name]: knots });
    const path = existing ?? join(folder, locationsName(number));
    writeJson(path, locationsJson(atlas, sites, axialLocator(planned, placed, shank)));
    return path;
  });
  await noteFolder(planned, folder, open);
  return { folder, files, warnings };
}

export function saveAlignment(atlas: Atlas, open: OpenPlan, index: number): Promise<Saved> {
  return save(atlas, open, index).catch((error: unknown) => {
    throw explainFileError(error);
  });
}
