// Questions are quick picks, never dialogs: a dialog takes every key, the emergency stop's too.
import * as vscode from 'vscode';
import { CancelledError } from '../../model/errors';
import { parseDecimal } from '../../model/text';
import type { Confirm } from '../../rig/values';
import { withoutIcons, withoutLinks } from '../notifications';

function answered<T>(answer: T | undefined): T {
  if (answer === undefined) throw new CancelledError();
  return answer;
}

/** Cancel comes first, so that one Enter too many agrees to nothing. */
export const confirm: Confirm = async (question, action) => {
  const [title, ...rest] = question.split(/(?<=\.) (?=[A-Z])/);
  const agree = { label: action, detail: withoutIcons(rest.join(' ')) };
  const options = { title, placeHolder: 'Are you sure?' };
  const chosen = await vscode.window.showQuickPick([{ label: 'Cancel' }, agree], options);
  if (chosen !== agree) throw new CancelledError();
};

export async function choose<T>(title: string, choices: [label: string, value: T][]): Promise<T> {
  const items = choices.map(([label, value]) => ({ label: withoutIcons(label), value }));
  return answered(await vscode.window.showQuickPick(items, { title })).value;
}

export async function askText(
  prompt: string,
  options: vscode.InputBoxOptions = {},
): Promise<string> {
  const box = { prompt: withoutLinks(prompt), ignoreFocusOut: true, ...options };
  return answered(await vscode.window.showInputBox(box));
}

export async function askNumber(prompt: string, value?: number): Promise<number> {
  const validateInput = (typed: string): string | undefined =>
    Number.isFinite(parseDecimal(typed)) ? undefined : 'Type a number, without a unit.';
  return parseDecimal(await askText(prompt, { value: value?.toString(), validateInput }));
}

export function inform(text: string): void {
  void vscode.window.showInformationMessage(withoutLinks(text));
}

export function warn(text: string): void {
  void vscode.window.showWarningMessage(withoutLinks(text));
}
