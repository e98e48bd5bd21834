// Asks for a job's options, as its definition describes them.
import { existsSync } from 'node:fs';
import { basename, dirname, join, parse, resolve } from 'node:path';
import * as vscode from 'vscode';
import { checkedOption, flagOf, type JobDescription, type OptionSpec } from '../../jobs/job';
import { messageOf } from '../../model/errors';
import type { Item } from '../../model/inventory';
import { withoutIcons, withoutLinks } from '../notifications';
import { writableNear } from '../saving';
import { type Options, subjectOf } from './runner';

const DIALOG_FOR_BOTH = process.platform === 'darwin' || vscode.env.remoteName !== undefined;

/** Options, by name, that are chosen from a list of their own. `near` is the subject's folder. */
export type Pickers = Partial<Record<string, (near?: string) => Promise<string | undefined>>>;

function labelOf(name: string): string {
  const words = flagOf(name).slice(2).replaceAll('-', ' ');
  return words[0].toUpperCase() + words.slice(1);
}

/** Says a message's flags as the list of options does. */
export function withLabels(message: string, job: JobDescription): string {
  const names = new Map(Object.keys(job.options).map((name) => [flagOf(name), name]));
  return message.replace(/(?<=^|\s)--[a-z-]+/g, (flag) => {
    const name = names.get(flag);
    return name ? `“${labelOf(name)}”` : flag;
  });
}

/** The name for a job's output: its subject's, with the job's own and the ending that it needs. */
function offeredName(job: JobDescription, spec: OptionSpec, options: Options): string | undefined {
  const subject = subjectOf(job, options);
  if (subject === undefined) return undefined;
  const { name } = parse(subject);
  if (spec.pathKind !== 'new file') return spec.folderEnding && name + spec.folderEnding;
  const stated = /\.(.*)/.exec(spec.placeholder ?? '')?.[1] ?? '';
  // As in `--to FORMAT --out FILE.FORMAT`.
  const chooser = Object.keys(job.options).find((each) => job.options[each].placeholder === stated);
  const ending = chooser ? shownValue(options[chooser]) : stated;
  const mark = ending.startsWith(job.name) ? '' : `_${job.name.replaceAll(' ', '-')}`;
  // Before the first dot, since SpikeGLX files are known by what follows it.
  return name.replace(/(?=\.)|$/, mark) + (ending && `.${ending}`);
}

async function browse(
  spec: OptionSpec,
  near?: string,
  offered?: unknown,
): Promise<string | undefined> {
  const folder = near ?? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  const defaultUri = folder === undefined ? undefined : vscode.Uri.file(folder);
  const { pathKind, help: title } = spec;
  const name = typeof offered === 'string' ? offered : 'headstage-output';
  const value = folder && resolve(writableNear(folder), name);
  if (pathKind === 'new file') {
    const named = value ? vscode.Uri.file(value) : undefined;
    return (await vscode.window.showSaveDialog({ title, defaultUri: named }))?.fsPath;
  }
  if (pathKind === 'new folder') {
    const end = value?.length ?? 0;
    const valueSelection: [number, number] = [end - basename(value ?? '').length, end];
    return vscode.window.showInputBox({
      prompt: title,
      value,
      valueSelection,
      ignoreFocusOut: true,
    });
  }
  const canSelectFiles = pathKind !== 'folder';
  const canSelectFolders = pathKind === 'folder' || (pathKind === undefined && DIALOG_FOR_BOTH);
  return (
    await vscode.window.showOpenDialog({ title, defaultUri, canSelectFiles, canSelectFolders })
  )?.[0].fsPath;
}

function activePath(): string | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  const hasFile = input instanceof vscode.TabInputText || input instanceof vscode.TabInputCustom;
  return hasFile && input.uri.scheme === 'file' ? input.uri.fsPath : undefined;
}

export function isOfferedFor(job: JobDescription, { kind, path }: Item): boolean {
  const isTaken = job.takes?.includes(kind) ?? false;
  return isTaken && (kind !== 'recording' || (job.onlyFiles?.test(path) ?? true));
}

/** Offers what the workspace holds, with whatever the open editor belongs to first. */
async function pickSubject(
  job: JobDescription,
  spec: OptionSpec,
  all: Promise<Item[]>,
): Promise<string | undefined> {
  const active = activePath();
  const isActive = (path: string): boolean =>
    path === active || (active?.startsWith(join(path, '/')) ?? false);
  const choices = all.then((items) => {
    const fitting = items.filter((item) => isOfferedFor(job, item));
    const listed = fitting.map(({ path, note }) => ({
      label: withoutIcons(vscode.workspace.asRelativePath(path)),
      description: withoutIcons(note),
      path,
    }));
    listed.sort((a, b) => Number(isActive(b.path)) - Number(isActive(a.path)));
    const isListed = listed.some(({ path }) => isActive(path));
    const open =
      active && !isListed
        ? [{ label: withoutIcons(basename(active)), description: 'the open file', path: active }]
        : [];
    return [...listed, ...open, { label: '$(folder-opened) Browse...', path: '' }];
  });
  const choice = await vscode.window.showQuickPick(choices, {
    title: job.title,
    placeHolder: spec.help,
  });
  return choice?.path === '' ? browse(spec) : choice?.path;
}

