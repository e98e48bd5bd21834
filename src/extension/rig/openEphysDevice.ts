import * as vscode from 'vscode';
import { messageOf } from '../../model/errors';
import { OpenEphys } from '../../rig/openEphys/client';
import { findLiveRecording } from '../../rig/openEphys/liveRecording';
import type { Mode, Parameter, Processor, RecordingSettings } from '../../rig/openEphys/replies';
import { type Fields, isFiniteNumber } from '../../rig/values';
import { withoutIcons } from '../notifications';
import { type Actions, Device, type Row, textOf } from './device';
import { askText, choose, confirm, inform, warn } from './questions';

const POLL_MILLISECONDS = 1000;
/** Short, since until then the status bar shows the last mode. */
const POLL_TIMEOUT_SECONDS = 2;
const POLLS_PER_FULL_READ = 5;
const MODES = {
  IDLE: { word: 'idle', icon: 'circle-large-outline' },
  ACQUIRE: { word: 'acquiring', icon: 'play' },
  RECORD: { word: 'recording', icon: 'record' },
};
const NAME_PARTS = {
  folder: 'Folder',
  prependText: 'Name starts with',
  baseText: 'Name',
  appendText: 'Name ends with',
};

interface Seen {
  mode: Mode;
  recording: RecordingSettings;
  processors: Processor[];
}

export class OpenEphysDevice extends Device {
  private readonly gui: OpenEphys;
  private readonly poller: OpenEphys;
  private readonly name: string;
  private readonly bar = vscode.window.createStatusBarItem(vscode.StatusBarAlignment.Left);
  private isConnected = false;
  private seen?: Seen;
  private fault?: string;
  private timer?: NodeJS.Timeout;
  private reads = 0;

  constructor(private readonly settings: Fields) {
    super();
    const url = textOf(settings.url) ?? '';
    const { timeout } = settings;
    this.gui = new OpenEphys(
      url,
      confirm,
      isFiniteNumber(timeout) && timeout > 0 ? timeout : undefined,
    );
    this.poller = new OpenEphys(url, confirm, POLL_TIMEOUT_SECONDS);
    this.name = textOf(settings.name) ?? 'Open Ephys';
    const element = JSON.stringify([this.row().key]);
    this.bar.command = { title: 'Actions', command: 'headstage.rigActions', arguments: [element] };
  }

  row(): Row {
    const { seen, fault, name } = this;
    const row = { key: `open-ephys ${name} ${String(this.settings.url)}`, label: name };
    if (!this.isConnected) {
      const actions = { Connect: () => this.connect() };
      return { ...row, description: 'not connected', icon: 'debug-disconnect', actions };
    }
    const disconnect = { Disconnect: () => this.disconnect() };
    if (!seen) {
      const description = fault ? `mode unknown: ${fault}` : 'connecting';
      return { ...row, description, icon: 'sync', isTrouble: !!fault, actions: disconnect };
    }
    return {
      ...row,
      description: MODES[seen.mode].word,
      icon: MODES[seen.mode].icon,
      actions: { ...this.thenRead(this.actions(seen)), ...disconnect },
      children: [this.recordingRow(seen.recording), this.chainRow(seen.processors)],
    };
  }

  dispose(): void {
    this.disconnect();
    this.bar.dispose();
  }

  private connect(): Promise<void> {
    this.isConnected = true;
    this.show();
    return this.read(true);
  }

  private disconnect(): void {
    this.isConnected = false;
    this.reads++;
    clearTimeout(this.timer);
    this.show();
  }

  /** A reading that began before a later one is out of date, and is dropped. */
  private async read(isFull: boolean): Promise<void> {
    if (!this.isConnected) return;
    clearTimeout(this.timer);
    const turn = ++this.reads;
    let seen: Seen | undefined;
    let fault: string | undefined;
    try {
      const mode = await this.poller.mode();
      seen = !isFull && this.seen?.mode === mode ? this.seen : undefined;
      seen ??= {
        mode,
        recording: await this.poller.recording(),
        processors: await this.poller.processors(),
      };
    } catch (error) {
      fault = messageOf(error);
    }
    if (turn !== this.reads) return;
    this.show(seen, fault);
    const next = (): void => void this.read(turn % POLLS_PER_FULL_READ === 0);
    this.timer = setTimeout(next, POLL_MILLISECONDS);
  }

  private show(seen?: Seen, fault?: string): void {
    [this.seen, this.fault] = [seen, fault];
    const { word, icon } = seen ? MODES[seen.mode] : { word: 'mode unknown', icon: 'warning' };
    this.bar.text = `$(${icon}) ${withoutIcons(this.name)}: ${word}`;
    this.bar.tooltip = fault;
    this.bar.backgroundColor =
      (fault && new vscode.ThemeColor('statusBarItem.warningBackground')) || undefined;
    if (seen || fault) this.bar.show();
    else this.bar.hide();
    this.onChange();
  }

