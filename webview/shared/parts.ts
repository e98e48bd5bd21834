// Pieces of a page that redraw themselves from the view's state.
import { parseDecimal } from '../../src/model/text';
import { button, textField } from './controls';
import { changeDetector, type Child, element } from './dom';

export interface Part {
  root: HTMLElement;
  draw(): void;
}

export function pressable(
  text: string,
  label: string,
  isPressed: () => boolean,
  onClick: () => void,
): Part {
  const root = button(text, label, onClick);
  return { root, draw: () => root.setAttribute('aria-pressed', String(isPressed())) };
}

export function shownIf(isShown: () => boolean, part: Part | HTMLElement): Part {
  const inner = 'draw' in part ? part : { root: part, draw: () => undefined };
  const root = element('span', { class: 'field' }, inner.root);
  return {
    root,
    draw() {
      root.hidden = !isShown();
      if (!root.hidden) inner.draw();
    },
  };
}

export interface NumberOptions {
  placeholder?: string;
  isCount?: boolean;
  value(): number | undefined;
  /** An empty field is undefined. */
  onChange(value: number | undefined): void;
  say(text: string): void;
}

/** Takes a number above 0, or a count. */
export function numberPart(title: string, options: NumberOptions): Part {
  const field = textField(title, 4, {
    placeholder: options.placeholder,
    onCommit(text) {
      const value = text.trim() === '' ? undefined : parseDecimal(text);
      const isValid =
        value === undefined ||
        (options.isCount ? Number.isInteger(value) && value >= 0 : value > 0);
      field.root.classList.toggle('invalid', !isValid);
      options.say(
        isValid ? '' : `${title}: type ${options.isCount ? 'a whole number' : 'a number above 0'}.`,
      );
      if (isValid) options.onChange(value);
    },
  });
  return {
    root: element('span', { class: 'field' }, title, field.root),
    draw: () => field.show(String(options.value() ?? '')),
  };
}

export function group(label: string, ...children: Child[]): HTMLElement {
  return element('div', { class: 'group', role: 'group', 'aria-label': label }, ...children);
}

export function warningStrip(warnings: () => string[]): Part {
  const root = element('details', { class: 'strip warnings' });
  const hasChanged = changeDetector();
  return {
    root,
    draw() {
      const [first, ...others] = new Set(warnings());
      root.hidden = first === undefined;
      if (!hasChanged([first, others])) return;
      const count = others.length > 0 ? `${others.length + 1} warnings: ` : 'Warning: ';
      const summary = element('summary', {}, element('b', {}, count), first);
      root.replaceChildren(summary, ...others.map((text) => element('p', {}, text)));
    },
  };
}
