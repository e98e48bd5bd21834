// The buttons of the Get Started walkthrough. Each runs an ordinary command on a demo file.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { DEMO_FILES } from '../model/demo';
import { showFailure } from './notifications';

/** The walkthrough focuses a step a moment after its button is released. */
const REFOCUS_MILLISECONDS = 300;

const STEPS = new Map<string, [command: string, file: string]>([
  ['open', ['vscode.open', DEMO_FILES.intan]],
  ['check', ['headstage.qc', DEMO_FILES.probe]],
  ['clean', ['headstage.preprocess', DEMO_FILES.probe]],
  ['sort', ['headstage.sort', DEMO_FILES.intan]],
  ['locate', ['headstage.alignInAtlas', DEMO_FILES.probe]],
  ['export', ['headstage.export', DEMO_FILES.intan]],
]);

/** The open workspace if it is a demo, or else one in the extension's storage. */
async function demoFolder({ globalStorageUri }: vscode.ExtensionContext): Promise<string> {
  const own = join(globalStorageUri.fsPath, 'demo');
  const open = (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath);
  const found = [...open, own].find((folder) => existsSync(join(folder, DEMO_FILES.readme)));
  if (!found) await vscode.commands.executeCommand('headstage.simulate', { out: own });
  return found ?? own;
}

export function registerWalkthrough(context: vscode.ExtensionContext): vscode.Disposable {
  const { executeCommand, registerCommand } = vscode.commands;
  let finding: Promise<string> | undefined;

  async function tryOnDemo(name: string): Promise<void> {
    const step = STEPS.get(name);
    if (!step) return;
    // As a preview, the walkthrough would give way to what the step opens.
    await executeCommand('workbench.action.keepEditor');
    // A focused step takes the release of each prompt's Enter, and then the next prompt's focus.
    await sleep(REFOCUS_MILLISECONDS);
    await executeCommand('workbench.action.focusStatusBar');
    await executeCommand('workbench.action.focusActiveEditorGroup');
    // A second click waits for the demo that the first is writing.
    const folder = await (finding ??= demoFolder(context).finally(() => (finding = undefined)));
    await executeCommand('setContext', `headstage.tried.${name}`, true);
    await executeCommand(step[0], vscode.Uri.file(join(folder, step[1])));
  }

  return vscode.Disposable.from(
    registerCommand('headstage.tryOnDemo', (name: string) => tryOnDemo(name).catch(showFailure)),
    registerCommand('headstage.getStarted', () =>
      executeCommand('workbench.action.openWalkthrough', `${context.extension.id}#start`),
    ),
  );
}
