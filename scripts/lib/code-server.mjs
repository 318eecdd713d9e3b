// A real VS Code in the browser, for `npm start` and for the editor tests.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { installFromCondaForge } from './install.mjs';

const SETTINGS = {
  'chat.disableAIFeatures': true,
  'telemetry.telemetryLevel': 'off',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.startupEditor': 'none',
};

export const installCodeServer = () => installFromCondaForge('code-server', '4.114');

/** All that it stores stays in `home`. */
function launch(home, args, environment) {
  const folder = installCodeServer();
  const entry = path.join(folder, 'share/code-server/out/node/entry.js');
  const places = { config: 'config.yaml', 'user-data-dir': 'data', 'extensions-dir': 'extensions' };
  const options = Object.entries(places).flatMap(([option, name]) => [`--${option}`, path.join(home, name)]);
  // Its own launcher would take the Node on the PATH, under which extensions may silently never start.
  return spawn(path.join(folder, 'bin/node'), [entry, ...options, ...args], {
    env: { ...process.env, EXTENSIONS_GALLERY: '{}', XDG_DATA_HOME: path.join(home, 'share'), ...environment },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
}

/** Settles with the first match of `pattern` in what the process prints, or with nothing once it has succeeded. */
function outcome(child, pattern) {
  return new Promise((resolve, reject) => {
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (data) => {
        output = (output + data).slice(-4000);
        const match = pattern?.exec(output);
        if (match) resolve(match[1]);
      });
    }
    child.on('error', reject);
    child.on('close', (status) => (status === 0 && !pattern ? resolve() : reject(new Error(`code-server: ${output}`))));
  });
}

/** Serves on loopback, with the given .vsix files installed. Without a password it is for short-lived tests only. */
export async function startCodeServer({ home, packages, password, settings = {}, args = [], environment = {} }) {
  const settingsFile = path.join(home, 'data/User/settings.json');
  fs.mkdirSync(path.dirname(settingsFile), { recursive: true });
  if (!fs.existsSync(settingsFile))
    fs.writeFileSync(settingsFile, JSON.stringify({ ...SETTINGS, ...settings }, null, 2));
  await outcome(launch(home, ['--force', ...packages.flatMap((vsix) => ['--install-extension', vsix])], environment));

  const quiet = ['telemetry', 'update-check', 'getting-started-override', 'proxy'].map((name) => `--disable-${name}`);
  const child = launch(
    home,
    ['--bind-addr', '127.0.0.1:0', '--auth', password ? 'password' : 'none', ...quiet, ...args],
    {
      ...environment,
      ...(password && { PASSWORD: password }),
    },
  );
  const ended = new Promise((resolve) => child.on('exit', resolve));
  const stop = () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGTERM');
    return ended;
  };
  process.on('exit', stop);
  return { address: await outcome(child, /HTTP server listening on (http:\S+)\s/), stop, ended };
}
