import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import { REOPEN_COMMAND } from '../model/viewFiles';

/** The hash of no text: the toolkit tests for :focus-visible with an empty style element. */
const EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='";

/** Loads a view's bundle into an empty page. No text from a file is ever part of the HTML. */
export function loadPage(webview: vscode.Webview, extensionUri: vscode.Uri, view: string): void {
  const root = vscode.Uri.joinPath(extensionUri, 'dist', 'webview');
  const address = (ending: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(root, `${view}.${ending}`)).toString();
  const nonce = randomUUID();
  const policy = `default-src 'none'; style-src ${webview.cspSource} ${EMPTY_STYLE}; script-src 'nonce-${nonce}'`;
  webview.options = {
    enableScripts: true,
    enableForms: false,
    enableCommandUris: [REOPEN_COMMAND],
    localResourceRoots: [root],
  };
  webview.html = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="${address('css')}">
  </head>
  <body>
    <script nonce="${nonce}" src="${address('js')}"></script>
  </body>
</html>`;
}
