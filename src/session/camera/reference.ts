// A lab's picture of a well-placed camera: frames_LABEL.npy, as ibllib keeps them, and its regions beside it.
import { dirname, join } from 'node:path';
import { fileFinder, fileSize } from '../../formats/containers/files';
import { readJson } from '../../formats/containers/json';
import { npyBytes, openNpy, readNpy } from '../../formats/containers/npy';
import { finishReplacing } from '../../formats/containers/replace';
import { InputError } from '../../model/errors';
import type { Picture, Region } from './pictures';

export const REFERENCE_FOLDER = 'camera_references';
const FORMAT = 'headstage-camera-reference';
const VERSION = 1;

type Size = Pick<Picture, 'width' | 'height'>;
type Sides = [left: number, top: number, width: number, height: number];

export interface Regions {
  /** Something that stays in view, such as the face. */
  patch?: Region;
  wheel?: Region;
}

/** Those of IBL's rigs, in pictures of the given size. */
const USUAL_REGIONS: Record<string, Size & { patch: Sides; wheel?: Sides }> = {
  left: { width: 1280, height: 1024, patch: [138, 45, 363, 301], wheel: [233, 800, 863, 220] },
  right: { width: 640, height: 512, patch: [430, 14, 188, 160], wheel: [104, 426, 441, 84] },
  body: { width: 640, height: 512, patch: [90, 141, 249, 131] },
};
const MIDDLE = { width: 3, height: 3, patch: [1, 1, 1, 1] as Sides, wheel: undefined };

export interface Reference extends Regions {
  files: string[];
  picture: Picture;
}

export function usualRegions(label: string, size: Size): Regions & { patch: Region } {
  const usual = Object.hasOwn(USUAL_REGIONS, label) ? USUAL_REGIONS[label] : MIDDLE;
  const scaled = (sides: Sides): Region => {
    const [left, top, width, height] = sides.map((side, at) =>
      Math.floor(side * (at % 2 ? size.height / usual.height : size.width / usual.width)),
    );
    return { left, top, width, height };
  };
  return { patch: scaled(usual.patch), wheel: usual.wheel && scaled(usual.wheel) };
}

export function checkRegion(region: Region, size: Size, source: string): Region {
  const { left, top, width, height } = region;
  const isWhole = [left, top, width - 1, height - 1].every(
    (side) => Number.isInteger(side) && side >= 0,
  );
  if (isWhole && left + width <= size.width && top + height <= size.height)
    return { left, top, width, height };
  throw new InputError(
    `${source}: a region is a left, top, width and height in pixels, within ${size.width} by ${size.height}.`,
  );
}

/** The nearest above a session, so that one folder serves a subject or a whole lab. */
export function referenceFolderAbove(folder: string, label: string): string | undefined {
  for (let own = folder; own !== dirname(own); own = dirname(own)) {
    if (fileSize(join(own, REFERENCE_FOLDER, `frames_${label}.npy`)))
      return join(own, REFERENCE_FOLDER);
  }
  return undefined;
}

export function readReference(folder: string, label: string): Reference | undefined {
  finishReplacing(join(folder, `frames_${label}.npy`));
  const [path, notes] = ['npy', 'json'].map((ending) =>
    fileFinder(folder)(`frames_${label}.${ending}`),
  );
  if (!path) return undefined;
  const file = openNpy(path);
  const [, height, width] = file.shape;
  if (file.type !== 'uint8' || file.shape.length !== 3)
    throw new InputError(`${path}: it must hold grey pictures, as bytes. Make it again.`);
  const picture = { width, height, pixels: readNpy(file, { start: 0, count: 1 }) as Uint8Array };
  if (!notes) return { files: [path], picture };
  const stored = readJson(notes) as (Regions & { format?: unknown; version?: unknown }) | null;
  if (stored?.format !== FORMAT || stored.version !== VERSION)
    throw new InputError(`${notes}: another program or a later Headstage wrote it. Make it again.`);
  const [patch, wheel] = [stored.patch, stored.wheel].map(
    (region) => region && checkRegion(region, picture, notes),
  );
  return { files: [path, notes], picture, patch, wheel };
}

export function referenceFiles(
  label: string,
  { width, height, pixels }: Picture,
  notes: Regions & { provenance: object },
): Map<string, Uint8Array> {
  return new Map([
    [`frames_${label}.npy`, npyBytes({ type: 'uint8', values: pixels, shape: [1, height, width] })],
    [
      `frames_${label}.json`,
      Buffer.from(`${JSON.stringify({ format: FORMAT, version: VERSION, ...notes }, null, 2)}\n`),
    ],
  ]);
}
