// Each job as a command and as a task.
import * as vscode from 'vscode';
import { contributes } from '../../../package.json';
import { commandIdOf, type JobDescription } from '../../jobs/job';
import { InputError } from '../../model/errors';
import type { Item } from '../../model/inventory';
import { showFailure, withoutLinks, withProgress } from '../notifications';
import { promptForBatch } from '../sharing/batchPrompts';
import {
  hasListedOptions,
  type Pickers,
  promptForOptions,
  reviewOptions,
  withLabels,
} from './prompts';
import { announce, JobProblems } from './results';
import { type Finished, type JobRunner, type Options, subjectOf } from './runner';
import { JobTasks, TASK_TYPE } from './tasks';

/** Shows a job's result in a view of its own, problems included, and says whether it did. */
export type JobViews = Partial<Record<string, (finished: Finished) => Promise<boolean>>>;

/** What a menu passes: a file from the Explorer or an editor's title, or a row of the side bar. */
function pathFromMenu(target: unknown): string | undefined {
  if (target instanceof vscode.Uri) return target.fsPath;
  const isRow = typeof target === 'object' && target !== null && 'kind' in target;
  return isRow ? (target as Item).path : undefined;
}

export function registerJobs(
  runner: JobRunner,
  items: () => Promise<Item[]>,
  views: JobViews,
  pickers: Pickers,
): vscode.Disposable {
  const problems = new JobProblems();

  async function run(name: string, options: Options): Promise<Finished> {
    const job = await runner.describe(name);
    return withProgress(job.title, (watched) => runner.run(job, options, watched));
  }

  async function runWithPrompts(name: string, subject?: string): Promise<void> {
    const answered = name === 'batch' ? await promptForBatch(runner, items) : {};
    if (!answered) return;
    const job = await runner.describe(name);
    const options = await promptForOptions(job, subject, items, pickers, answered);
    if (options) await runAndShow(job, options);
  }

  /** A refusal keeps the answers, so that one slip does not cost them all. */
  async function offerToChange(
    job: JobDescription,
    options: Options,
    error: InputError,
  ): Promise<void> {
    const message = withoutLinks(withLabels(error.message, job));
    if (!(await vscode.window.showErrorMessage(message, 'Change Options'))) return;
    const changed = await reviewOptions(job, options, pickers);
    if (changed) await runAndShow(job, changed);
  }

  async function runAndShow(job: JobDescription, options: Options): Promise<void> {
    const { name } = job;
    const finished = await run(name, options).catch((error: unknown) => {
      if (!(error instanceof InputError && hasListedOptions(job))) throw error;
      offerToChange(job, options, error).catch(showFailure);
    });
    if (!finished) return;
    if (await views[name]?.(finished)) return;
    problems.set(
      `${name} ${subjectOf(finished.job, finished.options)}`,
      finished.outcome.problems ?? [],
    );
    announce(finished, runner.log).catch(showFailure);
  }

  /** Given options, as from a key binding or another extension, it asks nothing and returns the result. */
  async function command(name: string, target: unknown): Promise<unknown> {
    const subject = pathFromMenu(target);
    const isOptions = subject === undefined && typeof target === 'object' && target !== null;
    if (isOptions) return (await run(name, target as Options)).outcome.result;
    return runWithPrompts(name, subject).catch(showFailure);
  }

  return vscode.Disposable.from(
    problems,
    vscode.tasks.registerTaskProvider(TASK_TYPE, new JobTasks(runner, items)),
    ...contributes.taskDefinitions[0].properties.job.enum.map((name) =>
      vscode.commands.registerCommand(commandIdOf(name), (target: unknown) =>
        command(name, target),
      ),
    ),
  );
}
