// The real VS Code server and workbench, taken from the code-server package.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findProgram, installSystemPackages, npm, run, TOOLS } from './shell.mjs';

/** The last line that runs on Node 20. */
const CODE_SERVER_VERSION = '4.100.3';
const NATIVE_MODULES = ['@vscode/spdlog', 'native-watchdog', 'node-pty'];
const HOME = join(TOOLS, `code-server-${CODE_SERVER_VERSION}`);
const VSCODE = join(HOME, 'node_modules/code-server/lib/vscode');

function buildNativeModules() {
  if (!findProgram('g++', 'clang++') || !findProgram('make')) installSystemPackages('g++', 'make');
  // Node's own headers, where it ships them, save a download.
  const prefix = dirname(dirname(process.execPath));
  const hasHeaders = existsSync(join(prefix, 'include/node/node.h'));
  for (const name of NATIVE_MODULES) {
    try {
      npm(
        ['exec', '--call', 'node-gyp rebuild --loglevel=error > build.log'],
        join(VSCODE, 'node_modules', name),
        {
          JOBS: 'max',
          ...(hasHeaders && { npm_config_nodedir: prefix }),
        },
      );
    } catch (error) {
      if (!isBuilt(name)) throw error;
    }
  }
}

/** @param {string} name */
function isBuilt(name) {
  const release = join(VSCODE, 'node_modules', name, 'build/Release');
  return existsSync(release) && readdirSync(release).some((file) => file.endsWith('.node'));
}

export function installServer() {
  const finished = join(HOME, 'installed');
  if (existsSync(finished)) return;
  console.error(`Installing the VS Code server in ${HOME}. This happens once.`);
  rmSync(HOME, { recursive: true, force: true });
  mkdirSync(HOME, { recursive: true });
  writeFileSync(join(HOME, 'package.json'), '{ "private": true }\n');
  const quietly = ['--ignore-scripts', '--omit=dev', '--loglevel=error'];
  npm(['install', ...quietly, `code-server@${CODE_SERVER_VERSION}`], HOME);
  npm(['install', ...quietly], VSCODE);
  npm(['install', ...quietly], join(VSCODE, 'extensions'));
  symlinkSync('node_modules', join(VSCODE, 'node_modules.asar'));
  buildNativeModules();
  // Only file search needs ripgrep, so the server is usable without it.
  const ripgrep = findProgram('rg');
  if (ripgrep) {
    const folder = join(VSCODE, 'node_modules/@vscode/ripgrep/bin');
    mkdirSync(folder, { recursive: true });
    symlinkSync(ripgrep, join(folder, 'rg'));
  }
  writeFileSync(finished, '');
}

/**
 * Starts a server on loopback, behind a token, with the given extension packages installed.
 * @param {{ profile: string, packages: string[], env?: Record<string, string>, isRestricted?: boolean }} options
 * @returns {Promise<{ address: (folder: string) => string, pid: number, stop: () => void }>}
 */
export async function startServer({ profile, packages, env = {}, isRestricted = false }) {
  installServer();
  const token = randomUUID();
  const tokenFile = join(profile, 'token');
  mkdirSync(profile, { recursive: true });
  writeFileSync(tokenFile, token, { mode: 0o600 });
  const server = [
    join(VSCODE, 'out/server-main.js'),
    ...['--server-data-dir', join(profile, 'server')],
    ...['--extensions-dir', join(profile, 'extensions')],
    ...['--accept-server-license-terms', '--telemetry-level', 'off'],
  ];
  // An empty gallery keeps the server from asking a marketplace.
  const serverEnv = { ...process.env, ...env, EXTENSIONS_GALLERY: '{}' };
  const installs = packages.flatMap((file) => ['--install-extension', file]);
  run(process.execPath, [...server, ...installs, '--force'], { env: serverEnv, stdio: 'pipe' });

  const listen = ['--host', '127.0.0.1', '--port', '0', '--connection-token-file', tokenFile];
  const trust = isRestricted ? [] : ['--disable-workspace-trust'];
  const child = spawn(process.execPath, [...server, ...listen, ...trust], {
    env: serverEnv,
    detached: true,
  });
  const pid = child.pid ?? 0;
  const stop = () => {
    // The whole group, since the extension host outlives its server for hours.
    if (child.exitCode === null && !child.signalCode) process.kill(-pid, 'SIGKILL');
  };
  process.once('exit', stop);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(1));

  const port = await new Promise((resolve, reject) => {
    let output = '';
    /** @param {Buffer} text */
    const watch = (text) => {
      output = (output + text.toString()).slice(-4000);
      const match = /listening on (\d+)/.exec(output);
      if (match) resolve(match[1]);
    };
    child.stdout.on('data', watch);
    child.stderr.on('data', watch);
    child.once('exit', () => reject(new Error(`The VS Code server stopped:\n${output}`)));
  });
  return {
    address: (folder) =>
      `http://127.0.0.1:${port}/?${new URLSearchParams({ tkn: token, folder }).toString()}`,
    pid,
    stop,
  };
}
