// The palette's questions for a batch: a job, and then any number of what it takes.
import * as vscode from 'vscode';
import { contributes } from '../../../package.json';
import type { Item } from '../../model/inventory';
import { isOfferedFor } from '../jobs/prompts';
import type { JobRunner, Options } from '../jobs/runner';
import { withoutIcons } from '../notifications';

export async function promptForBatch(
  runner: JobRunner,
  items: () => Promise<Item[]>,
): Promise<Options | undefined> {
  const jobs = await Promise.all(
    contributes.taskDefinitions[0].properties.job.enum.map((name) => runner.describe(name)),
  );
  const rows = jobs
    .filter(({ takes }) => takes)
    .map((job) => ({ label: job.name, description: job.title, job }));
  const chosen = await vscode.window.showQuickPick(rows, {
    placeHolder: 'The job to run on each',
    ignoreFocusOut: true,
  });
  if (!chosen) return undefined;
  const fitting = (await items()).filter((item) => isOfferedFor(chosen.job, item));
  const listed = fitting.map(({ path, note }) => ({
    label: withoutIcons(vscode.workspace.asRelativePath(path)),
    description: withoutIcons(note),
    path,
  }));
  const paths =
    listed.length > 0
      ? (
          await vscode.window.showQuickPick(listed, {
            canPickMany: true,
            placeHolder: 'What to run it on',
            ignoreFocusOut: true,
          })
        )?.map(({ path }) => path)
      : (
          await vscode.window.showOpenDialog({ canSelectMany: true, title: 'What to run it on' })
        )?.map(({ fsPath }) => fsPath);
  const settings = vscode.workspace.getConfiguration('headstage.slurm');
  const [partition, account] = ['partition', 'account'].map(
    (name) => settings.get<string>(name) || undefined,
  );
  return paths?.length ? { jobName: chosen.label, paths, partition, account } : undefined;
}
