// A VS Code window with headstage.vsix installed, as a user has it.
import { createVSIX } from '@vscode/vsce';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT } from '../../../scripts/shell.mjs';
import { scratchFolder } from '../../support/scratch';
import { fileUri, listenForDriver } from './driver';
import { launch } from './launch';

export const THEMES = {
  light: 'Default Light Modern',
  dark: 'Default Dark Modern',
  contrast: 'Default High Contrast',
};

/** Repeats a check until it returns something, or stops throwing. */
export async function eventually(check, seconds = 15, pauseMilliseconds = 25) {
  const deadline = Date.now() + 1000 * seconds;
  for (;;) {
    let fault = new Error(`Still false after ${seconds} s: ${check}`);
    try {
      const result = await check();
      if (result !== false && result !== null) return result;
    } catch (error) {
      fault = error;
    }
    if (Date.now() > deadline) throw fault;
    await sleep(pauseMilliseconds);
  }
}

export async function startWorkbench(workspace = scratchFolder(), { isRestricted = false } = {}) {
  const profile = scratchFolder();
  const driverPackage = join(profile, 'driver.vsix');
  await createVSIX({
    cwd: join(__dirname, '../driver'),
    packagePath: driverPackage,
    dependencies: false,
    skipLicense: true,
    allowMissingRepository: true,
  });
  const driver = listenForDriver(profile);
  const connected = driver.nextConnection();
  const packages = [join(ROOT, 'headstage.vsix'), driverPackage];
  const env = { HEADSTAGE_DRIVER_PIPE: driver.pipe };
  const { page, close } = await launch({ profile, packages, workspace, env, isRestricted });
  await connected;

  page.setDefaultTimeout(15_000);
  const faults = [];
  page.on('pageerror', (error) => /dist\/webview/.test(error.stack) && faults.push(error.stack));
  page.on('console', (message) => {
    const isOurs = /dist\/webview/.test(message.location().url);
    if (message.type() === 'error' && isOurs) faults.push(message.text());
  });
  const command = (...args) => driver.call('command', ...args);

  return {
    page,
    workspace,
    profile,
    /** Exceptions and policy violations in Headstage's webviews. */
    faults,
    call: driver.call,
    command,
    open: (path) => command('vscode.open', fileUri(path), { preview: false }),
    /** Whatever a test left unsaved is dropped, so that no dialog waits for the next one. */
    async closeAll() {
      const closing = command('workbench.action.closeAllEditors').then(() => true);
      const discard = page.getByRole('button', { name: "Don't Save" });
      while (!(await Promise.race([closing, sleep(250, false)]))) {
        if (await discard.isVisible()) await discard.click().catch(() => undefined);
      }
    },

    /** The frame of the Headstage view that is on screen. */
    view: () =>
      eventually(async () => {
        for (const frame of page.frames().reverse()) {
          if (!(await frame.locator('body > :is(.page, .plain-page)').isVisible())) continue;
          // tsx wraps the functions that tests pass to `evaluate` in this helper.
          await frame.evaluate('void (globalThis.__name = (named) => named)');
          return frame;
        }
        return false;
      }),

    async reload() {
      const reconnected = driver.nextConnection();
      void command('workbench.action.reloadWindow').catch(() => undefined);
      await reconnected;
    },

    async setTheme(kind) {
      await driver.call('setting', 'workbench.colorTheme', THEMES[kind]);
      const classes = { light: '.vs', dark: '.vs-dark', contrast: '.hc-black' };
      await page.locator(`.monaco-workbench${classes[kind]}`).waitFor();
    },

    /** Answers the file dialog. */
    async enterPath(path) {
      const box = page.locator('.quick-input-widget input');
      // Another question may follow in the same box.
      const isAsking = async () => (await box.isVisible()) && /[/\\]/.test(await box.inputValue());
      await eventually(isAsking);
      // The dialog puts its own path back once it has listed the folder.
      await eventually(async () => {
        await box.fill(path);
        await sleep(150);
        return (await box.inputValue()) === path;
      });
      await eventually(
        async () => {
          if (!(await isAsking())) return true;
          await box.press('Enter', { timeout: 1000 });
          return !(await isAsking());
        },
        30,
        500,
      );
    },

    /** Kept in .cache/screenshots, for people to look at. */
    async screenshot(name) {
      mkdirSync(join(ROOT, '.cache/screenshots'), { recursive: true });
      await page.screenshot({ path: join(ROOT, '.cache/screenshots', `${name}.png`) });
    },

    async close() {
      driver.close();
      await close();
    },
  };
}
