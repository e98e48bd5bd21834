// The unsaved edits that VS Code keeps for a cluster editor when its window closes.
import { InputError } from './errors';
import { type Basis, CURATION_VERSION, isEdit, type Step } from './sortingEdits';

export interface Unsaved {
  basis?: Basis;
  steps: Step[];
}

export function backupText(unsaved: Unsaved): string {
  return JSON.stringify({ version: CURATION_VERSION, ...unsaved });
}

export function parseBackup(path: string, text: string): Unsaved {
  const { version, basis, steps } = JSON.parse(text) as Unsaved & { version: number };
  const isKnown =
    version === CURATION_VERSION &&
    steps.every(({ edit, inverse }) => isEdit(edit) && isEdit(inverse));
  if (isKnown) return { basis, steps };
  throw new InputError(`${path}: these unsaved edits cannot be read. Update Headstage.`);
}
