// Lists from which a probe and its wiring are chosen.
import * as vscode from 'vscode';
import { withoutIcons } from '../notifications';
import type { Services } from '../services';

interface Choice extends vscode.QuickPickItem {
  choose(): Thenable<string | undefined> | string;
}

export async function browseForFile(title: string): Promise<string | undefined> {
  const defaultUri = vscode.workspace.workspaceFolders?.[0]?.uri;
  return (await vscode.window.showOpenDialog({ title, defaultUri }))?.[0].fsPath;
}

async function pick(
  services: Services,
  shelf: 'probes' | 'wirings',
  folders: string[],
  first: Choice[],
): Promise<string | undefined> {
  const title = shelf === 'probes' ? 'Probe' : 'Wiring';
  const entries = await services.pool.run(
    'probeLibrary',
    { shelf, folders },
    { subject: 'the probe library' },
  );
  const listed = entries.map(({ name, source, count }): Choice => ({
    label: withoutIcons(name),
    description: withoutIcons(count ? `${source}, ${count} sites` : source),
    choose: () => (count ? name : source),
  }));
  const browse: Choice = {
    label: '$(folder-opened) From a file...',
    choose: () => browseForFile(title),
  };
  const choice = await vscode.window.showQuickPick([...first, browse, ...listed], {
    title,
    matchOnDescription: true,
    ignoreFocusOut: true,
  });
  return choice?.choose();
}

function typed(label: string, prompt: string): Choice {
  return {
    label: `$(edit) ${label}...`,
    choose: () => vscode.window.showInputBox({ prompt, ignoreFocusOut: true }),
  };
}

export function pickProbe(services: Services, folders: string[]): Promise<string | undefined> {
  const examples =
    'Like tetrodes-8, linear-32-25, staggered-2x16-20-25 or shanks-4-200-linear-8-50, with pitches in µm';
  return pick(services, 'probes', folders, [typed('Generate a design', examples)]);
}

/** Empty for the probe's own wiring. */
export function pickWiring(services: Services, folders: string[]): Promise<string | undefined> {
  return pick(services, 'wirings', folders, [
    {
      label: 'As the probe file says',
      description: 'or in order, if it says nothing',
      choose: () => '',
    },
    { label: 'by-id', description: 'contact 1 on the first channel', choose: () => 'by-id' },
    {
      label: 'by-name',
      description: 'channels named after their electrodes',
      choose: () => 'by-name',
    },
    typed(
      'Type a wiring',
      'A channel for each contact, like 3,0,-1,2; or layer:NAME; or a name and its first channel, like H32-RHD2132+32',
    ),
  ]);
}
