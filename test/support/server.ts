import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { scratch } from './scratch';

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

const CAPABILITIES = {
  workspace: { configuration: true },
  textDocument: {
    hover: { contentFormat: ['markdown'] },
    completion: { completionItem: { documentationFormat: ['markdown'] } },
  },
};

/** The built server on a folder that the editor has opened through a symbolic link, with its Makefile open. */
export async function open(
  files,
  settings = {},
  { initializationOptions = {}, environment = {}, capabilities = CAPABILITIES } = {},
) {
  const root = path.join(scratch(), 'link');
  fs.symlinkSync(typeof files === 'string' ? files : scratch(files), root, 'junction');
  const env = { PATH: process.env.PATH, XDG_CACHE_HOME: scratch(), ...environment };
  const server = spawn(process.execPath, [CLI, 'lsp', '--stdio'], { env, stdio: ['pipe', 'pipe', 'inherit'] });
  const connection = createMessageConnection(
    new StreamMessageReader(server.stdout),
    new StreamMessageWriter(server.stdin),
  );
  const exited = once(server, 'exit');
  // Its cache folder is removed next, and must not be written meanwhile.
  onTestFinished(async () => {
    connection.dispose();
    server.kill();
    await exited;
  });
  const heard = [];
  connection.onNotification((method, params) => void heard.push({ method, ...params }));
  connection.onRequest('workspace/configuration', ({ items }) =>
    items.map(({ section }) => (section === 'makewright' ? settings : null)),
  );
  connection.listen();
  const uriOf = (name) => pathToFileURL(path.join(root, name)).href;
  await connection.sendRequest('initialize', {
    processId: process.pid,
    rootUri: uriOf(''),
    capabilities,
    initializationOptions,
  });
  await connection.sendNotification('initialized', {});
  const textDocument = {
    uri: uriOf('Makefile'),
    languageId: 'makefile',
    version: 1,
    text: typeof files === 'string' ? fs.readFileSync(path.join(files, 'Makefile'), 'utf8') : files.Makefile,
  };
  await connection.sendNotification('textDocument/didOpen', { textDocument });
  return {
    root,
    uriOf,
    server,
    connection,
    /** The notifications of that method so far. */
    heard: (method) => heard.filter((notification) => notification.method === method),
    /** One of our own requests, about the folder's project. */
    request: (method, params = {}, ...token) =>
      connection.sendRequest(`makewright/${method}`, { project: path.join(root, 'Makefile'), ...params }, ...token),
    type(text) {
      textDocument.text = text;
      textDocument.version++;
      return connection.sendNotification('textDocument/didChange', { textDocument, contentChanges: [{ text }] });
    },
    /** The position is just behind the first occurrence of `behind`. */
    ask(method, behind = '', more = {}) {
      const lines = textDocument.text.slice(0, textDocument.text.indexOf(behind) + behind.length).split('\n');
      const position = { line: lines.length - 1, character: lines.at(-1).length };
      return connection.sendRequest(`textDocument/${method}`, { textDocument, position, ...more });
    },
  };
}
