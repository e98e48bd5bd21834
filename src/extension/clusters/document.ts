// An open sorting. It keeps the unsaved edits, and a thread of its own holds the spikes.
import { randomUUID } from 'node:crypto';
import { homedir } from 'node:os';
import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import type { ClustersToView } from '../../model/clusterMessages';
import type { EditRequest } from '../../model/clusterRequests';
import { CancelledError, InputError, messageOf, toFailure } from '../../model/errors';
import type { SortingOptions } from '../../model/sorting';
import { type Unsaved } from '../../model/sortingBackup';
import { type Basis, isSameBasis, reversed, type Step, withStep } from '../../model/sortingEdits';
import type { SortingEvents } from '../../model/sortingEvents';
import type { SessionRequests } from '../../workers/clusterTasks';
import { WorkerPool } from '../../workers/pool';
import { showFailure, withoutLinks } from '../notifications';
import type { Services } from '../services';
import { keepAsLog } from './unsaved';

/** Polled, since file watchers miss network drives. It also keeps the thread from ending. */
const POLL_MILLISECONDS = 2000;

type Name = keyof SessionRequests;
type Query<N extends Name> = Parameters<SessionRequests[N]>[0];
type Answer<N extends Name> = Awaited<ReturnType<SessionRequests[N]>>;
type Status = Extract<ClustersToView, { type: 'table' | 'unreadable' }>;

interface CallOptions {
  signal?: AbortSignal;
  events?: SortingEvents;
}

export class ClusterDocument implements vscode.CustomDocument {
  status?: Status;
  context?: Answer<'context'>;
  private readonly statusChange = new vscode.EventEmitter<Status>();
  readonly onDidChangeStatus = this.statusChange.event;
  private readonly pool = new WorkerPool({ threads: 1 });
  private generation = randomUUID();
  /** Changes when the edits so far stop meaning anything, so that undoing them does nothing. */
  private history = 0;
  private unsaved: Unsaved;
  private reportedChange?: Basis;
  private queue: Promise<unknown> = Promise.resolve();
  private timer?: NodeJS.Timeout;
  private isDisposed = false;

  constructor(
    readonly uri: vscode.Uri,
    private readonly services: Services,
    private readonly onEdit: (event: vscode.CustomDocumentEditEvent<ClusterDocument>) => void,
    restored: Unsaved = { steps: [] },
  ) {
    this.unsaved = restored;
  }

  /** Restored edits join VS Code's undo stack, once it has an editor for them. */
  start(): void {
    void this.inTurn(async () => {
      await this.load();
      for (const step of this.unsaved.steps) this.announce(step);
    });
    void this.poll();
  }

  dispose(): void {
    this.isDisposed = true;
    clearTimeout(this.timer);
    this.statusChange.dispose();
    // A save that is under way must finish.
    void this.inTurn(() => this.pool.close());
  }

  ask<N extends Name>(name: N, query: Query<N>, options: CallOptions = {}): Promise<Answer<N>> {
    return this.inTurn(() => this.call(name, query, options));
  }

  edit(request: EditRequest): Promise<void> {
    return this.inTurn(async () => {
      const step = await this.call('edit', request);
      this.unsaved = { ...this.unsaved, steps: withStep(this.unsaved.steps, step) };
      this.announce(step);
      await this.publish(
        step.edit.into.length > 0 ? step.edit.into.map(({ id }) => id) : undefined,
      );
    });
  }

  /** Remembered for this workspace, since the sorting's own files are the sorter's. */
  async changeOptions(changes: SortingOptions): Promise<void> {
    const before = this.chosenOptions;
    const { workspaceState } = this.services.context;
    await workspaceState.update(this.optionsKey, { ...before, ...changes });
    await this.inTurn(async () => {
      await this.load();
      if (this.status?.type !== 'unreadable') return;
      showFailure(new InputError(this.status.failure.message));
      await workspaceState.update(this.optionsKey, before);
      await this.load();
    });
  }

  /** Reads the files again, and keeps the unsaved edits. */
  retry(): Promise<void> {
    return this.inTurn(() => this.load());
  }

  snapshot(): Promise<Unsaved> {
    return this.inTurn(() => Promise.resolve(this.unsaved));
  }

  revert(): Promise<void> {
    return this.inTurn(() => this.startAfresh());
  }

  async save(folder?: string): Promise<void> {
    const attempt = (overwrite: boolean): Promise<boolean> =>
      this.inTurn(async () => {
        const { basis, steps } = this.unsaved;
        if (steps.length === 0 && !folder) return true;
        if (!basis)
          throw new InputError(`${this.uri.fsPath}: it is not open, so it cannot be saved.`);
        const saved = await this.call('save', { basis, overwrite, folder });
        if (saved && !folder) this.unsaved = { basis: saved, steps: [] };
        return saved !== null;
      });
    if (await attempt(folder !== undefined)) return;
    const question = `Another program has saved ${this.name} since you opened it.`;
    const detail =
      'Overwrite saves your units instead, and keeps a copy of the files that it replaces.';
    const choice = await vscode.window.showWarningMessage(
      question,
      { modal: true, detail },
      'Overwrite',
    );
    if (!choice || !(await attempt(true)))
      throw new InputError(`${question} Your edits are not saved.`);
  }

