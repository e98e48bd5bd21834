// The view of a recording's quality report.
import * as vscode from 'vscode';
import { messageOf } from '../../model/errors';
import {
  type ChannelLimits,
  judged,
  type QualityToHost,
  type QualityToView,
  type RecordingReport,
} from '../../model/recordingQc';
import { CHANNEL_FAULTS } from '../../model/stream';
import { plural } from '../../model/text';
import type { Outcome } from '../../jobs/job';
import { showFailure } from '../notifications';
import type { RecordingEditors } from '../recordingEditors';
import type { Services } from '../services';
import { loadPage } from '../webviewPage';

export class QualityViews {
  constructor(
    private readonly services: Services,
    private readonly editors: RecordingEditors,
  ) {}

  /** For a report that was not saved. */
  show(report: RecordingReport): void {
    const panel = vscode.window.createWebviewPanel(
      'headstage.quality',
      `QC: ${report.subject.name}`,
      vscode.ViewColumn.Active,
    );
    this.attach(panel, () => Promise.resolve(report));
  }

  showSaved(panel: vscode.WebviewPanel, path: string): void {
    this.attach(panel, async () => {
      const outcome = await this.services.pool.run(
        'job',
        { name: 'qc', options: { path } },
        { subject: path },
      );
      return (outcome as Outcome<RecordingReport>).result;
    });
  }

  private attach({ webview }: vscode.WebviewPanel, load: () => Promise<RecordingReport>): void {
    let shown: RecordingReport | undefined;
    const post = (message: QualityToView): unknown => webview.postMessage(message);
    const receive = async (message: QualityToHost): Promise<unknown> => {
      if (message.type === 'reveal')
        return shown && this.editors.reveal(shown.subject.path, message.place);
      if (message.type === 'mark') return shown && this.mark(shown, message.limits);
      try {
        return post({ type: 'report', report: (shown = await load()) });
      } catch (error) {
        return post({ type: 'unreadable', message: messageOf(error) });
      }
    };
    webview.onDidReceiveMessage((message: QualityToHost) => receive(message).catch(showFailure));
    loadPage(webview, this.services.context.extensionUri, 'quality');
  }

  private async mark(report: RecordingReport, limits: ChannelLimits): Promise<void> {
    const channels = judged(report.channels, limits, report.usesSimilarity);
    const lists = CHANNEL_FAULTS.map((fault): [string, string | undefined] => {
      const indices = channels
        .filter((channel) => channel.fault === fault)
        .map(({ index }) => index);
      return [fault, indices.join() || undefined];
    });
    const count = channels.filter(({ fault }) => fault).length;
    const question = `Mark ${plural(count, 'channel')} of ${report.subject.name} as bad?`;
    const detail =
      'The marks go in its sidecar and replace any that are there. The recording itself is not changed.';
    if (!(await vscode.window.showInformationMessage(question, { modal: true, detail }, 'Mark')))
      return;
    const options = {
      path: report.subject.path,
      stream: report.stream,
      replace: true,
      ...Object.fromEntries(lists),
    };
    await vscode.commands.executeCommand('headstage.markChannels', options);
    vscode.window.setStatusBarMessage(`Marked ${plural(count, 'channel')}`, 5000);
  }
}
