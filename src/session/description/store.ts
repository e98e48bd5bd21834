// Writing a description that other computers may be writing too.
import { randomUUID } from 'node:crypto';
import {
  accessSync,
  chmodSync,
  constants,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
} from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeAtomically, writeNewFile } from '../../formats/containers/atomicWrite';
import { explainFileError, fileSize } from '../../formats/containers/files';
import { isAbandoned, thisProcess } from '../../formats/containers/owner';
import { type Cancellation, InputError } from '../../model/errors';

export const LOCK_WAIT_SECONDS = 15;
const POLL_MILLISECONDS = 50;

export function requireFolder(path: string): void {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return;
  throw new InputError(`${path}: there is no such folder. Name a session folder.`);
}

/** Follows a link and keeps the permissions, on which the lab's other accounts depend. */
export function saveText(path: string, text: string): void {
  if (fileSize(path) === undefined) return writeAtomically(path, (append) => append(text));
  try {
    const target = realpathSync(path);
    const { mode } = statSync(target);
    accessSync(target, constants.W_OK);
    writeAtomically(target, (append) => append(text));
    if (statSync(target).mode !== mode) chmodSync(target, mode);
  } catch (error) {
    throw explainFileError(error, path);
  }
}

/** The name that ibllib locks by. */
export function lockOf(path: string): string {
  return `${path.replace(/\.[^./\\]*$/, '')}.lock`;
}

function tryToLock(lock: string, contents: string): boolean {
  try {
    writeNewFile(lock, (append) => append(contents));
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST') return false;
    if (syscall !== 'open') rmSync(lock, { force: true });
    throw explainFileError(error, lock);
  }
}

export async function withLock<T>(
  path: string,
  {
    cancellation,
    waitSeconds = LOCK_WAIT_SECONDS,
  }: { cancellation: Cancellation; waitSeconds?: number },
  use: () => T,
): Promise<T> {
  const lock = lockOf(path);
  // ibllib parses a lock that it has waited for as JSON.
  const holder = { datetime: new Date().toISOString(), ...thisProcess(), id: randomUUID() };
  const contents = JSON.stringify(holder);
  const deadline = Date.now() + 1000 * waitSeconds;
  cancellation.throwIfAborted();
  while (!tryToLock(lock, contents)) {
    if (isAbandoned(lock)) {
      rmSync(lock, { force: true });
      continue;
    }
    if (Date.now() >= deadline) {
      throw new InputError(
        `${lock}: another program has held this lock for ${waitSeconds} s. ` +
          'Try again, or delete the lock if no computer is copying this session.',
      );
    }
    await sleep(POLL_MILLISECONDS);
    cancellation.throwIfAborted();
  }
  try {
    return use();
  } finally {
    // ibllib takes over a lock after 10 s, and it is then no longer ours to remove.
    const isOurs = fileSize(lock) !== undefined && readFileSync(lock, 'utf8') === contents;
    if (isOurs) rmSync(lock, { force: true });
  }
}
