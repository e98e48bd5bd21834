import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { writeIntan } from '../../src/simulation/intan';
import { traceEditor } from './harness/traceEditor';
import { startWorkbench } from './harness/workbench';

describe('Restricted Mode', () => {
  let workbench;
  let connections = 0;
  const rig = createServer((socket) => {
    connections++;
    socket.destroy();
  });
  // Trust cannot be taken from the window that the other tests share.
  before(async function () {
    this.timeout(15 * 60_000);
    rig.listen(0, '127.0.0.1');
    workbench = await startWorkbench(undefined, { isRestricted: true });
  });
  after(() => {
    rig.close();
    return workbench?.close();
  });

  it('opens recordings, and keeps the rig out of reach', async () => {
    const { page, workspace, command } = workbench;
    await page.getByRole('button', { name: /No, I don't trust/ }).click();
    const url = `http://127.0.0.1:${rig.address().port}`;
    const path = join(workspace, 'a.rhd');
    writeIntan(path, { channels: 4 });
    await workbench.open(path);
    await traceEditor(workbench);

    await workbench.call('setting', 'headstage.rig.manipulators', [{ url }]);
    await command('headstage.rig.focus');
    await page.getByText('The rig is out of reach in Restricted Mode.').waitFor();
    // First, since VS Code shows no toast in a flood of them.
    await command('headstage.emergencyStop');
    await page.locator('.notification-toast', { hasText: 'Trust this workspace' }).waitFor();
    for (const [name, options] of Object.entries({
      rigOpenEphys: { action: 'status', url },
      rigManipulator: { action: 'list', url },
      rigSend: { uri: url.replace('http', 'tcp'), message: 'status' },
      watch: { path: workspace, once: true },
    })) {
      await assert.rejects(command(`headstage.${name}`, options), /Restricted Mode/);
    }
    assert.equal(connections, 0);
  });
});
