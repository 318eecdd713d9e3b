import fs from 'node:fs';
import { expect, it } from 'vitest';
import { contributes } from '../../../package.json';

/** The cells of each table row on a page of the manual. */
function rowsOf(page) {
  const text = fs.readFileSync(new URL(`../../../docs/${page}.md`, import.meta.url), 'utf8');
  return [...text.matchAll(/^\| (.*) \|$/gm)].map(([, row]) => row.split(' | ').map((cell) => cell.trim()));
}

const code = (text) => `\`${text}\``;
const isOurs = (cell = '') => cell.startsWith('`makewright.');
const settings = Object.assign({}, ...contributes.configuration.map((section) => section.properties));

it('lists every setting with its default and its description', () => {
  const described = Object.entries(settings).map(([name, setting]) => [
    code(name),
    code(JSON.stringify(setting.default)),
    expect.stringContaining(setting.markdownDescription.replace(/`#(.*?)#`/g, '`$1`')),
  ]);
  expect(rowsOf('settings').filter(([name]) => isOurs(name))).toEqual(described);
});

it('lists every command with its title', () => {
  const listed = rowsOf('commands').flatMap(([title, id]) => (isOurs(id) ? [[title, id]] : []));
  expect(listed).toEqual(contributes.commands.map(({ title, command }) => [title, code(command)]));
});

it.each([
  ['tasks', Object.keys(contributes.taskDefinitions[0].properties)],
  ['tasks', contributes.problemMatchers.map(({ name }) => `$${name}`)],
  ['debugging', Object.keys(contributes.debuggers[0].configurationAttributes.launch.properties)],
  ['settings', Object.keys(settings['makewright.configurations'].items.properties)],
])('has in %s a row for each of %j', (page, names) =>
  expect(rowsOf(page).map(([name]) => name)).toEqual(expect.arrayContaining(names.map(code))),
);
