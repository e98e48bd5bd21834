import '../../media/shared.css';
import '../../media/atlas.css';
import type { FromAtlasView, ToAtlasView } from '../../src/model/atlasMessages';
import type { Failure } from '../../src/model/errors';
import { button } from '../shared/controls';
import { type Child, element, showInstead } from '../shared/dom';
import { showFailure } from '../shared/failure';
import { host } from './host';
import { Page } from './page';
import type { Given } from './store';

type AtlasState = Extract<ToAtlasView, { type: 'noAtlas' | 'loading' | 'atlas' }>;

const given: Given = {
  plan: {},
  live: [],
  atlasVersion: 0,
  overlayVersion: 0,
  valuesVersion: 0,
  filesVersion: 0,
  savesVersion: 0,
};
let state: AtlasState = { type: 'loading', fraction: 0 };
let planFault: Failure | undefined;
let page: Page | undefined;

function action(text: string, message: FromAtlasView, isMain = false): HTMLElement {
  return button(text, text, () => host.postMessage(message), isMain ? 'primary' : 'secondary');
}

function alert(text?: string): Child {
  return text !== undefined && element('p', { role: 'alert', class: 'fault' }, text);
}

function show(): void {
  const showText = (): HTMLElement => action('Show the Plan as Text', { type: 'showText' });
  if (planFault) return showFailure('plan', planFault.message, showText());
  if (state.type === 'loading') {
    showInstead('Reading the atlas…', element('progress', { value: String(state.fraction) }));
    return document.body.setAttribute('aria-busy', 'true');
  }
  if (state.type === 'noAtlas') {
    return showInstead(
      state.failure ? 'The atlas cannot be read' : 'Headstage needs an atlas',
      alert(state.failure?.message),
      alert(given.notice?.isFault ? given.notice.text : undefined),
      element(
        'p',
        {},
        'Download the Allen mouse atlas, or use a folder that holds it, the Franklin-Paxinos atlas or a BrainGlobe atlas.',
      ),
      element('p', {}, state.terms),
      action('Download the Allen Atlas…', { type: 'download' }, true),
      action('Use a Folder…', { type: 'chooseAtlas' }),
      state.failure && showText(),
    );
  }
  page ??= new Page(state.atlas, given);
  page.store.atlas = state.atlas;
  if (!page.root.isConnected) document.body.replaceChildren(page.root);
  page.redraw();
}

function take(message: ToAtlasView): void {
  switch (message.type) {
    case 'noAtlas':
    case 'loading':
    case 'atlas':
      state = message;
      given.atlasVersion++;
      if (message.type === 'loading') given.notice = undefined;
      break;
    case 'unreadable':
      planFault = message.failure;
      break;
    case 'plan':
      // Nothing was answered while the text was at fault.
      if (planFault) given.atlasVersion++;
      planFault = undefined;
      Object.assign(given, { plan: message.plan, live: message.live });
      break;
    case 'values':
      Object.assign(given, { values: message.values, valuesFault: message.failure?.message });
      given.valuesVersion++;
      break;
    case 'overlay':
      Object.assign(given, { overlay: message.overlay, overlayFault: message.failure?.message });
      given.isOverlayBusy = message.isBusy;
      given.overlayVersion++;
      break;
    case 'stale':
      given.filesVersion++;
      break;
    case 'notice':
      given.notice = message;
      given.savesVersion++;
      break;
  }
}

host.onMessage((message) => {
  if (message.type === 'answer') return;
  take(message);
  show();
});

document.body.setAttribute('aria-busy', 'true');
host.postMessage({ type: 'ready' });
