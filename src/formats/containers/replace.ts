// Several files that must change together. Each is written beside its place, and a journal then
// lists the renames. Once the journal exists the change counts as made: if the writer is killed,
// the next reader finishes it.
import { rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../model/errors';
import { temporaryBeside, writeAtomically } from './atomicWrite';
import { explainFileError, fileSize, readText } from './files';
import { renamePatiently } from './rename';

const JOURNAL_VERSION = 1;

/** Without a temporary file, the target is removed. All lie in one folder. */
export interface Move {
  temporary?: string;
  target: string;
}

/** Files that change together. Their journal may move no others. */
export interface Family {
  name: string;
  includes(fileName: string): boolean;
}

/** The arrays and tables that one job puts in a folder, with their provenance. */
export const RESULT_FILES: Family = {
  name: 'results',
  includes: (fileName) => /\.(npy|pqt|csv|json)$/.test(fileName),
};

/** A recording's files differ only in their endings, and in the UUID that IBL adds. */
function familyOf(path: string): Family {
  const stemOf = (file: string): string =>
    basename(file)
      .replace(/\.headstage\.json$/i, '')
      .replace(/(\.[0-9a-f-]{36})?\.[^.]*$/i, '');
  return { name: stemOf(path), includes: (fileName) => stemOf(fileName) === stemOf(path) };
}

function journalOf(path: string, { name }: Family): string {
  return join(dirname(path), `.${name.slice(0, 200)}.headstage-journal`);
}

function readJournal(journal: string, family: Family): Move[] {
  const isName = (name: unknown): name is string =>
    typeof name === 'string' && name === basename(name);
  const isMove = ({ temporary, target }: Move): boolean =>
    isName(target) &&
    family.includes(target) &&
    (temporary === undefined || (isName(temporary) && temporary.endsWith('.partial')));
  const text = readText(journal);
  try {
    const { version, moves } = JSON.parse(text) as { version: number; moves: Move[] };
    if (version === JOURNAL_VERSION && moves.every(isMove)) return moves;
  } catch {
    // Reported below, like any other journal that cannot be followed.
  }
  throw new InputError(
    `${journal}: it records an interrupted replacement, and cannot be read. Update Headstage.`,
  );
}

/** Completes an interrupted replacement of this file and its partners, if there was one. */
export function finishReplacing(path: string, family = familyOf(path)): void {
  const journal = journalOf(path, family);
  if (fileSize(journal) === undefined) return;
  const folder = dirname(path);
  for (const { temporary, target } of readJournal(journal, family)) {
    try {
      if (temporary) renamePatiently(join(folder, temporary), join(folder, target));
      else rmSync(join(folder, target), { force: true });
    } catch (error) {
      // This move was made before the interruption.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
  }
  rmSync(journal, { force: true });
}

/** After this the temporary files belong to the journal, and `finishReplacing` moves them. */
export function commitToReplacing(moves: Move[], family = familyOf(moves[0].target)): void {
  const [{ target: first }] = moves;
  finishReplacing(first, family);
  const named = moves.map(({ temporary, target }) => ({
    temporary: temporary && basename(temporary),
    target: basename(target),
  }));
  writeAtomically(journalOf(first, family), (append) =>
    append(JSON.stringify({ version: JOURNAL_VERSION, moves: named })),
  );
}

/** `write` fills a temporary file for each of `targets`, which then change together. */
export async function replaceTogether(
  targets: string[],
  write: (temporaries: string[]) => void | Promise<void>,
): Promise<void> {
  const moves = targets.map((target) => ({ target, temporary: temporaryBeside(target) }));
  try {
    await write(moves.map(({ temporary }) => temporary));
    commitToReplacing(moves);
  } catch (error) {
    for (const { temporary } of moves) rmSync(temporary, { force: true });
    const { path } = error as NodeJS.ErrnoException;
    throw explainFileError(error, !path || path.endsWith('.partial') ? targets[0] : path);
  }
  finishReplacing(targets[0]);
}

export function finishResults(folder: string): void {
  finishReplacing(join(folder, RESULT_FILES.name), RESULT_FILES);
}
