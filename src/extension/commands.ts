import { relative } from 'node:path';
import * as vscode from 'vscode';
import { showFailure, withoutIcons } from './notifications';
import { RECORDING_VIEW_TYPES } from './recordingEditors';
import type { Services } from './services';

async function pickPath(options: vscode.OpenDialogOptions): Promise<vscode.Uri | undefined> {
  const defaultUri = vscode.workspace.workspaceFolders?.[0]?.uri;
  return (await vscode.window.showOpenDialog({ defaultUri, ...options }))?.[0];
}

/** Opens the recording that a file or folder leads to, and asks where there are several. */
export async function openRecordingCommand(services: Services, given?: vscode.Uri): Promise<void> {
  const uri = given ?? (await pickPath({ title: 'Open Recording' }));
  if (!uri) return;
  try {
    const path = uri.fsPath;
    const found = await services.pool.run(
      'find',
      { path, options: services.openOptions },
      { subject: path },
    );
    const choices = found.map((file) => ({ label: withoutIcons(relative(path, file)), file }));
    const choice =
      choices.length === 1
        ? choices[0]
        : await vscode.window.showQuickPick(choices, { title: 'Which recording?' });
    if (!choice) return;
    const file = vscode.Uri.file(choice.file);
    await vscode.commands.executeCommand('vscode.openWith', file, RECORDING_VIEW_TYPES[0]);
  } catch (error) {
    showFailure(error);
  }
}
