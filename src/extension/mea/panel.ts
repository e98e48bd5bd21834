// One array view: passes its requests to a thread of its own, which then holds the spikes.
import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { ArrayTableName } from '../../analysis/arrays/tables';
import type { Detected } from '../../jobs/detectSpikes';
import {
  type ArrayContents,
  type ArrayToHost,
  type ArrayToView,
  DETECTED,
} from '../../model/arrayMessages';
import type { ArrayChoices } from '../../model/arrayMetrics';
import { CancelledError, InputError, toFailure } from '../../model/errors';
import { WorkerPool } from '../../workers/pool';
import type { Snapshot } from '../../workers/tasks';
import { showFailure, withoutLinks, withProgress } from '../notifications';
import type { RecordingEditors } from '../recordingEditors';
import { askWhereToSave, confirmSaved, saveFromView } from '../saving';
import type { Services } from '../services';
import { RequestSlots } from '../viewRequests';
import { loadPage } from '../webviewPage';

const TABLE_TITLES: Record<ArrayTableName, string> = {
  wells: 'Wells',
  electrodes: 'Electrodes',
  bursts: 'Bursts',
  'network-bursts': 'Network bursts',
  treatments: 'Treatments',
  spikes: 'Spikes',
};

interface Opened {
  snapshot: Snapshot;
  contents: ArrayContents;
}

export class ArrayPanel {
  private readonly pool = new WorkerPool({ threads: 1 });
  private readonly slots = new RequestSlots((answer) => this.post(answer));
  private opening: Promise<Opened>;
  private detection?: { key: string; result: Promise<Detected>; stop: AbortController };
  private hasAskedForRecording = false;
  private isDisposed = false;

  constructor(
    private readonly services: Services,
    private readonly traces: RecordingEditors,
    private readonly uri: vscode.Uri,
    private readonly panel: vscode.WebviewPanel,
  ) {
    this.opening = this.open();
    panel.webview.onDidReceiveMessage((message: ArrayToHost) =>
      this.receive(message).catch(showFailure),
    );
    panel.onDidDispose(() => {
      this.isDisposed = true;
      this.detection?.stop.abort();
      this.slots.cancelAll();
      void this.pool.close();
    });
    loadPage(panel.webview, services.context.extensionUri, 'mea');
  }

  private get path(): string {
    return this.uri.fsPath;
  }

  private post(message: ArrayToView): void {
    if (!this.isDisposed) void this.panel.webview.postMessage(message);
  }

  private open(): Promise<Opened> {
    const { path, pool } = this;
    const read = async (): Promise<Opened> => {
      if (this.uri.scheme !== 'file')
        throw new InputError(`${path}: not a file on disk. Save a copy and open that.`);
      const { snapshot } = await pool.run(
        'open',
        { path, options: this.services.openOptions },
        { subject: path },
      );
      const contents = await pool.run(
        'array',
        { snapshot, name: 'contents', query: {} },
        { subject: path },
      );
      return { snapshot, contents: contents as ArrayContents };
    };
    const opening = read();
    // The page is told of a failure once it is ready.
    opening.catch(() => undefined);
    return opening;
  }

  /** A page that was hidden loads again, and then shows the files as they are now. */
  private async postContents(): Promise<void> {
    try {
      const { snapshot } = await this.opening.catch(() => (this.opening = this.open()));
      const changed = await this.pool.run('refresh', { snapshot }, { subject: this.path });
      if (changed && changed.snapshot.filesStamp !== snapshot.filesStamp)
        this.opening = this.open();
      const { contents } = await this.opening;
      this.post({ type: 'contents', contents });
      if (contents.missingLink) this.offerToLocate(contents.missingLink).catch(showFailure);
    } catch (error) {
      this.post({ type: 'unreadable', failure: toFailure(error) });
    }
  }