/** Undefined if the user backs out. An empty text goes back to the default. */
async function askFor(
  name: string,
  spec: OptionSpec,
  current: unknown,
  near?: string,
): Promise<unknown> {
  if (spec.type === 'flag') return !(current ?? spec.default);
  if (spec.type.startsWith('path')) return browse(spec, near, current);
  const title = labelOf(name);
  if (spec.choices) {
    const rows = spec.choices.map((label) => ({ label, value: label }));
    if (!spec.required && spec.default === undefined) rows.push({ label: 'Leave out', value: '' });
    const how = { title, placeHolder: spec.help, ignoreFocusOut: true };
    return (await vscode.window.showQuickPick(rows, how))?.value;
  }
  return vscode.window.showInputBox({
    title,
    prompt: spec.help,
    value: shownValue(current ?? spec.default),
    ignoreFocusOut: true,
    validateInput(text) {
      try {
        checkedOption(name, spec, text === '' ? undefined : text);
        return undefined;
      } catch (error) {
        return withoutLinks(messageOf(error).replace(flagOf(name), title));
      }
    },
  });
}

function shownValue(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

async function folderNear(path?: string): Promise<string | undefined> {
  if (path === undefined) return undefined;
  const stat = await Promise.resolve(vscode.workspace.fs.stat(vscode.Uri.file(path))).catch(
    () => undefined,
  );
  return stat && stat.type & vscode.FileType.Directory ? path : dirname(path);
}

/** Undefined if the user backs out. */
async function answerOption(
  job: JobDescription,
  name: string,
  options: Options,
  pickers: Pickers,
): Promise<Options | undefined> {
  const spec = job.options[name];
  const near = await folderNear(subjectOf(job, options));
  const isNew = spec.pathKind?.startsWith('new');
  const current = options[name] ?? (isNew ? offeredName(job, spec, options) : undefined);
  const answer = await (pickers[name]?.(near) ?? askFor(name, spec, current, near));
  if (answer === undefined) return undefined;
  // The save dialog has asked whether to replace it.
  const isReplaced =
    spec.pathKind === 'new file' && 'overwrite' in job.options && existsSync(shownValue(answer));
  return { [name]: answer === '' ? undefined : answer, ...(isReplaced && { overwrite: true }) };
}

function isRelevant({ isAskedWhen = {} }: OptionSpec, options: Options): boolean {
  return Object.entries(isAskedWhen).every(([other, value]) => options[other] === value);
}

function isListed(spec: OptionSpec): boolean {
  return !spec.isAdvanced && !(spec.required && spec.positional);
}

export function hasListedOptions(job: JobDescription): boolean {
  return Object.values(job.options).some(isListed);
}

/** Lists the options: Enter runs the job as it stands. */
export async function reviewOptions(
  job: JobDescription,
  given: Options,
  pickers: Pickers,
): Promise<Options | undefined> {
  const options = { ...given };
  for (;;) {
    const rows = Object.entries(job.options)
      .filter(([name, spec]) => isListed(spec) && (isRelevant(spec, options) || options[name]))
      .map(([name, spec]) => ({
        label: labelOf(name),
        description: withoutIcons(
          shownValue(options[name] ?? spec.default ?? (spec.type === 'flag' ? false : '')),
        ),
        detail: spec.help,
        name,
      }));
    const run = {
      label: '$(play) Run',
      description: withoutIcons(vscode.workspace.asRelativePath(subjectOf(job, options) ?? '')),
      name: '',
    };
    const how = {
      title: job.title,
      placeHolder: 'Run, or change an option first',
      ignoreFocusOut: true,
    };
    const choice = await vscode.window.showQuickPick([run, ...rows], how);
    if (!choice) return undefined;
    if (choice.name === '') return options;
    Object.assign(options, await answerOption(job, choice.name, options, pickers));
  }
}

/** Asks for what is required, then lists the rest. */
export async function promptForOptions(
  job: JobDescription,
  subject: string | undefined,
  items: () => Promise<Item[]>,
  pickers: Pickers,
  answered: Options = {},
): Promise<Options | undefined> {
  const specs = Object.entries(job.options);
  const options: Options = { ...answered };
  for (const [name, spec] of specs.filter(([, each]) => each.required ?? each.isAsked)) {
    if (name in answered) continue;
    if (spec.positional && spec.type !== 'text')
      options[name] = subject ?? (await pickSubject(job, spec, items()));
    else Object.assign(options, await answerOption(job, name, options, pickers));
    if (!options[name]) return undefined;
  }
  for (const [name, spec] of specs) {
    if (!spec.isAskedWhen || !isRelevant(spec, options)) continue;
    const answer = await answerOption(job, name, options, pickers);
    if (!answer) return undefined;
    Object.assign(options, answer);
  }
  const hasChoices = specs.some(([, spec]) => isListed(spec) && !spec.required);
  return hasChoices ? reviewOptions(job, options, pickers) : options;
}
