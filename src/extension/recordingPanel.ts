// One open editor: passes its view's requests to the workers, and watches its files.
import { basename } from 'node:path';
import * as vscode from 'vscode';
import { InputError, toFailure } from '../model/errors';
import { FLAT_VIEW_TYPE } from '../model/flat';
import type { QueryOf, RequestName } from '../model/traceRequests';
import type { Place, ToHost, ToView } from '../model/viewMessages';
import { laterStampOf, withFolders } from '../workers/stamps';
import type { Opened } from '../workers/tasks';
import { onDidChangeOverlays, type Overlay, overlayOn, sortedLayoutOf } from './clusters/overlays';
import { showFailure } from './notifications';
import { selections } from './probe/selections';
import { saveCsv, savePng } from './saving';
import type { Services } from './services';
import { uses } from './sharing/uses';
import { cursors } from './timeCursor';
import { RequestSlots } from './viewRequests';
import { loadPage } from './webviewPage';

/** Polled, since file watchers miss network drives and files outside the workspace. */
const POLL_MILLISECONDS = 1000;
/** An unreadable file may be one that is still being copied. Retries use little of a worker. */
const RETRY_MILLISECONDS = 2000;
const RETRY_COST_FACTOR = 10;

function regionsOf(opened?: Opened): string {
  const ids = opened?.info.streams.map(({ channels }) => channels.map((each) => each.region?.id));
  return JSON.stringify([ids, opened?.info.warnings]);
}

export class RecordingPanel {
  private opened?: Opened;
  private status?: ToView;
  private readonly slots = new RequestSlots((answer) => this.post(answer));
  private timer?: NodeJS.Timeout;
  private isDisposed = false;
  private isReady = false;
  private place?: Place;
  private readonly listener = selections.event(({ recording, stream, channels, sender }) => {
    // Two trace editors of one recording stay free to show other channels.
    if (sender instanceof RecordingPanel || recording !== this.opened?.info.files[0]) return;
    this.post({ type: 'select', selection: { stream, channels } });
  });
  private readonly cursorListener = cursors.event(({ files, clock, seconds, sender }) => {
    if (sender instanceof RecordingPanel || !this.opened?.info.files.includes(files[0])) return;
    this.post({ type: 'cursor', clock, seconds });
  });

  private overlay?: Overlay;
  private readonly overlayListener = onDidChangeOverlays(() => this.followUnits());

  constructor(
    private readonly services: Services,
    readonly uri: vscode.Uri,
    private readonly panel: vscode.WebviewPanel,
  ) {
    // The header is read while the page loads.
    void this.poll();
    loadPage(panel.webview, services.context.extensionUri, 'traces');
    panel.webview.onDidReceiveMessage((message: ToHost) =>
      this.receive(message).catch(showFailure),
    );
    panel.onDidChangeViewState(() => {
      if (panel.visible) return;
      this.isReady = false;
      this.slots.cancelAll();
    });
  }

  get isActive(): boolean {
    return this.panel.active;
  }

  shows(files: string[]): boolean {
    return this.panel.visible && files.includes(this.opened?.info.files[0] ?? '');
  }

  post(message: ToView): void {
    if (!this.isDisposed) void this.panel.webview.postMessage(message);
  }

  /** Waits for the page, and for the recording, if either is still loading. */
  reveal(place = this.place): void {
    const canShow = this.isReady && this.opened !== undefined;
    if (place && canShow) this.post({ type: 'reveal', place });
    this.place = canShow ? undefined : place;
  }

  dispose(): void {
    this.isDisposed = true;
    clearTimeout(this.timer);
    this.listener.dispose();
    this.cursorListener.dispose();
    this.overlayListener.dispose();
    this.slots.cancelAll();
  }

  private followUnits(): void {
    const before = this.overlay;
    this.overlay = overlayOn(this.opened?.info.files[0] ?? '');
    if (this.overlay !== before) this.post({ type: 'units', hasUnits: this.overlay !== undefined });
  }

  private postStatus(): void {
    if (this.status) this.post(this.status);
    this.overlay = undefined;
    this.followUnits();
    this.reveal();
  }

