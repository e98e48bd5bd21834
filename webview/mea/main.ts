import '../../media/shared.css';
import '../../media/cards.css';
import '../../media/mea.css';
import { action, showFailure } from '../shared/failure';
import { host } from './host';
import { Page } from './page';

let page: Page | undefined;

const retry = action('Try Again', () => host.postMessage({ type: 'ready' }));

host.onMessage((message) => {
  switch (message.type) {
    case 'unreadable':
      return showFailure('plate or array', message.failure.message, retry);
    case 'plateMap':
      // The same table may be chosen again because it has changed.
      if (page) page.store.revision++;
      return page?.store.choose({ plateMap: message.path, control: undefined });
    case 'detectionCancelled':
      return page?.store.choose({ set: '' });
    case 'contents':
      page ??= new Page(message.contents);
      page.store.contents = message.contents;
      page.store.revision++;
      page.store.redraw();
      if (!page.root.isConnected) document.body.replaceChildren(page.root);
  }
});

document.body.setAttribute('aria-busy', 'true');
host.postMessage({ type: 'ready' });
