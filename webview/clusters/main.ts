import '../../media/shared.css';
import '../../media/cards.css';
import '../../media/clusters.css';
import { DEFAULT_RULES } from '../../src/model/sortingRules';
import { parseDecimal } from '../../src/model/text';
import { button, textField } from '../shared/controls';
import { element, showInstead } from '../shared/dom';
import { action, showFailure } from '../shared/failure';
import { host } from './host';
import { Page } from './page';

const USUAL_RATE_HZ = '30000';

let page: Page | undefined;
let rules = DEFAULT_RULES;

function rateForm(): HTMLElement {
  let typed = USUAL_RATE_HZ;
  const send = (): void => {
    // 30,000 is thirty thousand here, and not thirty.
    const hertz = parseDecimal(typed.replace(/[, ](?=\d{3}(\.\d*)?$)/, ''));
    field.root.classList.toggle('invalid', !(hertz > 0));
    if (hertz > 0) host.postMessage({ type: 'setSampleRate', hertz });
  };
  const field = textField('Sample rate in Hz', 10, {
    onInput: (text) => (typed = text),
    onEnter: send,
  });
  field.show(typed);
  return element(
    'div',
    { class: 'group' },
    'Sample rate',
    field.root,
    'Hz',
    button('Open', 'Open at this rate', send, 'primary'),
  );
}

function showUnreadable(message: string): void {
  const cause = message.replace(/ Give --sample-rate\.$/, '');
  const retry = action('Try Again', () => host.postMessage({ type: 'retry' }));
  if (cause === message) return showFailure('sorting', message, retry);
  showInstead(
    'At what rate was this recorded?',
    element('p', { role: 'alert' }, cause),
    rateForm(),
  );
}

host.onMessage((message) => {
  if (message.type === 'unreadable') showUnreadable(message.failure.message);
  if (message.type === 'rules') {
    rules = message.rules;
    if (page) page.store.rules = rules;
    page?.store.refresh();
  }
  if (message.type !== 'table') return;
  page?.setTable(message.table, message.select);
  page ??= new Page(message.table, rules);
  if (!page.root.isConnected) document.body.replaceChildren(page.root);
  page.focus();
});

window.addEventListener('focus', () => page?.focus());
document.body.setAttribute('aria-busy', 'true');
host.postMessage({ type: 'ready' });
