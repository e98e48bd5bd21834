// What the user or a job knows about a recording and its files do not say: a small JSON file
// beside it. Each part is checked by the code that uses it, and unknown parts are kept.
import { createHash } from 'node:crypto';
import { accessSync, constants, mkdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError, messageOf } from '../model/errors';
import { isObject, parseJson } from '../model/json';
import type { OpenOptions } from '../model/recording';
import { writeAtomically } from './containers/atomicWrite';
import { fileSize, readText } from './containers/files';

export const SIDECAR_ENDING = '.headstage.json';
const SIDECAR_FORMAT = 'headstage-sidecar';
const SIDECAR_VERSION = 1;

export type Parts = Record<string, unknown>;

export interface Sidecar {
  path: string;
  parts: Parts;
}

type Place = Pick<OpenOptions, 'sidecarFolder'>;

export function sidecarBeside(file: string): string {
  return file + SIDECAR_ENDING;
}

function sidecarInStorage(file: string, { sidecarFolder }: Place): string | undefined {
  const name = createHash('sha256').update(resolve(file)).digest('hex').slice(0, 32);
  return sidecarFolder && join(sidecarFolder, name + SIDECAR_ENDING);
}

/** Where a file's sidecar may be. The first that exists counts. */
export function sidecarPlaces(file: string, place: Place = {}): string[] {
  return [sidecarInStorage(file, place), sidecarBeside(file)].filter((path) => path !== undefined);
}

/** A sidecar that cannot be understood is an error: opening without it could give wrong numbers. */
export function sidecarFault(path: string, cause: string): InputError {
  return new InputError(`${path}: ${cause}. Mend this file, or remove it.`);
}

export function readSidecar(file: string, place: Place = {}): Sidecar | undefined {
  const path = sidecarPlaces(file, place).find((each) => fileSize(each) !== undefined);
  if (!path) return undefined;
  const text = readText(path);
  let parts: unknown;
  try {
    parts = parseJson(text);
  } catch (error) {
    throw sidecarFault(path, `it is not JSON (${messageOf(error)})`);
  }
  if (!isObject(parts) || parts.format !== SIDECAR_FORMAT) {
    throw sidecarFault(path, `it lacks "format": "${SIDECAR_FORMAT}"`);
  }
  if (parts.version === SIDECAR_VERSION) return { path, parts };
  throw new InputError(`${path}: its version is not ${SIDECAR_VERSION}. Update Headstage.`);
}

export function sidecarText(parts: Parts): string {
  return `${JSON.stringify({ format: SIDECAR_FORMAT, version: SIDECAR_VERSION, ...parts }, null, 2)}\n`;
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Changes some parts and keeps the rest. Returns where it went: storage, if beside is read-only. */
export function updateSidecar(file: string, place: Place, change: (parts: Parts) => Parts): string {
  const existing = readSidecar(file, place);
  const wanted = existing?.path ?? sidecarBeside(file);
  const path = isWritable(dirname(wanted)) ? wanted : (sidecarInStorage(file, place) ?? wanted);
  const parts = existing?.parts ?? {};
  if (path !== wanted) mkdirSync(dirname(path), { recursive: true });
  writeAtomically(path, (append) => append(sidecarText({ ...parts, ...change(parts) })));
  return path;
}
