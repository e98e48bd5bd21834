import { existsSync, lstatSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../model/errors';
import { temporaryBeside } from './atomicWrite';
import { explainFileError } from './files';
import { renamePatiently } from './rename';

/** A whole result, on its way into the folder that holds it. */
const ARRIVING = '.headstage-arriving';

/** Moves in the rest of a result whose writer was killed while moving it. Replaces nothing. */
export function finishFolder(folder: string): void {
  const arriving = join(folder, ARRIVING);
  if (!existsSync(arriving) || !lstatSync(arriving).isDirectory()) return;
  try {
    for (const name of readdirSync(arriving)) {
      if (existsSync(join(folder, name))) continue;
      renamePatiently(join(arriving, name), join(folder, name));
    }
  } catch (error) {
    // A reader may be finishing it at the same time.
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    return;
  }
  rmSync(arriving, { recursive: true, force: true });
}

/**
 * Has `write` fill a staging folder, and then moves what it made to `folder`.
 * Nothing that is already there is replaced, and a failure leaves nothing behind.
 */
export async function writeFolderAtomically<T>(
  folder: string,
  write: (staging: string) => T | Promise<T>,
): Promise<T> {
  // A folder that exists is kept: it may be a shell's working folder or a mount point.
  const exists = existsSync(folder);
  const staging = temporaryBeside(exists ? join(folder, 'new') : folder);
  try {
    finishFolder(folder);
    mkdirSync(staging, { recursive: true });
    const result = await write(staging);
    if (!exists) {
      renamePatiently(staging, folder);
      return result;
    }
    const names = readdirSync(staging);
    const taken = names.find((name) => existsSync(join(folder, name)));
    if (taken) {
      throw new InputError(`${folder}: it already holds ${taken}. Choose a new or empty folder.`);
    }
    renamePatiently(staging, join(folder, ARRIVING));
    finishFolder(folder);
    return result;
  } catch (error) {
    if (error instanceof InputError) error.message = error.message.split(staging).join(folder);
    throw explainFileError(error, folder);
  } finally {
    if (existsSync(staging)) rmSync(staging, { recursive: true, force: true });
  }
}
