// The cluster editor as a custom editor, so that undo, the dirty mark and hot exit are VS Code's own.
import { existsSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import * as vscode from 'vscode';
import { CLUSTER_VIEW_TYPES } from '../../model/clusterMessages';
import { InputError } from '../../model/errors';
import { showFailure, withoutIcons } from '../notifications';
import type { RecordingEditors } from '../recordingEditors';
import { isWritable } from '../saving';
import type { Services } from '../services';
import { ClusterDocument } from './document';
import { ClusterPanel } from './panel';
import { readBackup, writeBackup } from './unsaved';

async function openSorting(services: Services, given?: vscode.Uri): Promise<void> {
  const defaultUri = vscode.workspace.workspaceFolders?.[0]?.uri;
  const dialog = {
    title: 'Open Sorting',
    defaultUri,
    canSelectFolders: true,
    canSelectFiles: false,
  };
  const path = (given ?? (await vscode.window.showOpenDialog(dialog))?.[0])?.fsPath;
  if (!path) return;
  const files = await services.pool.run('findSortings', { path }, { subject: path });
  const choices = files.map((file) => ({ label: withoutIcons(relative(path, file)), file }));
  const choice =
    choices.length === 1
      ? choices[0]
      : await vscode.window.showQuickPick(choices, { title: 'Which sorting?' });
  if (!choice) return;
  await vscode.commands.executeCommand(
    'vscode.openWith',
    vscode.Uri.file(choice.file),
    CLUSTER_VIEW_TYPES[0],
  );
}

class ClusterEditors implements vscode.CustomEditorProvider<ClusterDocument> {
  private readonly edits = new vscode.EventEmitter<
    vscode.CustomDocumentEditEvent<ClusterDocument>
  >();
  readonly onDidChangeCustomDocument = this.edits.event;

  constructor(
    private readonly services: Services,
    private readonly traces: RecordingEditors,
    private readonly viewType: string,
  ) {}

  async openCustomDocument(
    uri: vscode.Uri,
    { backupId }: vscode.CustomDocumentOpenContext,
  ): Promise<ClusterDocument> {
    const restored = backupId === undefined ? undefined : await readBackup(backupId);
    return new ClusterDocument(uri, this.services, (edit) => this.edits.fire(edit), restored);
  }

  resolveCustomEditor(document: ClusterDocument, panel: vscode.WebviewPanel): void {
    new ClusterPanel(this.services, this.traces, document, panel);
    void this.startOrHandOver(document, panel).catch(showFailure);
  }

  async saveCustomDocument(document: ClusterDocument): Promise<void> {
    const folder = dirname(document.uri.fsPath);
    // VS Code offers only to retry or to drop the edits.
    if (existsSync(folder) && !isWritable(folder))
      throw new InputError(
        `${folder} is read-only. Use File > Save As to keep your edits in a copy.`,
      );
    return document.save();
  }

  /** A sorting is several files with fixed names, so a copy takes a folder of its own. */
  async saveCustomDocumentAs(document: ClusterDocument, destination: vscode.Uri): Promise<void> {
    if (destination.fsPath === document.uri.fsPath) return document.save();
    const folder = dirname(destination.fsPath);
    if (
      relative(folder, destination.fsPath) !==
      relative(dirname(document.uri.fsPath), document.uri.fsPath)
    ) {
      throw new InputError(
        "A sorting's files have fixed names. Keep the name, and choose another folder.",
      );
    }
    await document.save(folder);
  }

  revertCustomDocument(document: ClusterDocument): Promise<void> {
    return document.revert();
  }

  async backupCustomDocument(
    document: ClusterDocument,
    { destination }: vscode.CustomDocumentBackupContext,
  ): Promise<vscode.CustomDocumentBackup> {
    return writeBackup(destination, await document.snapshot());
  }

  /** Any of a sorting's files leads to the one editor that it has, or two could hold rival edits. */
  private async startOrHandOver(
    document: ClusterDocument,
    panel: vscode.WebviewPanel,
  ): Promise<void> {
    const path = document.uri.fsPath;
    const isMain = this.viewType === CLUSTER_VIEW_TYPES[0];
    if (isMain && /[/\\]spike_times\.npy$|\.clu(\.\d+)?$/i.test(path)) return document.start();
    const files = await this.services.pool
      .run('findSortings', { path }, { subject: path })
      .catch(() => []);
    if (files.length === 0 || (isMain && files[0] === path)) return document.start();
    await openSorting(this.services, document.uri);
    panel.dispose();
  }
}

export function registerClusterEditors(
  services: Services,
  traces: RecordingEditors,
): vscode.Disposable {
  // A hidden editor keeps its page, since measuring every unit again would take seconds.
  const options = { webviewOptions: { retainContextWhenHidden: true } };
  return vscode.Disposable.from(
    ...CLUSTER_VIEW_TYPES.map((type) =>
      vscode.window.registerCustomEditorProvider(
        type,
        new ClusterEditors(services, traces, type),
        options,
      ),
    ),
    vscode.commands.registerCommand('headstage.openSorting', (target: unknown) =>
      openSorting(services, target instanceof vscode.Uri ? target : undefined).catch(showFailure),
    ),
  );
}