  private async receive(message: ToHost): Promise<void> {
    const snapshot = this.opened?.snapshot;
    switch (message.type) {
      case 'ready':
        this.isReady = true;
        return this.postStatus();
      case 'request':
        return this.serve(message);
      case 'select': {
        const recording = this.opened?.info.files[0] ?? '';
        return selections.fire({ ...message.selection, recording, sender: this });
      }
      case 'cursor':
        return cursors.fire({ ...message, files: this.opened?.info.files ?? [], sender: this });
      case 'cancel':
        return this.slots.cancel(message.slot);
      case 'savePng':
        return snapshot && savePng(snapshot, message.bytes);
      case 'saveCsv':
        return snapshot && saveCsv(this.services, snapshot, message.window);
      case 'describeAsFlat':
        await vscode.commands.executeCommand('vscode.openWith', this.uri, FLAT_VIEW_TYPE);
        return void this.panel.dispose();
    }
  }

  private async serve(request: ToHost & { type: 'request' }): Promise<void> {
    if (!this.opened) return;
    const [{ snapshot }, { name, query }, { pool, cache }] = [this.opened, request, this.services];
    if (name === 'frame' || name === 'image') {
      const { stream, channels, startSeconds, endSeconds } = query as QueryOf<'frame'>;
      uses.fire({ path: this.uri.fsPath, stream, channels, seconds: [startSeconds, endSeconds] });
    }
    await this.slots.serve(request, async (signal) => {
      const options = { subject: snapshot.path, signal };
      const { document, units } = this.overlay ?? {};
      const answer = await (name === 'overlay' || name === 'nextSpike'
        ? (document?.ask(name, { ...query, units } as never, options) ?? null)
        : pool.run(
            'request',
            { snapshot, cache, name, query: query as QueryOf<RequestName> },
            options,
          ));
      signal.throwIfAborted();
      return answer;
    });
  }

  private async poll(): Promise<void> {
    const startedAt = Date.now();
    if (this.panel.visible || !this.status) await this.look();
    if (this.isDisposed) return;
    const retryMilliseconds = RETRY_MILLISECONDS + RETRY_COST_FACTOR * (Date.now() - startedAt);
    const wait = this.opened ? POLL_MILLISECONDS : retryMilliseconds;
    this.timer = setTimeout(() => void this.poll(), wait);
  }

  private async look(): Promise<void> {
    const before = this.opened?.snapshot;
    const regionsBefore = regionsOf(this.opened);
    try {
      const opened = await this.openOrRefresh();
      if (!opened) return;
      this.opened = opened;
      // A new neighbour in the folder changes the stamp and nothing that is shown.
      const isSame =
        opened.snapshot.filesStamp === before?.filesStamp && regionsOf(opened) === regionsBefore;
      if (isSame && opened.snapshot.tail.samples === before.tail.samples) return;
      this.status = { type: 'recording', title: basename(this.uri.fsPath), info: opened.info };
    } catch (error) {
      this.opened = undefined;
      const status: ToView = { type: 'unreadable', failure: toFailure(error) };
      if (JSON.stringify(status) === JSON.stringify(this.status)) return;
      this.status = status;
    }
    this.postStatus();
  }

  private async openOrRefresh(): Promise<Opened | undefined> {
    const { pool, openOptions } = this.services;
    const path = this.uri.fsPath;
    if (this.uri.scheme !== 'file') {
      throw new InputError(
        `${this.uri.toString(true)}: not a file on disk. Save a copy and open that.`,
      );
    }
    const snapshot = this.opened?.snapshot;
    if (!snapshot || snapshot.options.singleFile !== openOptions.singleFile) {
      const options = { ...openOptions, layout: sortedLayoutOf(path) ?? snapshot?.options.layout };
      return pool.run('open', { path, options }, { subject: path });
    }
    const isUnchanged = (await laterStampOf(withFolders(snapshot.files))) === snapshot.stamp;
    return isUnchanged ? undefined : pool.run('refresh', { snapshot }, { subject: path });
  }
}
