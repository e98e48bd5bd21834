import '../../media/shared.css';
import '../../media/session.css';
import { showInstead } from '../shared/dom';
import { action, showFailure } from '../shared/failure';
import { host, state } from './host';
import { SessionPage } from './page';

let page: SessionPage | undefined;

const retry = action('Try Again', () => host.postMessage({ type: 'rerun' }));

host.onMessage((message) => {
  if (message.type === 'frame') return page?.video.receive(message);
  if (message.type === 'cursor') return page?.followCursor(message.seconds);
  document.body.setAttribute('aria-busy', 'false');
  if (message.type === 'report') {
    page ??= new SessionPage();
    if (!page.root.isConnected) document.body.replaceChildren(page.root);
    page.show(message.report, message.isSaved);
    return;
  }
  showFailure('session', message.failure.message, retry);
});

showInstead('Reading the session…');
document.body.setAttribute('aria-busy', 'true');
host.postMessage({ type: 'ready', criteria: state.criteria });
