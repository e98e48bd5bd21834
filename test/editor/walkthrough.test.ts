import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { runJob } from '../support/jobs';
import { scratchFolder } from '../support/scratch';
import { clusterEditor, frameWith } from './harness/clusterEditor';
import { screenshotInThemes, useWorkbench } from './harness/shared';
import { traceEditor } from './harness/traceEditor';
import { eventually } from './harness/workbench';

describe('Get Started', () => {
  const workbench = useWorkbench();
  const run = () =>
    workbench.page.getByPlaceholder('Run, or change an option first').press('Enter');

  async function press(step, button) {
    const { page } = workbench;
    await workbench.command('headstage.getStarted');
    const row = page.locator(`.getting-started-step[data-step-id$="#${step}"]`);
    await row.waitFor();
    if (!(await row.getByText(button).isVisible())) await row.click();
    await row.getByText(button).click();
  }

  it('leads from nothing to a checked probe and sorted units', async () => {
    const { page } = workbench;
    await workbench.command('headstage.getStarted');
    await page.getByText('Open the Demo Recording').waitFor();
    await screenshotInThemes(workbench, 'walkthrough');
    await press('open', 'Open the Demo Recording');
    await page
      .locator('.tab.active', { hasText: 'simulated_intan.rhs' })
      .waitFor({ timeout: 60_000 });
    await traceEditor(workbench);

    await press('check', 'Check the Demo Probe');
    await run();
    await frameWith(workbench, '.quality');

    await press('sort', 'Sort the Demo Recording');
    const out = join(scratchFolder(), 'sorted');
    await page.locator('.quick-input-message', { hasText: 'A new or empty folder' }).waitFor();
    await page.locator('.quick-input-widget input').fill(out);
    await page.keyboard.press('Enter');
    await run();
    await page
      .locator('.notification-toast', { hasText: /\d+ units/ })
      .waitFor({ timeout: 60_000 });
    const editor = await clusterEditor(workbench);
    await editor.settled();
    assert.ok((await editor.rows()).length > 0 && existsSync(join(out, 'params.py')));
  });

  it('asks for the facts of an NWB file by keyboard, and keeps them after a slip', async () => {
    const { page } = workbench;
    const prompt = page.locator('.quick-input-widget');
    const toast = page.locator('.notification-toast');
    async function answer(title, text) {
      await prompt.locator('.quick-input-title').getByText(title, { exact: true }).waitFor();
      await page.keyboard.type(text);
      await page.keyboard.press('Enter');
    }
    await press('export', 'Export the Demo Recording');
    await answer('To', 'nwb');
    await eventually(async () =>
      assert.match(await prompt.locator('.quick-input-box input').inputValue(), /_export\.nwb$/),
    );
    const out = join(scratchFolder(), 'demo.nwb');
    await workbench.enterPath(out);
    const facts = { 'Session start': '', 'Subject id': 'm12', Species: '', Sex: 'F', Age: 'P90D' };
    for (const [title, text] of Object.entries(facts)) await answer(title, text);
    await run();
    await toast.filter({ hasText: 'needs “Session start”' }).getByText('Change Options').click();
    await answer('Export a Recording', 'Session start');
    await answer('Session start', '2025-03-01T14:05+01:00');
    await run();
    await toast.filter({ hasText: 'demo.nwb: 16 channels' }).waitFor();
    const { subject } = (await runJob('info', { path: out })).result.header;
    assert.deepEqual([subject.subject_id, subject.sex, subject.age], ['m12', 'F', 'P90D']);
  });
});
