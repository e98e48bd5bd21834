import '../../media/shared.css';
import '../../media/traces.css';
import type { Failure } from '../../src/model/errors';
import type { RecordingInfo } from '../../src/model/recording';
import { element, showInstead } from '../shared/dom';
import { action, failureParts, showFailure } from '../shared/failure';
import { host } from '../shared/host';
import { headerSections } from './headerPanel';
import { showPlace } from './navigation';
import { Page } from './page';
import { followCursor, followSelection } from './sharedSelection';

let page: Page | undefined;

function showUnreadable({ name, message }: Failure): void {
  if (name !== 'UnknownFormatError') return showFailure('recording', message);
  const describe = (): void => host.postMessage({ type: 'describeAsFlat' });
  showInstead(
    'This is not a recording that Headstage knows',
    ...failureParts(message, action('Open as Flat Binary', describe)),
  );
}

function showRecording(title: string, info: RecordingInfo): void {
  if (info.streams.length + info.spikes.length === 0) {
    const warnings = info.warnings.map((warning) => element('p', {}, warning));
    return showInstead(`${title} holds no signals or spikes`, ...warnings, ...headerSections(info));
  }
  if (page) page.store.replaceRecording(info);
  page ??= new Page(title, info);
  if (!page.root.isConnected) document.body.replaceChildren(page.root);
}

host.onMessage((message) => {
  if (message.type === 'recording') showRecording(message.title, message.info);
  else if (message.type === 'unreadable') showUnreadable(message.failure);
  else if (message.type === 'cursor' && page)
    followCursor(page.store, message.clock, message.seconds);
  else if (message.type === 'reveal' && page) showPlace(page.store, message.place);
  else if (message.type === 'select' && page) followSelection(page.store, message.selection);
  else if (message.type === 'units') page?.units.follow(message.hasUnits);
  else if (message.type === 'command') page?.run(message.command);
});

document.body.setAttribute('aria-busy', 'true');
host.postMessage({ type: 'ready' });
