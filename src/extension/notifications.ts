import * as vscode from 'vscode';
import { CancelledError, messageOf } from '../model/errors';
import { type Progress, progressNarrator } from '../model/progress';

/** Notifications turn [text](command:...) into a link, and messages quote names from files. */
export function withoutLinks(text: string): string {
  return text.replaceAll('](', ']\u200b(');
}

/** Quick picks and the status bar draw $(name) as an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll('$(', '\\$(');
}

export function showFailure(error: unknown): void {
  if (error instanceof CancelledError) return;
  void vscode.window.showErrorMessage(withoutLinks(messageOf(error)));
}

/** Offers texts from a file. */
export async function pickText(
  texts: string[],
  options: vscode.QuickPickOptions,
): Promise<string | undefined> {
  const rows = texts.map((text) => ({ label: withoutIcons(text), text }));
  return (await vscode.window.showQuickPick(rows, options))?.text;
}

export interface Watched {
  signal: AbortSignal;
  onProgress: (progress: Progress) => void;
}

/** Runs work behind a progress notification with a Cancel button. */
export async function withProgress<T>(
  title: string,
  work: (watched: Watched) => Promise<T>,
): Promise<T> {
  const location = vscode.ProgressLocation.Notification;
  const options = { location, title: withoutLinks(title), cancellable: true };
  return vscode.window.withProgress(options, (bar, token) => {
    const cancellation = new AbortController();
    token.onCancellationRequested(() => cancellation.abort());
    const narrate = progressNarrator();
    let shown = 0;
    return work({
      signal: cancellation.signal,
      onProgress(progress) {
        const message = withoutLinks(narrate(progress));
        bar.report({ increment: 100 * (progress.fraction - shown), message });
        shown = progress.fraction;
      },
    });
  });
}
