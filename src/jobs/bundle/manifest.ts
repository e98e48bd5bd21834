// A bundle's list of files and steps.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText, fileSize } from '../../formats/containers/files';
import { InputError, messageOf } from '../../model/errors';
import { isObject, parseJson } from '../../model/json';
import type { Use } from './log';

export const MANIFEST_FILE = 'headstage-bundle.json';
export const BUNDLE_FORMAT = 'headstage-bundle';
export const BUNDLE_VERSION = 1;
const MAX_MANIFEST_BYTES = 256 * 2 ** 20;

export interface BundledFile {
  /** Within the bundle, with forward slashes. */
  path: string;
  bytes: number;
  sha256: string;
  /** A replay starts from the sources, and makes the results again. */
  role: 'source' | 'result';
  /** False for raw data that is only listed. */
  isStored: boolean;
  /** For a result that also holds paths or dates: the digest of the rest. */
  content?: string;
}

export interface BundledStep {
  job: string;
  /** All but the paths. */
  options: Record<string, unknown>;
  /** By option, within the bundle. */
  paths: Record<string, string[]>;
  digest?: string;
  refusal?: string;
}

export interface Manifest {
  format: typeof BUNDLE_FORMAT;
  version: number;
  product: string;
  paper: string;
  created: string;
  uses: (Use & { analysis: string })[];
  steps: BundledStep[];
  files: BundledFile[];
}

/** No part may lead up, name a drive, or be hidden, as the journals that move files are. */
export function isPlainPath(path: unknown): path is string {
  return (
    typeof path === 'string' &&
    path
      .split('/')
      .every(
        (part) =>
          /^[^.\\\0][^\\\0]*$/.test(part) && !(process.platform === 'win32' && part.includes(':')),
      )
  );
}

export function readManifest(folder: string): Manifest {
  const path = join(folder, MANIFEST_FILE);
  const size = fileSize(path);
  if (size === undefined)
    throw new InputError(`${folder}: there is no ${MANIFEST_FILE} here. Name a bundle's folder.`);
  if (size > MAX_MANIFEST_BYTES) throw new InputError(`${path}: it is past the limit of 256 MiB.`);
  const damaged = (cause: string): InputError =>
    new InputError(`${path}: ${cause}. Get the bundle again from its source.`);
  let stored: unknown;
  try {
    stored = parseJson(decodeText(readFileSync(path)));
  } catch (error) {
    throw damaged(`it is not JSON (${messageOf(error)})`);
  }
  if (!isObject(stored) || stored.format !== BUNDLE_FORMAT || stored.version !== BUNDLE_VERSION) {
    throw new InputError(`${path}: it is of an unknown version. Update Headstage.`);
  }
  const { files, steps } = stored;
  const isFile = (file: unknown): boolean =>
    isObject(file) &&
    typeof file.sha256 === 'string' &&
    typeof file.bytes === 'number' &&
    ['source', 'result'].includes(String(file.role));
  const isStep = (step: unknown): boolean =>
    isObject(step) &&
    typeof step.job === 'string' &&
    isObject(step.options) &&
    isObject(step.paths) &&
    Object.values(step.paths).every(Array.isArray);
  if (
    !Array.isArray(files) ||
    !Array.isArray(steps) ||
    !files.every(isFile) ||
    !steps.every(isStep)
  ) {
    throw damaged('its files or steps are damaged');
  }
  const manifest = stored as unknown as Manifest;
  const paths = [
    ...manifest.files.map((file) => file.path),
    ...manifest.steps.flatMap((step) => Object.values(step.paths).flat()),
  ];
  const stray = paths.findIndex((each) => !isPlainPath(each));
  if (stray >= 0)
    throw damaged(`${JSON.stringify(paths[stray])} is not a plain path within the bundle`);
  return manifest;
}
