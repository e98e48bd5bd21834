// One open session view: has a worker run `qc`, and acts on what the view asks for.
import { stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import * as vscode from 'vscode';
import type { Outcome } from '../../jobs/job';
import { InputError, toFailure } from '../../model/errors';
import type { Problem } from '../../model/problems';
import { QC_FILE_ENDING, type QcCriteria } from '../../model/qc';
import type { SessionReport, SessionToHost, SessionToView } from '../../model/sessionMessages';
import { sessionAround } from '../../session/folders';
import type { WorkerPool } from '../../workers/pool';
import { showFailure, type Watched, withProgress } from '../notifications';
import type { RecordingEditors } from '../recordingEditors';
import { confirmSaved } from '../saving';
import type { Services } from '../services';
import { cursors } from '../timeCursor';
import { loadPage } from '../webviewPage';

/** Polled, since file watchers miss network drives and files outside the workspace. */
const POLL_MILLISECONDS = 2000;

function toDiagnostic({ line, severity, message }: Problem): vscode.Diagnostic {
  const { Error, Warning, Information } = vscode.DiagnosticSeverity;
  const level = { error: Error, warning: Warning, info: Information }[severity];
  const diagnostic = new vscode.Diagnostic(
    new vscode.Range(line - 1, 0, line - 1, 1),
    message,
    level,
  );
  diagnostic.source = 'Headstage QC';
  return diagnostic;
}

export class SessionPanel {
  private status?: SessionToView;
  private criteria?: QcCriteria;
  private running?: AbortController;
  private stamp?: string;
  private isDisposed = false;
  private readonly timer = setInterval(() => void this.refresh(), POLL_MILLISECONDS);
  private readonly cursorListener = cursors.event(({ files, clock, seconds, sender }) => {
    const daq = this.report?.daq;
    if (sender === this || !daq || daq.clock !== clock || !files.includes(daq.file)) return;
    this.post({ type: 'cursor', seconds: seconds - daq.zeroSeconds });
  });

  constructor(
    private readonly services: Services,
    private readonly traces: RecordingEditors,
    private readonly diagnostics: vscode.DiagnosticCollection,
    private readonly uri: vscode.Uri,
    private readonly panel: vscode.WebviewPanel,
  ) {
    void this.check();
    loadPage(panel.webview, services.context.extensionUri, 'session');
    panel.webview.onDidReceiveMessage((message: SessionToHost) =>
      this.receive(message).catch(showFailure),
    );
  }

  /** Its problems stay: following one to its line may well close this preview. */
  dispose(): void {
    clearInterval(this.timer);
    this.running?.abort();
    this.cursorListener.dispose();
    this.isDisposed = true;
  }

  private get report(): SessionReport | undefined {
    return this.status?.type === 'report' ? this.status.report : undefined;
  }

  private post(message: SessionToView): void {
    if (!this.isDisposed) void this.panel.webview.postMessage(message);
  }

  private get isSaved(): boolean {
    return /\.json$/i.test(this.uri.fsPath);
  }

  /** A trial file shows its whole session, where it lies in one. */
  private get options(): {
    path: string;
    criteria?: QcCriteria;
    ffmpeg?: string;
    sidecarFolder?: string;
  } {
    const file = this.uri.fsPath;
    if (this.isSaved) return { path: file };
    const session = dirname(dirname(file));
    const { ffmpeg, sidecarFolder } = this.services;
    return {
      path: sessionAround(file) === session ? session : file,
      criteria: this.criteria,
      ffmpeg,
      sidecarFolder,
    };
  }

  private async receive(message: SessionToHost): Promise<void> {
    switch (message.type) {
      case 'ready':
      case 'rerun': {
        const { criteria = this.criteria } = message;
        const isNew = criteria !== this.criteria && !this.isSaved;
        this.criteria = criteria;
        if (isNew || message.type === 'rerun') return this.check();
        if (this.status) void this.panel.webview.postMessage(this.status);
        return;
      }
      case 'cursor':
      case 'showDaq': {
        const daq = this.report?.daq;
        if (!daq) return;
        const seconds = message.seconds + daq.zeroSeconds;
        if (message.type === 'showDaq')
          return this.traces.reveal(daq.file, { stream: daq.stream, seconds });
        return cursors.fire({ files: [daq.file], clock: daq.clock, seconds, sender: this });
      }
      case 'frame':
        return this.sendFrame(message.camera, message.frame);
      case 'save':
        return this.save(message.as);
      case 'openTrial':
        return this.openTrial(message.task, message.trial);
    }
  }

  private stampNow(): Promise<string> {
    return stat(this.uri.fsPath).then(
      ({ size, mtimeMs }) => `${size} ${mtimeMs}`,
      () => 'absent',
    );
  }

  private async refresh(): Promise<void> {
    if (!this.panel.visible || (await this.stampNow()) === this.stamp || this.running) return;
    await this.check();
  }

  private async check(): Promise<void> {
    this.running?.abort();
    const running = (this.running = new AbortController());
    const run = async (pool: WorkerPool, skip?: string, watched?: Watched): Promise<void> => {
      const job = { name: 'qc', options: { ...this.options, skip, details: true } };
      const how = { ...watched, subject: this.uri.fsPath, signal: running.signal };
      const outcome = (await pool.run('job', job, how)) as Outcome<SessionReport>;
      running.signal.throwIfAborted();
      this.showProblems(outcome);
      this.post((this.status = { type: 'report', report: outcome.result, isSaved: this.isSaved }));
    };
    try {
      if (this.uri.scheme !== 'file') {
        throw new InputError(
          `${this.uri.toString(true)}: not a file on disk. Save a copy and open that.`,
        );
      }
      this.stamp = await this.stampNow();
      // The tasks take seconds and the rest minutes, so the tasks are shown first.
      await run(this.services.pool, 'cameras,recordings');
      const skipped = this.isSaved ? [] : (this.report?.skipped ?? []);
      if (skipped.length === 0) return;
      await withProgress(`Checking the ${skipped.join(' and the ')}`, (watched) => {
        watched.signal.addEventListener('abort', () => running.abort());
        return run(this.services.jobPool, undefined, watched);
      });
    } catch (error) {
      if (running.signal.aborted) return;
      this.diagnostics.delete(this.uri);
      this.post((this.status = { type: 'unreadable', failure: toFailure(error) }));
    } finally {
      if (this.running === running) this.running = undefined;
    }
  }

  private async sendFrame(camera: string, frame: number): Promise<void> {
    const path = this.report?.cameras?.find(({ label }) => label === camera)?.file ?? '';
    const { pool, ffmpeg } = this.services;
    try {
      this.post({
        type: 'frame',
        camera,
        frame,
        picture: await pool.run('videoFrame', { path, frame, ffmpeg }, { subject: path }),
      });
    } catch (error) {
      this.post({ type: 'frame', camera, frame, failure: toFailure(error) });
    }
  }

  private showProblems({ result, problems = [] }: Outcome<SessionReport>): void {
    for (const { file } of result.tasks) {
      const uri = vscode.Uri.file(file);
      this.diagnostics.delete(uri);
      // A run from the palette may have put the same problems there.
      const shown = new Set(vscode.languages.getDiagnostics(uri).map(({ message }) => message));
      const own = problems.filter(
        (problem) => problem.file === file && !shown.has(problem.message),
      );
      this.diagnostics.set(uri, own.map(toDiagnostic));
    }
  }

  private async save(form: 'json' | 'html'): Promise<void> {
    if (this.status?.type !== 'report') return;
    const ending = form === 'json' ? QC_FILE_ENDING : '.qc.html';
    const suggested = this.isSaved
      ? this.uri.fsPath.replace(/(\.qc)?\.json$/i, ending)
      : join(this.status.report.subject.path, `task${ending}`);
    const chosen = await vscode.window.showSaveDialog({
      defaultUri: vscode.Uri.file(suggested),
      filters: { [form.toUpperCase()]: [form] },
    });
    if (!chosen) return;
    const out = chosen.fsPath;
    const job = {
      name: 'qc',
      options: { ...this.options, [form === 'json' ? 'out' : 'html']: out },
    };
    await withProgress(`Saving ${basename(out)}`, (watched) =>
      this.services.jobPool.run('job', job, { ...watched, subject: out, writes: true }),
    );
    confirmSaved(out);
  }

  private async openTrial(taskIndex: number, trial: number): Promise<void> {
    const task = this.status?.type === 'report' ? this.status.report.tasks[taskIndex] : undefined;
    if (!task) return;
    const line = task.lines[trial] - 1;
    await vscode.window.showTextDocument(vscode.Uri.file(task.file), {
      selection: new vscode.Range(line, 0, line, 0),
      viewColumn: vscode.ViewColumn.Beside,
    });
  }
}
