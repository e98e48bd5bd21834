// A small file for each kind of editor.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAxionSpikes } from '../../../src/simulation/axion';
import { writeIntan } from '../../../src/simulation/intan';
import { writeSession } from '../../../src/simulation/session';
import { aedatBytes } from '../../support/aedat';
import { runJob } from '../../support/jobs';
import { sample } from '../../support/samples';
import { writePlainSorting } from '../../support/sortedRun';
import { toyFolder, writePlan } from '../../unit/atlas/support';
import { EPHYS, NAME } from '../../unit/description/support';
import { fileUri } from './driver';
import { eventually } from './workbench';

/** `text` goes wherever the files have room for a name, a note or a label. */
export async function writeEveryView(folder, text = 'plain') {
  const stem = text.replace(/[/\\:*?"|]/g, '');
  const at = (ending) => join(folder, stem + ending);
  mkdirSync(at('_sorted'), { recursive: true });
  writeIntan(at('.rhd'), { channels: 4, samples: 15_000, customNames: [text], notes: [text] });
  writeFileSync(at('.csv'), `x,y,id\n0,0,${text}\n0,20,b\n`);
  await runJob('qc', { path: at('.rhd'), out: at('.qc.json') });
  writeAxionSpikes(at('.spk'), { samples: 12_500, plateMap: { A1: { treatment: text } } });
  writePlainSorting([100, 2000, 4000, 9000], [0, 1, 0, 1], at('_sorted'));
  writeFileSync(join(at('_sorted'), 'cluster_group.tsv'), `cluster_id\tgroup\n0\t${text}\n`);
  writeFileSync(at('.aedat'), aedatBytes(Array.from({ length: 999 }, (_, n) => [n % 64, 99 * n])));
  writeFileSync(at('.i16'), new Int16Array(4000));
  const session = join(folder, stem, '2024-01-31', '001');
  writeSession(session, { trials: 5, seed: 1 });
  await runJob('qc', { path: session, out: at('_session.qc.json') });
  const description = join(folder, stem, NAME);
  writeFileSync(description, EPHYS.replace('label: audio', `label: ${JSON.stringify(text)}`));
  const probes = [{ label: text, x: -500, y: 0, depth: 1000 }];
  const plan = writePlan(folder, { atlas: { folder: toyFolder() }, probes }, `${stem}.atlas.json`);
  const views = [
    { type: 'recording', path: at('.rhd'), ready: '.plot canvas' },
    {
      type: 'sorting',
      path: join(at('_sorted'), 'spike_times.npy'),
      ready: '#units',
      showsText: true,
    },
    { type: 'array', path: at('.spk'), ready: '#wells', showsText: true },
    { type: 'cochlea', path: at('.aedat'), ready: '.cochlea .card canvas' },
    { type: 'atlas', path: plan, ready: '.pane', showsText: true },
    { type: 'probe', path: at('.csv'), ready: 'main > canvas' },
    { type: 'session', path: at('.qc.json'), ready: '.quality table', showsText: true },
    { type: 'session', path: at('_session.qc.json'), ready: '.check' },
    { type: 'description', path: description, ready: '.route', showsText: true },
    { type: 'flat', path: at('.i16'), ready: '.flat', showsText: true },
  ];
  const fish = sample('stytra', 'embedded', '192316_behavior_log.hdf5');
  return existsSync(fish) ? [...views, { type: 'fish', path: fish, ready: '#bouts' }] : views;
}

/** Gives the view's frame, once it has drawn its file. */
export async function openView(workbench, { type, path, ready }) {
  await workbench.command('vscode.openWith', fileUri(path), `headstage.${type}`);
  return eventually(async () => {
    for (const frame of workbench.page.frames().reverse()) {
      const drawn = frame.locator(`body:not([aria-busy=true]) ${ready}`);
      if (await drawn.first().isVisible()) return frame;
    }
    return false;
  }, 60);
}
