// The form. The text document is the only state, so saving and undoing are VS Code's own.
import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import type { FormField, FromForm, ToForm } from '../../model/descriptionMessages';
import { InputError, messageOf } from '../../model/errors';
import { changeForEntry, formOf } from '../../session/description/form';
import { copySummary, pendingStubs, sessionNameOf } from '../../session/description/stubs';
import { sessionOf } from '../../session/description/surroundings';
import { pickText } from '../notifications';
import type { DescriptionChanges } from './changes';
import { editFor } from './documents';

/** A list gains the name that is picked; any other field takes it. */
async function pickFor({ label, kind, text, suggestions }: FormField): Promise<string | undefined> {
  const names = kind === 'names' ? text.split(', ').filter((name) => name !== '') : [];
  const choices = suggestions.filter((name) => !names.includes(name));
  const picked = await pickText(choices, { title: label });
  return picked && [...names, picked].join(', ');
}

export class FormPanel {
  private queue = Promise.resolve();
  /** Counts changes after which a button's path may mean another task or device. */
  private revision = 0;
  private isEntering = false;

  constructor(
    private readonly document: vscode.TextDocument,
    private readonly panel: vscode.WebviewPanel,
    changes: DescriptionChanges,
  ) {
    const subscriptions = vscode.Disposable.from(
      panel.webview.onDidReceiveMessage((message: FromForm) => {
        this.queue = this.queue
          .then(() => this.receive(message))
          .catch((error) => this.post({ type: 'refused', message: messageOf(error) }));
      }),
      vscode.workspace.onDidChangeTextDocument((event) => {
        if (event.document !== document || event.contentChanges.length === 0) return;
        if (!this.isEntering) this.revision++;
        this.show();
      }),
      changes.onStale((stale) => stale === document && this.show()),
    );
    panel.onDidDispose(() => void subscriptions.dispose());
  }

  private post(message: ToForm): void {
    void this.panel.webview.postMessage(message);
  }

  private show(): void {
    const path = this.document.uri.fsPath;
    const session = sessionOf(path);
    const name = session === undefined ? undefined : sessionNameOf(session);
    const form = formOf(this.document.getText(), path);
    const stubs = session === undefined ? [] : pendingStubs(session);
    if (name || stubs.length > 0) form.copyStatus = copySummary(stubs);
    const title = name ? `${name.subject}, ${name.date}, ${name.number}` : basename(dirname(path));
    this.post({ type: 'form', title, form, revision: this.revision });
  }

  private async receive(message: FromForm): Promise<void> {
    const { document } = this;
    if (message.type === 'ready') return this.show();
    if (message.type === 'showText') {
      const selection = new vscode.Range(message.line - 1, 0, message.line - 1, 0);
      await vscode.window.showTextDocument(document, {
        selection,
        viewColumn: vscode.ViewColumn.Beside,
      });
      return;
    }
    const text = message.type === 'pick' ? await pickFor(message.field) : undefined;
    if (message.type === 'pick' && text === undefined) return;
    if (message.revision !== this.revision) {
      throw new InputError('The file changed just before that, so it was not done. Try again.');
    }
    const change =
      message.type === 'change'
        ? message.change
        : changeForEntry(document.getText(), {
            ...message.field,
            text: text ?? message.field.text,
          });
    if (!change) return;
    const edit = editFor(document, change);
    this.isEntering = message.type !== 'change';
    const isApplied = await vscode.workspace.applyEdit(edit);
    this.isEntering = false;
    if (!isApplied) throw new InputError('The file could not be changed. It may be read-only.');
  }
}
