import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileUri } from './harness/driver';
import { openView, writeEveryView } from './harness/everyView';
import { useWorkbench } from './harness/shared';
import { eventually } from './harness/workbench';

const MARKUP = '<img src=x> $(bug) [a](https:b)';
/** The first few kinds have threads of their own. */
const EDITORS = Number(process.env.HEADSTAGE_LEAK_EDITORS ?? 4);

describe('every view', () => {
  const workbench = useWorkbench();
  let folder, views;
  before(async () => {
    folder = join(workbench.workspace, 'views');
    views = await writeEveryView(folder, MARKUP);
  });
  after(async () => {
    rmSync(folder, { recursive: true, force: true });
    await workbench.command('workbench.view.explorer');
  });

  it('keeps markup in names, notes and labels as text', async () => {
    const { page } = workbench;
    const made = 'img[src=x], .codicon-bug, a[href^="https:b"], a[data-href^="https:b"]';
    const assertText = async (shown) => {
      await eventually(async () => {
        const text = (await shown.innerText()).replaceAll('\u200b', '');
        assert.match(text, /<img src=x> \$\(bug\) \[a\]\(https:?b\)/);
      });
      assert.equal(await shown.locator(made).count(), 0);
    };
    for (const view of views) {
      const frame = await openView(workbench, view);
      if (view.showsText) await assertText(frame.locator('body'));
      assert.equal(await frame.locator(made).count(), 0);
      await workbench.closeAll();
    }

    await workbench.command('headstage.refresh');
    await workbench.command('headstage.workspace.focus');
    const row = page
      .getByRole('tree', { name: 'Workspace' })
      .getByRole('treeitem', { name: /img/ });
    await assertText(row.first());
    await row.first().hover();
    await assertText(page.locator('.workbench-hover'));
    const choosing = workbench.command('headstage.openRecording', fileUri(folder));
    await assertText(page.locator('.quick-input-list'));
    await workbench.command('workbench.action.closeQuickOpen');
    await choosing;
    await workbench.command('headstage.openRecording', fileUri(join(folder, `${MARKUP}.rhd.x`)));
    await assertText(page.locator('.notification-toast'));
  });

  it(`leaves nothing behind when ${EDITORS} editors have closed`, async function () {
    this.timeout(60_000 + 5000 * EDITORS);
    // The shared pool starts threads as it needs them, so it is filled first.
    const missing = fileUri(join(folder, 'missing'));
    await Promise.all(
      [1, 2, 3, 4].map(() => workbench.command('headstage.openRecording', missing)),
    );
    await workbench.command('notifications.clearAll');
    const before = await workbench.call('resources');
    for (let at = 0; at < EDITORS; at++) {
      await openView(workbench, views[at % views.length]);
      await workbench.closeAll();
    }
    const after = await eventually(async () => {
      const now = await workbench.call('resources');
      const grown = (name) => now[name] - before[name];
      const figures = JSON.stringify({ before, now });
      assert.ok(grown('threads') <= 0, figures);
      assert.ok(grown('handles') <= 2, figures);
      assert.ok(grown('timers') <= 2, figures);
      assert.ok(grown('heldBytes') < 2e6 + 10e3 * EDITORS, figures);
      return now;
    });
    if (process.env.HEADSTAGE_LEAK_EDITORS) console.table({ before, after });
  });
});
