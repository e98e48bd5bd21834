// Unsaved edits on disk: VS Code's backup of them, and a log of those that can no longer be saved.
import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { writeAtomically } from '../../formats/containers/atomicWrite';
import { backupText, parseBackup, type Unsaved } from '../../model/sortingBackup';
import { CURATION_FORMAT, CURATION_VERSION } from '../../model/sortingEdits';

export async function writeBackup(
  destination: vscode.Uri,
  unsaved: Unsaved,
): Promise<vscode.CustomDocumentBackup> {
  const { fs } = vscode.workspace;
  await fs.createDirectory(vscode.Uri.joinPath(destination, '..'));
  await fs.writeFile(destination, Buffer.from(backupText(unsaved)));
  return {
    id: destination.toString(),
    delete: () => void fs.delete(destination).then(undefined, () => undefined),
  };
}

export async function readBackup(id: string): Promise<Unsaved> {
  const uri = vscode.Uri.parse(id);
  const text = Buffer.from(await vscode.workspace.fs.readFile(uri)).toString();
  return parseBackup(uri.fsPath, text);
}

/** An edit log that `curate` can apply to the sorting as it was. Returns its path. */
export function keepAsLog(
  sortingFile: string,
  fallbackFolder: string,
  { basis, steps }: Unsaved,
): string {
  const time = new Date().toISOString();
  const save = { time, before: basis?.assignment, edits: steps.map(({ edit }) => edit) };
  const text = JSON.stringify({
    format: CURATION_FORMAT,
    version: CURATION_VERSION,
    saves: [save],
  });
  const writeIn = (folder: string): string => {
    const path = join(folder, `headstage-unsaved-${time.replace(/\D/g, '')}.json`);
    writeAtomically(path, (append) => append(text));
    return path;
  };
  try {
    return writeIn(dirname(sortingFile));
  } catch {
    return writeIn(fallbackFolder);
  }
}
