// Write beside, flush, rename: a result is whole or absent, whenever the writer stops.
import { randomUUID } from 'node:crypto';
import {
  appendFileSync,
  closeSync,
  fsyncSync,
  openSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../model/errors';
import { explainFileError } from './files';
import { renamePatiently } from './rename';

export type Append = (data: Uint8Array | string) => void;

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

export function temporaryBeside(path: string): string {
  return join(
    dirname(path),
    `.${basename(path).slice(0, 100)}.${randomUUID().slice(0, 8)}.partial`,
  );
}

/** Creates a file that does not exist yet, and flushes it. */
export function writeNewFile(path: string, write: (append: Append) => void, mode?: number): void {
  const descriptor = openSync(path, 'wx', mode);
  try {
    write((data) => {
      const bytes = typeof data === 'string' ? Buffer.from(data) : data;
      for (let done = 0; done < bytes.length;) done += writeSync(descriptor, bytes, done);
    });
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export function writeAtomically(
  path: string,
  write: (append: Append) => void,
  mode?: number,
): void {
  const temporary = temporaryBeside(path);
  try {
    writeNewFile(temporary, write, mode);
    renamePatiently(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    const isOwnFile = [temporary, undefined].includes((error as NodeJS.ErrnoException).path);
    throw explainFileError(error, isOwnFile ? path : undefined);
  }
}

/** Refuses a target that is one of the recording's own files, under any name. */
export function refuseToOverwrite(files: string[], out: string): void {
  const identityOf = (path: string): string | undefined => {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    return stats && `${stats.dev} ${stats.ino} ${stats.size}`;
  };
  const target = identityOf(out);
  if (target === undefined || !files.some((file) => identityOf(file) === target)) return;
  throw new InputError(`${out}: this file is part of the recording. Choose another name.`);
}

/** For a log, which is only added to. */
export function appendText(path: string, text: string): void {
  try {
    appendFileSync(path, text);
  } catch (error) {
    throw explainFileError(error, path);
  }
}