  private get name(): string {
    return this.status?.type === 'table'
      ? this.status.table.name
      : basename(dirname(this.uri.fsPath));
  }

  private get optionsKey(): string {
    return `sorting ${this.uri.fsPath}`;
  }

  get chosenOptions(): SortingOptions {
    return this.services.context.workspaceState.get(this.optionsKey, {});
  }

  /** One at a time and in order, so that every call sees the edits made before it. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async call<N extends Name>(
    name: N,
    query: Query<N>,
    { signal, events }: CallOptions = {},
  ): Promise<Answer<N>> {
    const file = this.uri.fsPath;
    const options = { ...this.chosenOptions, sidecarFolder: this.services.sidecarFolder };
    const address = { file, options, generation: this.generation };
    const steps = this.unsaved.steps.map(({ key, edit }) => ({ key, edit }));
    // Reading a large sorting from a slow drive gives no sign of life, and is no stall.
    const how = { subject: file, signal, writes: true };
    return (await this.pool.run(
      'cluster',
      { address, steps, name, query, events },
      how,
    )) as Answer<N>;
  }

  private show(status: Status): void {
    this.status = status;
    if (!this.isDisposed) this.statusChange.fire(status);
  }

  private async publish(select?: number[]): Promise<void> {
    this.show({ type: 'table', table: await this.call('table', {}), select });
  }

  private announce(step: Step): void {
    const { history } = this;
    const take = (taken: Step): Promise<void> =>
      this.inTurn(async () => {
        if (history !== this.history) return;
        const before = this.unsaved;
        this.unsaved = { ...before, steps: withStep(before.steps, taken) };
        const { into, labels } = taken.edit;
        try {
          await this.publish(
            into.length > 0 ? into.map(({ id }) => id) : labels.map(({ unit }) => unit),
          );
        } catch (error) {
          // An undo from the menu can overtake an edit. A step that does not fit must not be kept.
          this.unsaved = before;
          throw error;
        }
      });
    this.onEdit({
      document: this,
      label: step.edit.action,
      undo: () => take(reversed(step)),
      redo: () => take(step),
    });
  }

  private startAfresh(): Promise<void> {
    this.unsaved = { steps: [] };
    this.history++;
    return this.load();
  }

  private async load(): Promise<void> {
    this.generation = randomUUID();
    const wanted = this.unsaved;
    try {
      if (this.uri.scheme !== 'file') {
        throw new InputError(
          `${this.uri.toString(true)}: not a file on disk. Save a copy and open that.`,
        );
      }
      this.unsaved = { steps: [] };
      this.context = await this.call('context', {});
      if (wanted.steps.length > 0) await this.reapply(wanted);
      await this.publish();
      // After the table, which does not wait for the files' digests.
      this.unsaved.basis ??= (await this.call('watch', {})).basis;
    } catch (error) {
      this.unsaved = wanted;
      if (!(error instanceof CancelledError))
        this.show({ type: 'unreadable', failure: toFailure(error) });
    }
  }

  /** Edits that the files no longer fit are kept as a log, never dropped. */
  private async reapply(wanted: Unsaved): Promise<void> {
    const { basis } = await this.call('watch', {});
    const isSameSpikes =
      wanted.basis?.times === basis.times && wanted.basis.assignment === basis.assignment;
    if (isSameSpikes) {
      this.unsaved = wanted;
      return;
    }
    this.history++;
    const path = keepAsLog(this.uri.fsPath, homedir(), wanted);
    void vscode.window.showWarningMessage(
      withoutLinks(
        `${this.name} has changed on disk, so your unsaved edits no longer fit. They are kept in ${path}.`,
      ),
    );
  }

  private async poll(): Promise<void> {
    await this.inTurn(() => this.look()).catch((error: unknown) => {
      if (!(error instanceof CancelledError)) console.warn(messageOf(error));
    });
    if (!this.isDisposed) this.timer = setTimeout(() => void this.poll(), POLL_MILLISECONDS);
  }

  private async look(): Promise<void> {
    const { basis, steps } = this.unsaved;
    if (!basis || this.status?.type !== 'table') return;
    const { onDisk, hasNewColumns } = await this.call('watch', {});
    if (hasNewColumns) await this.publish();
    if (isSameBasis(basis, onDisk)) return;
    if (steps.length === 0) return this.startAfresh();
    if (this.reportedChange && isSameBasis(this.reportedChange, onDisk)) return;
    this.reportedChange = onDisk;
    void this.offerToReload();
  }

  private async offerToReload(): Promise<void> {
    const message = withoutLinks(
      `Another program has saved ${this.name}, and you have unsaved edits.`,
    );
    const reload = 'Discard Mine and Reload';
    if ((await vscode.window.showWarningMessage(message, 'Keep Mine', reload)) !== reload) return;
    // Reverting acts on the active editor.
    await vscode.commands.executeCommand('headstage.openSorting', this.uri);
    await vscode.commands.executeCommand('workbench.action.files.revert');
  }
}
