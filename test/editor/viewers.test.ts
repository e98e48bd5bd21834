import assert from 'node:assert/strict';
import { copyFileSync, cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAedat } from '../support/aedat';
import { describeSamples, sample } from '../support/samples';
import { scratchFolder } from '../support/scratch';
import { cardView, savedBy } from './harness/cardView';
import { screenshotInThemes, useWorkbench } from './harness/shared';
import { eventually } from './harness/workbench';

describeSamples('the cochlea view', () => {
  const workbench = useWorkbench();
  const open = async (path) => {
    await workbench.closeAll();
    await workbench.open(path);
    return cardView(workbench, '.page.cochlea');
  };

  it('follows corrected settings and the zoom, and saves the counts', async () => {
    const path = join(scratchFolder(), 'speech.aedat');
    copyFileSync(sample('aedat', 'enun_stereo_64ch_ONOFF_addr4b_ts1.aedat'), path);
    const view = await open(path);
    assert.match(await view.said('Spikegram'), /0 to 13.74118 s, left, right/);
    await screenshotInThemes(workbench, 'cochlea', view.settled);
    const csv = await savedBy(workbench, 'counts.csv', () => view.click('Save Histogram as CSV'));
    assert.match(String(csv), /^address,name,events\n0,L0 ON,728\n1,L0 OFF,700\n/);

    await view.type('Tick', '0,5');
    await eventually(async () => /0 to 6.870592 s/.test(await view.said('Sonogram')));
    assert.equal(
      JSON.parse(readFileSync(`${path}.headstage.json`, 'utf8')).cochlea.tickMicroseconds,
      0.5,
    );
    await view.pressIn('Spikegram', '+', 'ArrowRight');
    assert.match(await view.said('Histogram'), /2.576472 to 6.011768 s/);
    await view.click('Confirm the guessed');
    await view.frame.locator('.guessed').first().waitFor({ state: 'detached' });
    await view.card('Left less right').scrollIntoViewIfNeeded();
    await screenshotInThemes(workbench, 'cochlea-ears', view.settled);
  });

  it('shows localisation events, and says why a file cannot be read', async () => {
    const events = Array.from({ length: 6000 }, (_, at) => [
      at % 2 ? 0x8000 | (Math.floor(at / 400) << 9) : at % 64,
      100 * at,
    ]);
    let view = await open(writeAedat('turning.aedat', events));
    assert.match(await view.said('MSO'), /0 to 0.5999 s/);
    assert.equal(await view.notice('LSO'), 'The LSO has no events.');
    await view.click('Enlarge MSO');
    await screenshotInThemes(workbench, 'cochlea-mso', view.settled);

    const path = join(scratchFolder(), 'camera.aedat');
    writeFileSync(path, '#!AER-DAT4.0\r\n');
    view = await open(path);
    assert.match(await view.frame.getByRole('alert').textContent(), /AEDAT 4 is not read/);
  });
});

describeSamples('the Stytra view', () => {
  const workbench = useWorkbench();
  const open = async (path) => {
    await workbench.closeAll();
    await workbench.open(path);
    return cardView(workbench, '.page.fish');
  };

  it("lists a head-fixed fish's bouts, zooms to one, and follows the threshold", async () => {
    const view = await open(sample('stytra', 'embedded/192316_behavior_log.hdf5'));
    const bouts = await view.rows('bouts');
    assert.ok(bouts.length > 1);
    assert.match(await view.said('Timeline'), /vigour \(rad\), tail_sum \(rad\)/);
    await screenshotInThemes(workbench, 'fish', view.settled);
    await view.frame.locator('#bouts .body [role=row]').first().click();
    await view.settled();
    const [from, to] = /([\d.]+) to ([\d.]+) s/
      .exec(await view.said('Tail'))
      .slice(1)
      .map(Number);
    assert.ok(from < bouts[0]['Start (s)'] && bouts[0]['Start (s)'] < to && to - from < 4);
    await view.choose('Add or remove a column', /^estimator/);
    assert.match(await view.said('Timeline'), /estimator\//);
    await screenshotInThemes(workbench, 'fish-bout', view.settled);
    await view.type('Bout above (rad)', '50');
    assert.deepEqual(await view.rows('bouts'), []);
  });

  it('shows free fish, and the sessions of a folder on one timeline', async () => {
    const folder = scratchFolder();
    cpSync(sample('stytra', 'freely-swimming'), folder, { recursive: true });
    const metadata = JSON.parse(readFileSync(join(folder, '162934_metadata.json'), 'utf8'));
    const { t_protocol_start: started } = metadata.general;
    metadata.general.t_protocol_start = `${new Date(Date.parse(`${started}Z`) + 6000).toISOString().slice(0, 23)}`;
    writeFileSync(join(folder, '163034_metadata.json'), JSON.stringify(metadata));
    copyFileSync(
      join(folder, '162934_behavior_log.hdf5'),
      join(folder, '163034_behavior_log.hdf5'),
    );
    const view = await open(join(folder, '162934_behavior_log.hdf5'));
    const summary = () => view.frame.locator('.summary').textContent();
    const bouts = parseInt(await summary());
    assert.match(await view.said('Paths'), /fish 0/);
    await screenshotInThemes(workbench, 'fish-free', view.settled);
    await view.choose('Session', 'All sessions');
    assert.equal(parseInt(await summary()), 2 * bouts);
    assert.match(await view.said('Trials'), /reliability 1.000/);
    await view.card('Paths').scrollIntoViewIfNeeded();
    await screenshotInThemes(workbench, 'fish-sessions', view.settled);
  });
});
