// The Rig view: the devices that the user's settings name, their actions, and the emergency stop.
import * as vscode from 'vscode';
import { InputError, messageOf } from '../../model/errors';
import { isObject } from '../../model/json';
import { type Fields } from '../../rig/values';
import type { LivePositions } from '../atlas';
import { requireTrust } from '../jobs/atRig';
import type { JobRunner } from '../jobs/runner';
import { showFailure } from '../notifications';
import type { Services } from '../services';
import { Device, rigSetting, type Row } from './device';
import { ManipulatorDevice } from './manipulatorDevice';
import { ResponderDevice, RigsDevice } from './messageDevices';
import { OpenEphysDevice } from './openEphysDevice';
import { choose, inform, warn } from './questions';
import { RigTree } from './tree';
import { WatchDevice } from './watchDevice';

type Makers = Record<string, (settings: Fields) => Device>;

class Misconfigured extends Device {
  constructor(private readonly shown: Row) {
    super();
  }

  row(): Row {
    return this.shown;
  }

  dispose(): void {}
}

class RigView implements vscode.Disposable {
  /** By their settings, so that a change to one device leaves the others connected. */
  private devices = new Map<string, Device>();
  readonly tree = new RigTree(() => [...this.devices.values()].map((device) => device.row()));
  private readonly stopButton = vscode.window.createStatusBarItem(
    vscode.StatusBarAlignment.Left,
    1,
  );
  private wasMoving = false;

  constructor(private readonly makers: Makers) {
    this.stopButton.text = '$(debug-stop) Stop manipulators';
    this.stopButton.tooltip = 'Pause or Ctrl+Alt+Shift+Q; Escape during a move';
    this.stopButton.command = 'headstage.emergencyStop';
    this.readSettings();
  }

  private get manipulators(): ManipulatorDevice[] {
    return [...this.devices.values()].filter((device) => device instanceof ManipulatorDevice);
  }

  readSettings(): void {
    const before = this.devices;
    this.devices = new Map();
    for (const kind of vscode.workspace.isTrusted ? Object.keys(this.makers) : []) {
      const entries = [rigSetting(kind)].flat().filter(isObject);
      for (const settings of entries.filter((each) => Object.keys(each).length > 0)) {
        const key = JSON.stringify([kind, settings]);
        if (!this.devices.has(key))
          this.devices.set(key, before.get(key) ?? this.make(kind, settings));
      }
    }
    for (const [key, device] of before) if (!this.devices.has(key)) device.dispose();
    this.changed();
  }

  /** With a row's element it offers that row's actions; without, it asks for the row first. */
  async act(element: unknown): Promise<void> {
    requireTrust();
    const chosen = typeof element === 'string' ? element : await this.chooseRow();
    const { label = '', actions = {} } = this.tree.rowAt(chosen) ?? {};
    const offered = Object.entries(actions).flatMap(([title, run]): [string, () => unknown][] =>
      run ? [[title, run]] : [],
    );
    const isEdit = offered.length === 1 && offered[0][0].endsWith('...');
    await (isEdit ? offered[0][1] : await choose(label, offered))();
  }

  /** Every server is told at once, connected or not, and none waits for another. */
  async emergencyStop(): Promise<void> {
    requireTrust();
    const { manipulators } = this;
    if (manipulators.length === 0) return warn('The settings name no manipulators to stop.');
    const stops = manipulators.map((device) =>
      device.stop().then(
        () => inform(`${device.name}: all manipulators are stopped.`),
        (error: unknown) => showFailure(`${device.name} was NOT stopped. ${messageOf(error)}`),
      ),
    );
    await Promise.all(stops);
  }

  dispose(): void {
    for (const device of this.devices.values()) device.dispose();
    this.stopButton.dispose();
    this.tree.dispose();
  }

  private chooseRow(): Promise<string> {
    const under = (element?: string, path: string[] = []): [string, string][] =>
      this.tree.getChildren(element).flatMap((child) => {
        const { label = '', actions } = this.tree.rowAt(child) ?? {};
        const own: [string, string][] = actions ? [[[...path, label].join(' › '), child]] : [];
        return [...own, ...under(child, [...path, label])];
      });
    const rows = under();
    if (rows.length === 0) throw new InputError('Name your devices in the headstage.rig settings.');
    return choose('Rig', rows);
  }

  private make(kind: string, settings: Fields): Device {
    try {
      return Object.assign(this.makers[kind](settings), { onChange: () => this.changed() });
    } catch (error) {
      const [label, description] = [`headstage.rig.${kind}`, messageOf(error)];
      return new Misconfigured({ key: label + description, label, description, isTrouble: true });
    }
  }

  private changed(): void {
    const isMoving = this.manipulators.some((device) => device.mayBeMoving);
    if (isMoving !== this.wasMoving) {
      this.wasMoving = isMoving;
      void vscode.commands.executeCommand('setContext', 'headstage.manipulatorMoving', isMoving);
      const red = new vscode.ThemeColor('statusBarItem.errorBackground');
      this.stopButton.backgroundColor = isMoving ? red : undefined;
    }
    if (isMoving || this.manipulators.some((device) => device.isConnected)) this.stopButton.show();
    else this.stopButton.hide();
    this.tree.refresh();
  }
}

export function registerRig(
  services: Services,
  runner: JobRunner,
  positions: LivePositions,
): vscode.Disposable {
  const { secrets } = services.context;
  const shared = { secrets, log: runner.log };
  const view = new RigView({
    openEphys: (settings) => new OpenEphysDevice(settings),
    manipulators: (settings) => new ManipulatorDevice(settings, positions),
    controller: (settings) => new RigsDevice(settings, shared),
    responder: (settings) => new ResponderDevice(settings, shared),
    watchFolders: (settings) => new WatchDevice(settings, runner, secrets),
  });
  const { registerCommand } = vscode.commands;
  return vscode.Disposable.from(
    view,
    vscode.window.registerTreeDataProvider('headstage.rig', view.tree),
    vscode.workspace.onDidGrantWorkspaceTrust(() => view.readSettings()),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration('headstage.rig')) view.readSettings();
    }),
    registerCommand('headstage.rigActions', (element) => view.act(element).catch(showFailure)),
    registerCommand('headstage.emergencyStop', () => view.emergencyStop().catch(showFailure)),
  );
}
