// Finds and opens sortings: phy and Kilosort folders, ALF folders, Klusters groups and .cmtr files.
import { statSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { InputError, UnknownFormatError } from '../model/errors';
import {
  type Sorting,
  type SortingOptions,
  type SortingPlace,
  standsAlone,
} from '../model/sorting';
import { listSome } from '../model/text';
import { listAlf, openAlf } from './alf';
import { alfNames } from './alf/names';
import { finishFolder } from './containers/atomicFolder';
import { explainFileError, listFolder } from './containers/files';
import { loadHdf5 } from './containers/hdf5Library';
import { finishReplacing } from './containers/replace';
import { savedTogether } from './curationFiles';
import { groupNameOf } from './klusters/names';
import { isParameterFile } from './klusters/parameters';
import { listKlusters, openKlusters } from './klusters/sorting';
import { listMcsSortings, openMcsSorting } from './mcs/sorting';
import { listNwbSortings, openNwbSorting } from './nwb/sorting';
import { listPhy, openPhy, SORTING_FILE } from './phy';

export { depthOf, meanWaveformOf, peakChannelOf, unitsOf } from './sortingUnits';

/** As deep as session/alf/probe00/pykilosort/#revision#. */
const MAX_DEPTH = 4;
const OPENERS = {
  phy: openPhy,
  alf: openAlf,
  klusters: openKlusters,
  mcs: openMcsSorting,
  nwb: openNwbSorting,
};

export const SORTING_TITLES = {
  phy: 'phy',
  alf: 'ALF',
  klusters: 'Klusters',
  mcs: 'MCS',
  nwb: 'NWB',
};

/** The sortings among one folder's files, by their names alone. */
export function listSortings(files: string[]): SortingPlace[] {
  return [...sortingsAmong(files), ...listMcsSortings(files)];
}

/** A .cmtr need not hold units, so it counts only when it is named itself. */
function sortingsAmong(files: string[]): SortingPlace[] {
  const phy = listPhy(files);
  return [...(phy.length > 0 ? phy : listAlf(files)), ...listKlusters(files)];
}

function filesIn(folder: string): string[] {
  return listFolder(folder).flatMap(({ path, isFolder }) => (isFolder ? [] : [path]));
}

function sortingsUnder(folder: string, depth: number): SortingPlace[] {
  const here = sortingsAmong(filesIn(folder));
  if (here.length > 0 || depth === 0) return here;
  return listFolder(folder).flatMap(({ path, isFolder }) =>
    isFolder ? sortingsUnder(path, depth - 1) : [],
  );
}

function sortingsWith(file: string): SortingPlace[] {
  const results = [...listMcsSortings([file]), ...listNwbSortings([file])];
  if (results.length > 0) return results;
  const all = sortingsAmong(filesIn(dirname(file)));
  const groups = all.filter(({ format }) => format === 'klusters');
  const name = groupNameOf(file);
  if (name) {
    const sameGroup = groups.filter((each) => groupNameOf(each.file)?.group === name.group);
    const sameBase = sameGroup.filter((each) => groupNameOf(each.file)?.base === name.base);
    return sameBase.length > 0 ? sameBase : sameGroup;
  }
  if (groups.length > 0 && isParameterFile(file)) return groups;
  return SORTING_FILE.test(basename(file)) ? all.filter((each) => !groups.includes(each)) : [];
}

/** The sortings that a file belongs to, or that lie in a folder or up to `depth` below it. */
export function findSortings(path: string, depth = MAX_DEPTH): SortingPlace[] {
  try {
    const full = resolve(path);
    const stats = statSync(full, { throwIfNoEntry: false });
    if (stats?.isDirectory()) return sortingsUnder(full, depth);
    return stats?.isFile() ? sortingsWith(full) : [];
  } catch (error) {
    throw explainFileError(error);
  }
}

function notASorting(path: string): InputError {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return new InputError(`${path}: no such file or folder. Check the path.`);
  const files = filesIn(stats.isDirectory() ? path : dirname(path));
  const lacking = (name: string): InputError =>
    new InputError(`${path}: the sorting has no spikes, since ${name} is missing. Copy it here.`);
  if (alfNames(files).some(({ object }) => object === 'clusters' || object === 'spikes')) {
    return lacking('spikes.times.npy');
  }
  if (files.some((file) => /^(spike_|cluster_|params\.py)/i.test(basename(file)))) {
    return lacking('spike_times.npy');
  }
  if (groupNameOf(path)) return lacking('its .clu file');
  return new UnknownFormatError(
    `${path}: no sorting here. Headstage opens Kilosort, phy and ALF folders, Klusters .clu files and a named .cmtr.`,
  );
}

/** Like `findSortings`, with an error that says what is missing if there is none. */
export function requireSortings(path: string): SortingPlace[] {
  const found = findSortings(path);
  if (found.length > 0) return found;
  throw notASorting(path);
}

export function locateSorting(path: string): SortingPlace {
  const found = requireSortings(path);
  if (found.length === 1) return found[0];
  const names = found.map(({ format, file, folder }) =>
    standsAlone({ format }) ? basename(file) : relative(path, folder),
  );
  throw new InputError(`${path}: leads to ${found.length} sortings. Name one: ${listSome(names)}.`);
}

/** Must come before a thread first opens a sorting, which may be in HDF5. */
export async function prepareToOpen(path: string): Promise<void> {
  if ([...listMcsSortings([path]), ...listNwbSortings([path])].length > 0) await loadHdf5();
}

/** Reads the spike times and the assignment. Everything else is read on first use. */
export function openSorting(path: string, options: SortingOptions = {}): Sorting {
  try {
    finishFolder(locateSorting(path).folder);
    const place = locateSorting(path);
    finishReplacing(place.file, savedTogether(place));
    return OPENERS[place.format](place, options);
  } catch (error) {
    throw explainFileError(error);
  }
}
