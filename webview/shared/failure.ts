// What every view shows of a file that it cannot open.
import { REOPEN_COMMAND } from '../../src/model/viewFiles';
import { button } from './controls';
import { type Child, element, showInstead } from './dom';

export function action(text: string, onClick: () => void): HTMLElement {
  return button(text, text, onClick, 'secondary');
}

export function failureParts(message: string, ...actions: Child[]): HTMLElement[] {
  // VS Code follows the link when the button's click reaches it.
  const reopen = element(
    'a',
    { href: `command:${REOPEN_COMMAND}`, tabindex: '-1', role: 'none' },
    action('Open with Another Editor', () => undefined),
  );
  return [
    element('p', { role: 'alert' }, message),
    element('div', { class: 'actions' }, ...actions, reopen),
  ];
}

export function showFailure(subject: string, message: string, ...actions: Child[]): void {
  showInstead(`This ${subject} cannot be opened`, ...failureParts(message, ...actions));
}
