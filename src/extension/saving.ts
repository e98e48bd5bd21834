import { accessSync, constants } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join, parse } from 'node:path';
import * as vscode from 'vscode';
import { refuseToOverwrite, writeAtomically } from '../formats/containers/atomicWrite';
import { csvLines } from '../jobs/tableCsv';
import type { WindowQuery } from '../model/traceRequests';
import type { FileFromView } from '../model/viewFiles';
import type { Snapshot } from '../workers/tasks';
import { withoutIcons, withProgress } from './notifications';
import type { Services } from './services';

const PICTURE_ENDINGS = ['png', 'svg', 'gif'];

export function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Where to offer a result. Raw data often lies in a folder that is read-only. */
export function writableNear(folder: string): string {
  const open = (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath);
  return [folder, ...open].find(isWritable) ?? homedir();
}

/** Offers the name of the file that is shown, with what part of it is saved. */
export async function askWhereToSave(
  shown: string,
  ending: string,
  part?: string,
): Promise<string | undefined> {
  const { dir, name: whole } = parse(shown);
  const name = part ? `${whole}-${part.replace(/\W+/g, '-')}` : whole;
  const uri = await vscode.window.showSaveDialog({
    defaultUri: vscode.Uri.file(join(writableNear(dir), `${name}.${ending}`)),
    filters: { [ending.toUpperCase()]: [ending] },
  });
  return uri?.fsPath;
}

export function confirmSaved(path: string): void {
  vscode.window.setStatusBarMessage(`Saved ${withoutIcons(basename(path))}`, 5000);
}

/** `inputs` are the files that must not be replaced. */
export async function saveFromView(
  shown: string,
  inputs: string[],
  file: FileFromView,
): Promise<void> {
  const isTable = file.type === 'saveRows';
  const ending = isTable ? 'csv' : (PICTURE_ENDINGS.find((each) => each === file.ending) ?? 'png');
  const out = await askWhereToSave(shown, ending, file.name);
  if (!out) return;
  refuseToOverwrite(inputs, out);
  writeAtomically(out, (append) =>
    append(isTable ? `${[...csvLines(file.rows)].join('\n')}\n` : file.bytes),
  );
  confirmSaved(out);
}

export async function savePng(snapshot: Snapshot, bytes: Uint8Array): Promise<void> {
  const out = await askWhereToSave(snapshot.path, 'png');
  if (!out) return;
  refuseToOverwrite(snapshot.files, out);
  writeAtomically(out, (append) => append(bytes));
  confirmSaved(out);
}

export async function saveCsv(
  services: Services,
  snapshot: Snapshot,
  window: WindowQuery,
): Promise<void> {
  const out = await askWhereToSave(snapshot.path, 'csv');
  if (!out) return;
  await withProgress(`Saving ${basename(out)}`, (watched) =>
    services.pool.run(
      'saveCsv',
      { snapshot, window, out },
      { ...watched, subject: out, writes: true },
    ),
  );
  confirmSaved(out);
}
