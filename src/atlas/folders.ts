// What an atlas folder holds: Allen's NRRD files, IBL's Franklin-Paxinos arrays, or a BrainGlobe atlas.
import { basename, extname } from 'node:path';
import { fileFinder, listFolder } from '../formats/containers/files';
import { readJson } from '../formats/containers/json';
import { openNrrd } from '../formats/containers/nrrd';
import {
  openNpyVolume,
  openNpzVolume,
  type StoredVolume,
} from '../formats/containers/storedVolume';
import { openTiff } from '../formats/containers/tiff';
import { byAxis, type Vector } from '../model/atlasGeometry';
import type { Region } from '../model/atlasRegions';
import { ALLEN_BREGMA_UM } from '../model/atlasSpace';
import { InputError } from '../model/errors';
import { isObject } from '../model/json';
import type { Layout } from './annotation';
import { readAllenTable, readJsonTree, readPaxinosTable } from './regionFiles';

const PAXINOS_BREGMA_UM: Vector = [5700, 4460, 330];
/** A finer template only costs memory, at the size that slices are drawn. */
export const FINEST_TEMPLATE_UM = 25;
export const ALLEN_TREES = ['allen_structure_tree.csv', 'structure_graph_1.json'];
const PAXINOS_TREE = 'franklin_paxinos_structure_tree.csv';
/** BrainGlobe names the side at which each axis starts. The second of a pair is against the CCF. */
const ORIGIN_LETTERS = ['lr', 'ap', 'si'];

export const ALLEN_AXES: Vector = [1, 2, 0];
export const IBL_AXES: Vector = [1, 0, 2];

/** A volume, with its axes in the order that the file names them. */
export interface VolumeFile {
  path: string;
  axes: Vector;
  voxelUm: Vector;
  isReversed?: Layout['isReversed'];
}

export interface AtlasFiles {
  kind: 'allen' | 'franklin-paxinos' | 'brainglobe';
  title: string;
  /** Finest first. */
  annotations: VolumeFile[];
  templates: VolumeFile[];
  treePath: string;
  readTree(path: string): Region[];
  bregmaUm?: Vector;
}

export function resolutionOf({ voxelUm }: Pick<VolumeFile, 'voxelUm'>): number {
  return Math.min(...voxelUm);
}

export async function openVolume(path: string): Promise<StoredVolume> {
  const ending = extname(path).toLowerCase();
  if (ending === '.npz') return openNpzVolume(path);
  if (ending === '.npy') return openNpyVolume(path);
  return ending.startsWith('.tif') ? openTiff(path) : openNrrd(path);
}

export function layoutOf(file: Omit<VolumeFile, 'path'>, volume: StoredVolume): Layout {
  const order = byAxis((at) => file.axes[volume.isRowMajor ? 2 - at : at]);
  return {
    counts: byAxis((axis) => volume.sizes[order.indexOf(axis)]),
    voxelUm: file.voxelUm,
    order,
    isReversed: file.isReversed ?? [false, false, false],
  };
}

/** Files like annotation_25.nrrd, or annotation_10_100_10.npz with ML, AP and DV sizes. */
function volumesIn(folder: string, stem: string, isPaxinos: boolean): VolumeFile[] {
  const sizes = isPaxinos ? '(\\d+)_(\\d+)_(\\d+)\\.(?:npz|npy|nrrd)' : '(\\d+)\\.nrrd';
  const pattern = new RegExp(`^${stem}_${sizes}$`, 'i');
  const files = listFolder(folder).flatMap(({ name, path }): VolumeFile[] => {
    const numbers = pattern.exec(name)?.slice(1).map(Number);
    if (!numbers || numbers.includes(0)) return [];
    const axes = /nrrd$/i.test(name) ? ALLEN_AXES : IBL_AXES;
    return [{ path, axes, voxelUm: byAxis((axis) => numbers[axis] ?? numbers[0]) }];
  });
  return files.sort((a, b) => resolutionOf(a) - resolutionOf(b));
}

