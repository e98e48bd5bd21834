// The cluster editor on 10 million spikes in 1,000 units.
import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { clusterEditor } from '../editor/harness/clusterEditor';
import { fileUri } from '../editor/harness/driver';
import { startWorkbench } from '../editor/harness/workbench';
import { python } from '../peers/python';
import { SECONDS, writeLargeSorting } from './largeSorting';
import { median, secondsOf } from './measure';

const RUNS = '3';
const PRESSES = 15;

export function ownSeconds(folder) {
  const outfile = join(folder, 'alone.cjs');
  const entryPoints = [join(__dirname, 'unitsAlone.ts')];
  buildSync({ entryPoints, outfile, bundle: true, platform: 'node', external: ['h5wasm'] });
  copyFileSync(join(__dirname, '../../dist/kernels.wasm'), join(folder, 'kernels.wasm'));
  return JSON.parse(execFileSync(process.execPath, [outfile, folder, RUNS], { encoding: 'utf8' }));
}

/** From the key's own time stamp until every view has been drawn. */
async function millisecondsFor(workbench, { frame }, key) {
  await frame.evaluate(() => {
    globalThis.timed = new Promise((resolve) => {
      let pressedAt;
      const onKey = (event) => (pressedAt = event.timeStamp);
      const observer = new MutationObserver(() => {
        if (!pressedAt || document.body.getAttribute('aria-busy') !== 'false') return;
        observer.disconnect();
        window.removeEventListener('keydown', onKey, true);
        // A task runs after the frame has been painted.
        setTimeout(() => resolve(performance.now() - pressedAt));
      });
      window.addEventListener('keydown', onKey, true);
      observer.observe(document.body, { attributeFilter: ['aria-busy'] });
    });
  });
  await workbench.page.keyboard.press(key);
  return frame.evaluate(() => globalThis.timed);
}

export async function* editorFigures(folder) {
  const workbench = await startWorkbench();
  await workbench.call('setting', 'files.autoSave', 'off');
  let editor;
  const opening = await secondsOf(async () => {
    await workbench.command('headstage.openSorting', fileUri(folder));
    editor = await clusterEditor(workbench);
  });
  yield {
    name: 'From the click to every view drawn',
    ours: opening,
    unit: 's',
    target: { under: 5 },
  };
  yield {
    name: 'Then every metric, in the background',
    ours: await secondsOf(editor.measured),
    unit: 's',
    target: { under: 60 },
  };
  const times = { select: [], merge: [], undo: [] };
  const press = async (key) => {
    const milliseconds = await millisecondsFor(workbench, editor, key);
    await editor.measured();
    await workbench.page.waitForTimeout(300);
    return milliseconds;
  };
  for (let round = 0; round < PRESSES; round++) {
    await press('PageDown');
    times.select.push(await press('ArrowDown'), await press('Space'));
    times.merge.push(await press('g'));
    times.undo.push(await press('Control+z'));
  }
  await workbench.screenshot('clusters-large');
  for (const [name, values] of Object.entries(times)) {
    yield {
      name: `From a key to redrawn views, ${name}`,
      ours: median(values),
      unit: 'ms',
      target: { under: 100 },
    };
  }
  await press('g');
  const saving = await secondsOf(() => editor.press('Control+s'));
  yield { name: 'Saving a merge', ours: saving, unit: 's', target: { under: 5 } };
  const peak = (await workbench.call('peakBytes')) / 1e6;
  yield {
    name: 'Peak memory of the whole extension host',
    ours: peak,
    unit: 'MB',
    target: { under: 1000 },
  };
  await workbench.close();
}

export async function* unitFigures(folder) {
  writeLargeSorting(folder);
  const ours = ownSeconds(folder);
  const peers = python('../bench/units.py', folder, RUNS, String(SECONDS));
  const figure = (name, own, peer, peerName, atLeast) => ({
    name,
    ours: own,
    peer,
    peerName,
    unit: 's',
    target: { atLeast },
  });
  yield figure('Open 10 million spikes', ours.open, peers.open, 'phylib', 2);
  yield figure('Correlograms of 8 units', ours.few, peers.few, 'phylib', 5);
  yield figure('Correlograms of all 1,000 units', ours.many, peers.many, 'phylib', 5);
  yield figure(
    'Correlograms of all 1,000 units',
    ours.many,
    peers.spikeinterface,
    'SpikeInterface',
    5,
  );
  yield figure('Eight metrics of 1,000 units', ours.metrics, peers.metrics, 'SpikeInterface', 5);
  yield* editorFigures(folder);
}
