import '../../media/shared.css';
import '../../media/probe.css';
import type { FromProbeView, ProbeScene, ToProbeView } from '../../src/model/probeMessages';
import { connect } from '../shared/connection';
import { button } from '../shared/controls';
import { element, showInstead } from '../shared/dom';
import { showFailure } from '../shared/failure';
import type { Choices } from './model';
import { Page } from './page';

const host = connect<FromProbeView, ToProbeView>();
const stored = host.getState() as Choices | undefined;
const choices: Choices =
  stored?.version === 1
    ? stored
    : { version: 1, mode: 'sites', layer: '', showsNames: true, showsHardware: true, selected: [] };
let page: Page | undefined;

function showScene(scene: ProbeScene): void {
  if (scene.sites.length === 0) {
    const attach = (): void => host.postMessage({ type: 'attach' });
    const others = scene.streams.filter((name) => name !== scene.stream);
    return showInstead(
      `${scene.title} has no probe yet`,
      element(
        'p',
        {},
        `Its files do not say where the sites of ${scene.stream || 'its channels'} are. Cleaning by position and sorting need to know.`,
      ),
      button('Attach a Probe…', 'Attach a probe', attach, 'primary'),
      ...others.map((stream) =>
        button(
          stream,
          `Show ${stream}`,
          () => host.postMessage({ type: 'ready', stream }),
          'secondary',
        ),
      ),
    );
  }
  if (page) page.showScene(scene);
  page ??= new Page(host, scene, choices);
  if (!page.root.isConnected) document.body.replaceChildren(page.root);
}

host.onMessage((message) => {
  if (message.type === 'scene') showScene(message.scene);
  else if (message.type === 'values') page?.showValues(message.values, message.failure);
  else if (message.type === 'select') page?.showSelection(message.channels);
  else if (message.type === 'unreadable') showFailure('probe', message.failure.message);
});

document.body.setAttribute('aria-busy', 'true');
host.postMessage({ type: 'ready', stream: choices.stream });
