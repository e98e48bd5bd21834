// The side bar's list of batches. It keeps no state of its own: each batch's folder has it all.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as vscode from 'vscode';
import type { Outcome } from '../../jobs/job';
import {
  BATCH_FILE,
  type BatchRow,
  type BatchState,
  type BatchStatus,
  isActive,
  tallyOf,
} from '../../model/batch';
import { messageOf } from '../../model/errors';
import type { JobRunner } from '../jobs/runner';
import { showFailure } from '../notifications';
import type { Services } from '../services';

const REMEMBERED = 'headstage.batches';
const MAX_BATCHES = 100;
/** Clusters ask that Slurm is not polled more often. */
const POLL_MILLISECONDS = 15_000;
const SETTLE_MILLISECONDS = 1000;
const ICONS: Record<BatchState, string> = {
  waiting: 'circle-outline',
  queued: 'watch',
  running: 'sync',
  done: 'check',
  failed: 'error',
  cancelled: 'circle-slash',
};

type Row =
  { folder: string; status?: BatchStatus; fault?: string } | { item: BatchRow } | { log: string };

const opening = (path: string): vscode.Command => ({
  title: 'Open',
  command: 'vscode.open',
  arguments: [vscode.Uri.file(path)],
});
const isBusy = (status?: BatchStatus): boolean =>
  status?.items.some(({ state }) => isActive(state)) ?? false;

export class BatchView implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly listeners: vscode.Disposable;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly services: Services,
    runner: JobRunner,
  ) {
    const watcher = vscode.workspace.createFileSystemWatcher(`**/${BATCH_FILE}`);
    const soon = (): void => this.refreshIn(SETTLE_MILLISECONDS);
    const { commands } = vscode;
    this.listeners = vscode.Disposable.from(
      watcher,
      watcher.onDidCreate(soon),
      watcher.onDidChange(soon),
      vscode.window.registerTreeDataProvider('headstage.batches', this),
      runner.onDidStart(({ job, options, ended }) => {
        if (job.name !== 'batch') return;
        this.remember(String(options.out));
        soon();
        ended.then(soon, soon);
      }),
      commands.registerCommand('headstage.refreshBatches', () => this.refreshIn(0)),
      commands.registerCommand('headstage.cancelBatchRow', ({ folder }: { folder: string }) =>
        this.ask('batch-cancel', folder).then(soon, showFailure),
      ),
      commands.registerCommand('headstage.openBatchSummary', ({ folder }: { folder: string }) =>
        commands.executeCommand('vscode.open', vscode.Uri.file(join(folder, 'summary.csv'))),
      ),
    );
  }

  async getChildren(row?: Row): Promise<Row[]> {
    if (row && 'item' in row) return row.item.logs.map((log) => ({ log }));
    if (row) return 'folder' in row ? (row.status?.items.map((item) => ({ item })) ?? []) : [];
    const found = await vscode.workspace.findFiles(`**/${BATCH_FILE}`, undefined, MAX_BATCHES);
    const folders = new Set([...this.remembered, ...found.map(({ fsPath }) => dirname(fsPath))]);
    const rows: Row[] = [];
    for (const folder of [...folders].filter((each) => existsSync(join(each, BATCH_FILE)))) {
      try {
        const status = await this.ask('batch-status', folder);
        if (isBusy(status)) this.refreshIn(POLL_MILLISECONDS);
        rows.push({ folder, status });
      } catch (error) {
        rows.push({ folder, fault: messageOf(error) });
      }
    }
    return rows;
  }

  getTreeItem(row: Row): vscode.TreeItem {
    const { Collapsed, Expanded, None } = vscode.TreeItemCollapsibleState;
    if ('log' in row)
      return {
        label: basename(row.log),
        iconPath: new vscode.ThemeIcon('output'),
        command: opening(row.log),
      };
    if ('item' in row) {
      const { path, state, outcome, note, logs } = row.item;
      return {
        label: basename(path),
        description: [state, outcome, state !== 'cancelled' && note].filter(Boolean).join(', '),
        tooltip: `${path}\n${note}`.trim(),
        iconPath: new vscode.ThemeIcon(
          outcome === 'FAIL' || outcome === 'WARNING' ? 'warning' : ICONS[state],
        ),
        collapsibleState: logs.length > 0 ? Collapsed : None,
      };
    }
    const { folder, status, fault } = row;
    return {
      id: folder,
      label: basename(folder),
      description: status ? `${status.job}: ${tallyOf(status)}` : fault,
      tooltip: fault ?? folder,
      contextValue: isBusy(status) ? 'busyBatch' : 'batch',
      collapsibleState: status ? Expanded : None,
    };
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.listeners.dispose();
    this.changed.dispose();
  }

  private get remembered(): string[] {
    return this.services.context.workspaceState.get<string[]>(REMEMBERED, []);
  }

  /** A batch's folder is often on a scratch disk, outside the workspace. */
  private remember(folder: string): void {
    void this.services.context.workspaceState.update(
      REMEMBERED,
      [...new Set([folder, ...this.remembered])].slice(0, MAX_BATCHES),
    );
  }

  /** In the views' pool, since a local batch may keep every job thread busy. */
  private async ask(name: string, path: string): Promise<BatchStatus> {
    const outcome = await this.services.pool.run(
      'job',
      { name, options: { path } },
      { subject: path },
    );
    return (outcome as Outcome<BatchStatus>).result;
  }

  private refreshIn(milliseconds: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.changed.fire(undefined), milliseconds);
  }
}