  /** Whatever an action did or failed to do, the view then shows what the GUI says. */
  private thenRead(actions: Record<string, (() => Promise<unknown>) | false>): Actions {
    const entries = Object.entries(actions).map(
      ([title, act]) => [title, act && (() => act().finally(() => this.read(true)))] as const,
    );
    return Object.fromEntries(entries);
  }

  private actions({ mode }: Seen): Record<string, (() => Promise<unknown>) | false> {
    const { gui } = this;
    const enter = (next: Mode): false | (() => Promise<void>) =>
      mode !== next && (async () => (await gui.setMode(next)).forEach(warn));
    const askFile = (): Promise<string> => askText("The settings file, on the GUI's machine");
    return {
      Acquire: enter('ACQUIRE'),
      Record: enter('RECORD'),
      Idle: enter('IDLE'),
      'Open the Recording in Progress': mode === 'RECORD' && (() => this.openLive()),
      'Send a Message...':
        mode !== 'IDLE' && (async () => gui.broadcast(await askText('Saved by all Record Nodes'))),
      'Load a Signal Chain...':
        mode === 'IDLE' && (async () => (await gui.load(await askFile())).warnings.forEach(warn)),
      'Save the Signal Chain...': async () => {
        await gui.save(await askFile());
        inform('The signal chain is saved.');
      },
      'Quit Open Ephys': () => gui.quit().then(() => this.disconnect()),
    };
  }

  private async openLive(): Promise<void> {
    const { nodes } = await this.gui.recording();
    const choices = nodes.map((each): [string, typeof each] => [`Record Node ${each.id}`, each]);
    const node = nodes.length === 1 ? nodes[0] : await choose('Which node?', choices);
    const path = await findLiveRecording(node, textOf(this.settings.dataFolder));
    await vscode.commands.executeCommand('headstage.openRecording', vscode.Uri.file(path));
  }

  private recordingRow(recording: RecordingSettings): Row {
    const names = (Object.keys(NAME_PARTS) as (keyof typeof NAME_PARTS)[]).map((key) => ({
      key,
      label: NAME_PARTS[key],
      description: recording[key],
      actions: this.thenRead({
        'Change...': async () =>
          this.gui.setRecording({
            [key]: await askText(NAME_PARTS[key], { value: recording[key] }),
          }),
      }),
    }));
    const nodes = recording.nodes.map(({ id, folder, isSynchronized }) => ({
      key: String(id),
      label: `Record Node ${id}`,
      description: isSynchronized ? folder : `not synchronised, ${folder}`,
    }));
    const actions = this.thenRead({ 'Start a New Folder': () => this.gui.setRecording({}, true) });
    const children = [...names, ...nodes];
    return { key: 'recording', label: 'Recording', icon: 'folder', children, actions };
  }

  private chainRow(processors: Processor[]): Row {
    const actions = this.thenRead({
      'Add a Processor...': async () =>
        this.gui.addProcessor(await askText('Its name, like Bandpass Filter')),
      'Clear the Signal Chain': () => this.gui.clear(),
    });
    const children = processors.map((processor) => this.processorRow(processor));
    return { key: 'chain', label: 'Signal chain', icon: 'list-tree', children, actions };
  }

  private processorRow({ id, name, predecessor, parameters, streams }: Processor): Row {
    const parameterRow = ({ name, type, value }: Parameter, stream?: number): Row => ({
      key: `parameter ${name}`,
      label: name,
      description: value,
      actions: this.thenRead({
        'Change...': async () => {
          const typed = await askText(`${name} (${type})`, { value });
          await this.gui.setParameter({ processor: id, stream, name }, typed);
        },
      }),
    });
    const streamRows = streams.map((stream, index) => ({
      key: `stream ${index}`,
      label: stream.name,
      description: `${stream.channels} channels at ${stream.sampleRate} Hz`,
      children: stream.parameters.map((each) => parameterRow(each, index)),
    }));
    return {
      key: String(id),
      label: name,
      description: predecessor === null ? `${id}` : `${id}, after ${predecessor}`,
      isCollapsed: true,
      children: [...parameters.map((each) => parameterRow(each)), ...streamRows],
      actions: this.thenRead({
        'Configure...': async () => {
          const text = await askText('A configuration message, like NP REFERENCE 3 1 1 TIP');
          inform(`${name} answered: ${(await this.gui.configure(id, text)) || 'nothing'}`);
        },
        Delete: () => this.gui.deleteProcessor(id),
      }),
    };
  }
}
