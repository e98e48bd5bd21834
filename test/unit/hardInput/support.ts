import { chmodSync, cpSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { randomNumbers } from '../../../src/sorting/random';

/** How many times the short run's cases are tried. */
export const ROUNDS = Number(process.env.HEADSTAGE_HARD_ROUNDS ?? 1);

/** The same seed and name give the same numbers. */
export function randomFor(name, seed) {
  const hash = [...name].reduce((sum, sign) => (31 * sum + sign.charCodeAt(0)) >>> 0, seed);
  const random = randomNumbers(hash);
  const below = (count) => Math.floor(random() * count);
  below(1);
  return { below, pick: (choices) => choices[below(choices.length)] };
}

export const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map(String)
    .filter((name) => statSync(join(folder, name)).isFile())
    .sort();

/** Returns the path of the first. */
export function writeFiles(folder, files) {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return join(folder, Object.keys(files)[0]);
}

/** A copy that can be written to. */
export function copyTo(target, source) {
  cpSync(source, target, { recursive: true, preserveTimestamps: true });
  const isFolder = statSync(target).isDirectory();
  for (const name of ['', ...(isFolder ? readdirSync(target, { recursive: true }) : [])]) {
    chmodSync(join(target, String(name)), 0o755);
  }
  return target;
}

/** One of the files in version 1 of the stored formats, or all of them. */
export const stored = (folder, name = '') =>
  copyTo(join(folder, name), join(__dirname, '../stored/v1', name));
