// Logs what is opened and looked at while a paper's log is on, and shows that it is.
import * as vscode from 'vscode';
import { activeHeading, type Heading, note, projectAround, type Use } from '../../jobs/bundle/log';
import type { JobRunner } from '../jobs/runner';
import { showFailure, withoutIcons } from '../notifications';
import { uses } from './uses';

/** A window is logged once the user rests on it, and not each one passed while scrolling. */
const REST_MILLISECONDS = 1000;

export class PaperLog implements vscode.Disposable {
  private readonly badge = vscode.window.createStatusBarItem(
    'headstage.paper',
    vscode.StatusBarAlignment.Left,
  );
  private readonly resting = new Map<string, { timer: NodeJS.Timeout; write: () => void }>();
  private readonly listeners: vscode.Disposable;
  private readonly logged = new Set<string>();
  private heading?: Heading;

  constructor(runner: JobRunner) {
    const watcher = vscode.workspace.createFileSystemWatcher('**/.headstage/bundle-active.json');
    const refresh = (): void => this.refresh();
    this.badge.command = 'headstage.bundleStop';
    this.badge.tooltip = 'Headstage logs files and jobs for this paper. Click to stop.';
    this.listeners = vscode.Disposable.from(
      watcher,
      watcher.onDidCreate(refresh),
      watcher.onDidChange(refresh),
      watcher.onDidDelete(refresh),
      runner.onDidStart(({ job }) => job.name.startsWith('bundle') && this.flush()),
      runner.onDidFinish(({ job }) => {
        if (job.name === 'bundle revise') this.logged.clear();
        this.refresh();
      }),
      uses.event((use) => this.rest(use)),
      vscode.window.tabGroups.onDidChangeTabs(() => this.noteActiveTab()),
    );
    this.refresh();
  }

  dispose(): void {
    this.flush();
    this.listeners.dispose();
    this.badge.dispose();
  }

  private get project(): string | undefined {
    const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
    return folder && projectAround(folder);
  }

  private refresh(): void {
    try {
      this.heading = this.project ? activeHeading(this.project) : undefined;
    } catch (error) {
      this.heading = undefined;
      showFailure(error);
    }
    void vscode.commands.executeCommand('setContext', 'headstage.isLogging', !!this.heading);
    if (!this.heading) return this.badge.hide();
    this.badge.text = `$(record) ${withoutIcons(`${this.heading.paper}: ${this.heading.analysis}`)}`;
    this.badge.show();
    this.noteActiveTab();
  }

  private noteActiveTab(): void {
    const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
    if (input instanceof vscode.TabInputCustom && input.viewType.startsWith('headstage.')) {
      this.write({ path: input.uri.fsPath }, this.heading);
    }
  }

  private rest(use: Use): void {
    const { heading } = this;
    if (!heading) return;
    const key = `${use.path} ${use.stream}`;
    const write = (): void => {
      this.resting.delete(key);
      this.write(use, heading);
    };
    clearTimeout(this.resting.get(key)?.timer);
    this.resting.set(key, { write, timer: setTimeout(write, REST_MILLISECONDS) });
  }

  private flush(): void {
    for (const { timer, write } of this.resting.values()) {
      clearTimeout(timer);
      write();
    }
  }

  private write(use: Use, heading?: Heading): void {
    const key = JSON.stringify([heading, use]);
    if (!heading || !this.project || this.logged.has(key)) return;
    this.logged.add(key);
    try {
      note(this.project, { use }, heading);
    } catch (error) {
      showFailure(error);
    }
  }
}