  private async receive(message: ArrayToHost): Promise<unknown> {
    switch (message.type) {
      case 'ready':
        return this.postContents();
      case 'request':
        return this.slots.serve(message, async (signal) => {
          const { name, query } = message;
          const subject = await this.subjectFor((query as { choices?: ArrayChoices }).choices);
          return this.pool.run(
            'array',
            { ...subject, name, query },
            { subject: this.path, signal },
          );
        });
      case 'cancel':
        return this.slots.cancel(message.slot);
      case 'saveFile':
      case 'saveRows':
        return saveFromView(this.path, (await this.opening).snapshot.files, message);
      case 'saveTable':
        return this.saveTable(message.choices);
      case 'showTraces':
        return this.traces.reveal(this.path, message.place);
      case 'showUnits':
        return vscode.commands.executeCommand('headstage.openSorting', this.uri);
      case 'locateRecording':
        return this.locateRecording();
      case 'choosePlateMap': {
        const path = await this.pickFile('A table of wells and treatments');
        return path && this.post({ type: 'plateMap', path });
      }
    }
  }

  private async subjectFor(
    choices?: ArrayChoices,
  ): Promise<{ snapshot: Snapshot; detected?: Detected }> {
    const { snapshot, contents } = await this.opening;
    if (choices?.set !== DETECTED || !contents.detectable) return { snapshot };
    const { threshold, dropCoincident } = choices;
    const input = { snapshot, stream: contents.detectable, threshold, dropCoincident };
    const key = JSON.stringify([snapshot.filesStamp, threshold, dropCoincident]);
    if (this.detection?.key !== key) {
      this.detection?.stop.abort();
      const stop = new AbortController();
      const result = withProgress(`Detecting spikes in ${basename(this.path)}`, (watched) => {
        watched.signal.addEventListener('abort', () => {
          stop.abort();
          this.detection = undefined;
          this.post({ type: 'detectionCancelled' });
        });
        const options = { ...watched, signal: stop.signal, subject: this.path };
        return this.services.jobPool.run('arrayDetect', input, options);
      });
      this.detection = { key, result, stop };
    }
    const { result, stop } = this.detection;
    const detected = await result;
    if (stop.signal.aborted) throw new CancelledError();
    return { snapshot, detected };
  }

  private async saveTable(choices: ArrayChoices): Promise<void> {
    const items = Object.entries(TABLE_TITLES).map(([table, label]) => ({
      label,
      table: table as ArrayTableName,
    }));
    const { table } =
      (await vscode.window.showQuickPick(items, { title: 'Save which table?' })) ?? {};
    const out = table && (await askWhereToSave(this.path, 'csv', table));
    if (!table || !out) return;
    const input = { ...(await this.subjectFor(choices)), choices, table, out };
    await withProgress(`Saving ${basename(out)}`, (watched) =>
      this.pool.run('arraySave', input, { ...watched, subject: out, writes: true }),
    );
    confirmSaved(out);
  }

  private async pickFile(title: string): Promise<string | undefined> {
    const defaultUri = vscode.Uri.joinPath(this.uri, '..');
    return (await vscode.window.showOpenDialog({ title, defaultUri }))?.[0].fsPath;
  }

  private async offerToLocate(name: string): Promise<void> {
    if (this.hasAskedForRecording) return;
    this.hasAskedForRecording = true;
    const question = `${name} is not beside ${basename(this.path)}. Has it moved?`;
    if (await vscode.window.showWarningMessage(withoutLinks(question), 'Locate It…'))
      await this.locateRecording();
  }

  private async locateRecording(): Promise<void> {
    const recording = await this.pickFile('The recording that these results were made from');
    if (!recording) return;
    const options = { path: this.path, recording, sidecarFolder: this.services.sidecarFolder };
    await this.pool.run(
      'job',
      { name: 'link-recording', options },
      { subject: recording, writes: true },
    );
    this.opening = this.open();
    await this.postContents();
  }
}
