// The commands that start a plan.
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { writeAtomically } from '../../formats/containers/atomicWrite';
import { fileSize } from '../../formats/containers/files';
import { locateSorting } from '../../formats/sortings';
import {
  parsePlan,
  PLAN_ENDING,
  PLAN_VIEW_TYPE,
  type PlannedProbe,
  planText,
} from '../../model/atlasPlan';
import { InputError } from '../../model/errors';
import type { Item } from '../../model/inventory';
import { writableNear } from '../saving';
import type { Services } from '../services';
import { recordingFields } from './choosers';
import { pathForPlan } from './planDocument';

const SORTING_FILE = /\.(npy|py|tsv|clu(\.\d+)?)$/i;

/** Gives a new probe's keys for the plan's path, or undefined if the user backs out. */
type ProbeMaker = (planPath: string) => Promise<PlannedProbe | undefined>;

/** A plan that is there already is opened as it is. */
async function startPlan(suggested: string, probeFor?: ProbeMaker): Promise<void> {
  const chosen =
    probeFor && fileSize(suggested) !== undefined
      ? vscode.Uri.file(suggested)
      : await vscode.window.showSaveDialog({
          title: 'New Atlas Plan',
          defaultUri: vscode.Uri.file(join(writableNear(dirname(suggested)), basename(suggested))),
        });
  if (!chosen) return;
  const path = chosen.fsPath.replace(/((\.atlas)?\.json)?$/i, PLAN_ENDING);
  if (fileSize(path) === undefined) {
    const probe = await probeFor?.(path);
    if (probeFor && !probe) return;
    const text = planText({ ...parsePlan(path, ''), probes: probe ? [probe] : [] });
    writeAtomically(path, (append) => append(text));
  }
  await vscode.commands.executeCommand('vscode.openWith', vscode.Uri.file(path), PLAN_VIEW_TYPE);
}

export function newPlan(): Promise<void> {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir();
  return startPlan(join(folder, `plan${PLAN_ENDING}`));
}

/** From a menu's file or row, or else from the open editor. */
function pathOf(target: unknown): string {
  if (target instanceof vscode.Uri) return target.fsPath;
  if (typeof target === 'object' && target !== null && 'kind' in target)
    return (target as Item).path;
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  if (input instanceof vscode.TabInputCustom) return input.uri.fsPath;
  throw new InputError('Open a recording or a sorting first.');
}

function sortingFolderOf(path: string): string | undefined {
  try {
    return locateSorting(path).folder;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export async function alignInAtlas(services: Services, target: unknown): Promise<void> {
  const path = pathOf(target);
  const maybeSorting = fileSize(path) === undefined || SORTING_FILE.test(path);
  const sorting = maybeSorting ? sortingFolderOf(path) : undefined;
  const subject = sorting ?? path;
  return startPlan(join(dirname(subject), basename(subject) + PLAN_ENDING), (planPath) =>
    sorting === undefined
      ? recordingFields(services, planPath, path)
      : Promise.resolve({ sorting: pathForPlan(planPath, sorting) }),
  );
}
