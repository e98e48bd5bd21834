// Lets the tests, which run outside VS Code, call its API. It touches nothing of Headstage's.
const { existsSync, readdirSync } = require('node:fs');
const { connect } = require('node:net');
const { createInterface } = require('node:readline');
const { setFlagsFromString } = require('node:v8');
const { runInNewContext } = require('node:vm');
const vscode = require('vscode');

const revive = (_key, value) => (value?.$file ? vscode.Uri.file(value.$file) : value);

const CALLS = {
  command: async (...args) => void (await vscode.commands.executeCommand(...args)),
  setting: (name, value) => vscode.workspace.getConfiguration().update(name, value, true),
  activeViewType: () => vscode.window.tabGroups.activeTabGroup.activeTab?.input?.viewType ?? 'text',
  peakBytes: () => 1024 * process.resourceUsage().maxRSS,
  /** What the extension host holds once its garbage is gone. */
  resources() {
    setFlagsFromString('--expose-gc');
    runInNewContext('gc')();
    const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
    return {
      heldBytes: heapUsed + arrayBuffers,
      residentBytes: rss,
      threads: process.report.getReport().workers.length,
      handles: existsSync('/dev/fd') ? readdirSync('/dev/fd').length : 0,
      timers: process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length,
    };
  },
  diagnostics: (uri) =>
    vscode.languages.getDiagnostics(uri).map(({ range, severity, message }) => ({
      line: range.start.line + 1,
      severity: vscode.DiagnosticSeverity[severity],
      message,
    })),
  async completions(uri, line, column) {
    const place = new vscode.Position(line - 1, column - 1);
    const list = await vscode.commands.executeCommand(
      'vscode.executeCompletionItemProvider',
      uri,
      place,
    );
    return list.items.map(({ label }) => label.label ?? label);
  },
  /** Uses the exported API as another extension would. */
  async readThroughApi(module, path, window) {
    const api = await vscode.extensions.getExtension('headstage.headstage').activate();
    const registered = [
      api.registerFormat({ name: 'ramp', module }),
      api.registerStep({ name: 'times', module }),
    ];
    try {
      const { format, streams, read } = await api.openRecording(path);
      return { format, samples: streams[0].samples, values: [...(await read(window))] };
    } finally {
      for (const each of registered) each.dispose();
    }
  },
  /** Its exit code, or false if there is no such task yet. */
  async runTask(name) {
    const task = (await vscode.tasks.fetchTasks()).find((each) => each.name === name);
    if (!task) return false;
    const ended = new Promise((resolve) => vscode.tasks.onDidEndTaskProcess(resolve));
    await vscode.tasks.executeTask(task);
    return (await ended).exitCode;
  },
};

exports.activate = () => {
  const socket = connect(process.env.HEADSTAGE_DRIVER_PIPE);
  createInterface(socket).on('line', async (line) => {
    const { id, call, args } = JSON.parse(line, revive);
    try {
      socket.write(`${JSON.stringify({ id, result: await CALLS[call](...args) })}\n`);
    } catch (error) {
      socket.write(`${JSON.stringify({ id, error: error.message })}\n`);
    }
  });
};
