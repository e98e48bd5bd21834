// The events that one cluster editor has loaded. Finding them may scan a whole recording, so it
// is a job with progress, and the editor stays usable meanwhile.
import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { Scans } from '../../jobs/sortingClocks';
import type { LoadedEvents } from '../../model/clusterMessages';
import type { EventSource, SortingEvents } from '../../model/sortingEvents';
import { withProgress } from '../notifications';
import { pickText } from '../notifications';
import type { Services } from '../services';
import type { ClusterDocument } from './document';

const CLOCKS = [
  { label: "Seconds from the sorting's first sample", clock: 'sorting' },
  { label: 'Another clock: align by pulses that the recording has too', clock: 'pulses' },
] as const;

export class ClusterEvents {
  readonly loaded = new Map<string, SortingEvents>();
  private readonly tables = new Map<string, EventSource>();
  private scans: Scans = {};

  constructor(
    private readonly services: Services,
    private readonly document: ClusterDocument,
  ) {}

  async names(): Promise<string[]> {
    return [...this.tables.keys(), ...(await this.namesIn())];
  }

  async load(name: string): Promise<LoadedEvents> {
    const source = this.tables.get(name) ?? { name };
    const context = await this.document.ask('context', {});
    const { events, scans } = await withProgress(`Finding ${name}`, (watched) =>
      this.services.jobPool.run(
        'clusterEvents',
        { context, source, scans: this.scans },
        { ...watched, subject: context.folder },
      ),
    );
    this.scans = scans;
    this.loaded.set(name, events);
    return {
      name,
      count: events.seconds.length,
      conditions: Object.keys(events.conditions),
      note: events.note,
    };
  }

  private async namesIn(table?: string): Promise<string[]> {
    const context = await this.document.ask('context', {});
    return this.services.pool.run(
      'clusterEventNames',
      { context, table },
      { subject: table ?? context.folder },
    );
  }

  async askForTable(): Promise<string | null> {
    const picked = await vscode.window.showOpenDialog({
      title: 'A table with a row for each event',
      defaultUri: vscode.Uri.joinPath(this.document.uri, '..'),
      filters: { Tables: ['csv', 'tsv', 'txt'] },
    });
    const table = picked?.[0].fsPath;
    if (!table) return null;
    const column = await pickText(await this.namesIn(table), {
      title: 'Which column holds the times, in seconds?',
      // The file dialog hands the focus back to the view a moment after it has closed.
      ignoreFocusOut: true,
    });
    const choice =
      column &&
      (await vscode.window.showQuickPick(CLOCKS, {
        title: 'Which clock are they on?',
        ignoreFocusOut: true,
      }));
    if (!column || !choice) return null;
    const name = `${basename(table)}: ${column}`;
    this.tables.set(name, { name: column, table, clock: choice.clock });
    return name;
  }
}
