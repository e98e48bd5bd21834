// Shows what a job that was run from the palette came to.
import * as vscode from 'vscode';
import type { Problem } from '../../model/problems';
import { plural } from '../../model/text';
import { isDescription } from '../description/files';
import { withoutLinks } from '../notifications';
import type { Finished } from './runner';

const MAX_NOTIFICATION_LINES = 3;

const SEVERITIES = {
  error: vscode.DiagnosticSeverity.Error,
  warning: vscode.DiagnosticSeverity.Warning,
  info: vscode.DiagnosticSeverity.Information,
};

function isCheckedLive(uri: vscode.Uri): boolean {
  return vscode.workspace.textDocuments.some(
    (open) => open.uri.fsPath === uri.fsPath && isDescription(open),
  );
}

/** The latest problems of each job and subject. Running it again replaces them. */
export class JobProblems implements vscode.Disposable {
  private readonly collection = vscode.languages.createDiagnosticCollection('headstage-jobs');
  private readonly byRun = new Map<string, Problem[]>();
  private readonly opening = vscode.workspace.onDidOpenTextDocument((document) => {
    if (isDescription(document)) this.collection.delete(document.uri);
  });
  // Once a file is edited, its old line numbers mean nothing.
  private readonly listener = vscode.workspace.onDidChangeTextDocument(
    ({ document, contentChanges }) => {
      if (contentChanges.length === 0 || !this.collection.has(document.uri)) return;
      for (const [run, problems] of this.byRun) {
        this.byRun.set(
          run,
          problems.filter(({ file }) => file !== document.uri.fsPath),
        );
      }
      this.collection.delete(document.uri);
    },
  );

  set(run: string, problems: Problem[]): void {
    this.byRun.set(run, problems);
    this.collection.clear();
    for (const { file, line, column, severity, message } of [...this.byRun.values()].flat()) {
      const uri = vscode.Uri.file(file);
      // An open file may already show the same problem, from its editor or from another job.
      const isShown = vscode.languages
        .getDiagnostics(uri)
        .some((shown) => shown.message === message && shown.range.start.line === line - 1);
      if (isShown || isCheckedLive(uri)) continue;
      const place = new vscode.Range(line - 1, column - 1, line - 1, column);
      const diagnostic = new vscode.Diagnostic(place, message, SEVERITIES[severity]);
      diagnostic.source = 'Headstage';
      this.collection.set(uri, [...(this.collection.get(uri) ?? []), diagnostic]);
    }
  }

  dispose(): void {
    this.opening.dispose();
    this.listener.dispose();
    this.collection.dispose();
  }
}

export async function openOutput(path: string): Promise<void> {
  const uri = vscode.Uri.file(path);
  // These endings are too common to open as recordings on a click.
  if (/\.(bin|dat)$/i.test(path))
    return vscode.commands.executeCommand('vscode.openWith', uri, 'headstage.recording');
  const isFolder = (await vscode.workspace.fs.stat(uri)).type & vscode.FileType.Directory;
  if (!isFolder) return vscode.commands.executeCommand('vscode.open', uri);
  if (vscode.workspace.getWorkspaceFolder(uri))
    return vscode.commands.executeCommand('revealInExplorer', uri);
  return vscode.commands.executeCommand('vscode.openFolder', uri, { forceNewWindow: true });
}

/** A result that is the job's whole point opens as a document; a short one is a notification. */
export async function announce(
  { job, outcome }: Finished,
  log: vscode.OutputChannel,
): Promise<void> {
  const { text, warnings, outputs = [], problems = [], checkFailed } = outcome;
  const lines = text.trimEnd().split('\n');
  const isDocument = !job.writes && lines.length > MAX_NOTIFICATION_LINES;
  if (isDocument)
    await vscode.window.showTextDocument(
      await vscode.workspace.openTextDocument({ content: text }),
    );
  if (isDocument && warnings.length === 0) return;

  const summary = isDocument
    ? []
    : lines.slice(0, MAX_NOTIFICATION_LINES).map((line) => line.trim());
  if (summary.length > 0 && lines.length > summary.length) summary.push('…');
  if (warnings.length > 0) summary.push(`Warning: ${warnings[0]}`);
  if (warnings.length > 1)
    summary.push(`The log has ${plural(warnings.length - 1, 'more warning')}.`);
  const actions = new Map<string, () => unknown>();
  if (outputs.length > 0) actions.set('Open', () => openOutput(outputs[0]));
  if (problems.length > 0)
    actions.set('Show Problems', () =>
      vscode.commands.executeCommand('workbench.actions.view.problems'),
    );
  actions.set('Show Log', () => log.show());
  const message = withoutLinks(summary.join(' '));
  const chosen = await (checkFailed || warnings.length > 0
    ? vscode.window.showWarningMessage(message, ...actions.keys())
    : vscode.window.showInformationMessage(message, ...actions.keys()));
  await actions.get(chosen ?? '')?.();
}