function namedVolumes(folder: string, isPaxinos: boolean): AtlasFiles | undefined {
  const annotations = volumesIn(folder, 'annotation', isPaxinos);
  if (annotations.length === 0) return undefined;
  const trees = isPaxinos ? [PAXINOS_TREE] : [...ALLEN_TREES, '1.json'];
  const treePath = trees.map(fileFinder(folder)).find((path) => path !== undefined);
  if (!treePath) {
    const other = isPaxinos ? '' : `, or let \`headstage atlas download\` add ${trees[1]}`;
    throw new InputError(
      `${folder}: it has no tree of regions. Copy ${trees[0]} from iblatlas into it${other}.`,
    );
  }
  const shared = {
    annotations,
    templates: volumesIn(folder, 'average_template', isPaxinos),
    treePath,
  };
  if (isPaxinos) {
    const title = 'Franklin-Paxinos';
    return {
      ...shared,
      kind: 'franklin-paxinos',
      title,
      readTree: readPaxinosTable,
      bregmaUm: PAXINOS_BREGMA_UM,
    };
  }
  const readTree = /json$/i.test(treePath) ? readJsonTree : readAllenTable;
  return { ...shared, kind: 'allen', title: 'Allen CCFv3', readTree, bregmaUm: ALLEN_BREGMA_UM };
}

function brainGlobe(folder: string): AtlasFiles | undefined {
  const find = fileFinder(folder);
  const names = ['metadata.json', 'structures.json', 'annotation.tiff', 'reference.tiff'];
  const [metadataPath, treePath, annotation, reference] = names.map(find);
  if (!metadataPath || !treePath || !annotation) return undefined;
  const metadata = readJson(metadataPath);
  const { orientation, resolution, name } = isObject(metadata) ? metadata : {};
  const letters = typeof orientation === 'string' ? [...orientation.toLowerCase()] : [];
  const axes = byAxis((at) => ORIGIN_LETTERS.findIndex((pair) => pair.includes(letters[at])));
  const sizes = Array.isArray(resolution) ? resolution.map(Number) : [];
  const voxelUm = byAxis((axis) => sizes[axes.indexOf(axis)]);
  if (!voxelUm.every((size) => size > 0)) {
    throw new InputError(
      `${metadataPath}: it needs an "orientation" like asr and a "resolution" of three numbers. Download the atlas again.`,
    );
  }
  const isReversed = byAxis((axis) => letters.includes(ORIGIN_LETTERS[axis][1]));
  return {
    kind: 'brainglobe',
    title: typeof name === 'string' ? name : basename(folder),
    annotations: [{ path: annotation, axes, voxelUm, isReversed }],
    templates: reference ? [{ path: reference, axes, voxelUm, isReversed }] : [],
    treePath,
    readTree: readJsonTree,
  };
}

export function findAtlasFiles(folder: string): AtlasFiles {
  const files = namedVolumes(folder, false) ?? namedVolumes(folder, true) ?? brainGlobe(folder);
  if (files) return files;
  throw new InputError(
    `${folder}: no atlas here. Name a folder with annotation_25.nrrd, annotation_10_100_10.npz or ` +
      "BrainGlobe's annotation.tiff, or fetch one with `headstage atlas download`.",
  );
}

/** The finest, unless a resolution is asked for. */
export function annotationAt(folder: string, files: AtlasFiles, resolutionUm?: number): VolumeFile {
  const { annotations } = files;
  const found = annotations.find(
    (each) => resolutionUm === undefined || resolutionOf(each) === resolutionUm,
  );
  if (found) return found;
  const held = annotations.map(resolutionOf).join(' or ');
  throw new InputError(`${folder}: it has no annotation at ${resolutionUm} µm. Use ${held}.`);
}

export function templateFor(
  { templates }: AtlasFiles,
  resolutionUm: number,
): VolumeFile | undefined {
  const least = Math.max(FINEST_TEMPLATE_UM, resolutionUm);
  return templates.find((each) => resolutionOf(each) >= least) ?? templates.at(-1);
}
