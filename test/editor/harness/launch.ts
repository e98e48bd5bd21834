// Starts a real VS Code with the packages installed: the desktop one where it can be downloaded
// and shown, and otherwise the server in Chromium.
import { downloadAndUnzipVSCode, runVSCodeCommand } from '@vscode/test-electron';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { _electron, chromium } from 'playwright-core';
import { findProgram, installSystemPackages, TOOLS } from '../../../scripts/shell.mjs';
import { startServer } from '../../../scripts/vscodeServer.mjs';

const DESKTOP = { version: '1.100.3', cachePath: join(TOOLS, 'desktop') };
const WINDOW = { width: 1440, height: 900 };

const SETTINGS = {
  'chat.commandCenter.enabled': false,
  'extensions.ignoreRecommendations': true,
  'files.simpleDialog.enable': true,
  'git.enabled': false,
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
};

const CHROMIUM_FLAGS = [
  '--disable-quic',
  // Only WebGL uses the emulated GPU, which is slower than plain drawing at everything else.
  '--disable-gpu-compositing',
  '--disable-gpu-rasterization',
  '--disable-accelerated-2d-canvas',
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

function writeSettings(folder) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'settings.json'), JSON.stringify(SETTINGS));
}

async function downloadDesktop() {
  const hasScreen =
    process.platform !== 'linux' || process.env.DISPLAY || process.env.WAYLAND_DISPLAY;
  if (!hasScreen || process.env.HEADSTAGE_TEST_VSCODE === 'server') return undefined;
  return downloadAndUnzipVSCode(DESKTOP).catch((error) => {
    console.warn(`Desktop VS Code could not be downloaded (${error.message}). Using the server.`);
  });
}

async function launchDesktop(executablePath, { profile, packages, workspace, env, isRestricted }) {
  writeSettings(join(profile, 'user/User'));
  const folders = [
    `--user-data-dir=${join(profile, 'user')}`,
    `--extensions-dir=${join(profile, 'extensions')}`,
  ];
  const installs = packages.flatMap((file) => ['--install-extension', file]);
  await runVSCodeCommand([...folders, ...installs], DESKTOP);
  const quietly = ['--no-sandbox', '--disable-updates', '--disable-telemetry', '--skip-welcome'];
  const application = await _electron.launch({
    executablePath,
    args: [
      ...folders,
      ...quietly,
      ...(isRestricted ? [] : ['--disable-workspace-trust']),
      workspace,
    ],
    env: { ...process.env, ...env },
  });
  const page = await application.firstWindow();
  await page.setViewportSize(WINDOW);
  return { page, close: () => application.close() };
}

function findChromium() {
  const find = () => findProgram('chromium', 'chromium-browser', 'google-chrome');
  if (!find()) installSystemPackages('chromium', 'fonts-dejavu-core');
  return find();
}

async function launchServer({ profile, packages, workspace, env, isRestricted }) {
  writeSettings(join(profile, 'server/data/Machine'));
  const executablePath = findChromium();
  const server = await startServer({ profile, packages, env, isRestricted });
  const browser = await chromium.launch({ executablePath, args: CHROMIUM_FLAGS });
  const page = await browser.newPage({ viewport: WINDOW });
  await page.goto(server.address(workspace));
  return { page, close: () => browser.close().finally(server.stop) };
}

export async function launch(options) {
  const desktop = await downloadDesktop();
  return desktop ? launchDesktop(desktop, options) : launchServer(options);
}
