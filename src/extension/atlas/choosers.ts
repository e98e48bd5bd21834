// Dialogs for what a plan names. Each gives the edits to make, and none if the user backs out.
import { dirname, isAbsolute } from 'node:path';
import * as vscode from 'vscode';
import { probeNameOf } from '../../formats/channelLocations';
import type { Choosable } from '../../model/atlasMessages';
import type { PlanEdit, PlannedProbe } from '../../model/atlasPlan';
import { withoutIcons } from '../notifications';
import { pickProbe } from '../probe/pickers';
import type { Services } from '../services';
import { pathForPlan } from './planDocument';

const DIALOGS: Record<Exclude<Choosable, 'probe'>, vscode.OpenDialogOptions> = {
  recording: { title: "The probe's recording" },
  sorting: {
    title: "The folder of the probe's sorting",
    canSelectFiles: false,
    canSelectFolders: true,
  },
  track: { title: 'A traced track', filters: { Tracks: ['csv', 'tsv', 'txt', 'json'] } },
  values: { title: 'A table of values by region', filters: { Tables: ['csv', 'tsv', 'txt'] } },
  volume: {
    title: 'A volume',
    filters: { Volumes: ['nrrd', 'nhdr', 'npy', 'npz', 'tif', 'tiff'] },
  },
};

/** Asks which probe is meant, where a recording has several. */
export async function recordingFields(
  services: Services,
  planPath: string,
  path: string,
): Promise<Pick<PlannedProbe, 'recording' | 'stream'> | undefined> {
  const opening = { path, options: services.openOptions };
  const { info } = await services.pool.run('open', opening, { subject: path });
  const neural = info.streams.filter((stream) => stream.kind === 'neural');
  const own = neural.filter((stream) => stream.home?.file === path);
  const probes = (own.length > 0 ? own : neural).filter(
    (stream, at, all) =>
      all.findIndex((other) => probeNameOf(other) === probeNameOf(stream)) === at,
  );
  const recording = pathForPlan(planPath, path);
  if (probes.length <= 1) return { recording };
  const choices = probes.map(({ name }) => ({ label: withoutIcons(name), name }));
  const choice = await vscode.window.showQuickPick(choices, { title: 'Which probe?' });
  return choice && { recording, stream: choice.name };
}

export async function chooseFor(
  services: Services,
  planPath: string,
  { what, probe, shank }: { what: Choosable; probe: number; shank: number },
): Promise<PlanEdit[]> {
  const ofProbe = (value: unknown, ...keys: PlanEdit['path']): PlanEdit => ({
    path: ['probes', probe, ...keys],
    value,
  });
  if (what === 'probe') {
    const model = await pickProbe(services, [dirname(planPath)]);
    if (!model) return [];
    return [ofProbe(isAbsolute(model) ? pathForPlan(planPath, model) : model, 'probe')];
  }
  const defaultUri = vscode.Uri.file(dirname(planPath));
  const path = (await vscode.window.showOpenDialog({ ...DIALOGS[what], defaultUri }))?.[0].fsPath;
  if (path === undefined) return [];
  const file = pathForPlan(planPath, path);
  switch (what) {
    case 'recording': {
      const fields = await recordingFields(services, planPath, path);
      return fields ? [ofProbe(file, 'recording'), ofProbe(fields.stream, 'stream')] : [];
    }
    case 'sorting':
      return [ofProbe(file, 'sorting')];
    case 'track':
      return [ofProbe(file, 'shanks', shank, 'track')];
    case 'values':
      return [{ path: ['values', 'file'], value: file }];
    case 'volume':
      // The axes and reserved values of one volume would mislead in another.
      return [{ path: ['volume'], value: { file } }];
  }
}
