import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../support/scratch';
import { apply, build, filesBelow, placesOf } from './project';
import { SPELLINGS, WITHOUT_FIX } from './spellings';

const CASES = path.join(import.meta.dirname, '../cases/linking');
/** Only the author can write the missing function. */
const NEEDS_CODE = ['missing-main', 'missing-vtable'];

async function failedBuild(files, cause, prepare?) {
  const root = scratch(files);
  if (prepare) execSync(prepare, { cwd: root });
  const { ok, problems, log } = await build(root);
  expect(ok).toBe(false);
  const problem = problems.find((found) => found.cause === cause);
  expect(problem, log + JSON.stringify(problems, undefined, 2)).toBeDefined();
  return { root, problem };
}

/** make does not notice a new flag, so a repair that says `rebuild` is followed by a build from nothing. */
async function expectRepaired(root, files, problem) {
  if (/\brebuild\b/.test(problem.message)) {
    for (const name of Object.keys(filesBelow(root))) if (!(name in files)) fs.rmSync(path.join(root, name));
  }
  const { ok, problems, log } = await build(root);
  expect({ ok, problems }, log).toEqual({ ok: true, problems: [] });
}

it.each(fs.readdirSync(CASES))('explains %s, and each quick fix repairs it', async (name) => {
  const { cause, symbol, file, line } = JSON.parse(fs.readFileSync(path.join(CASES, name, 'case.json'), 'utf8'));
  const files = filesBelow(path.join(CASES, name, 'bad'));
  let { root, problem } = await failedBuild(files, cause);
  expect(problem.message).toContain(symbol);
  expect(placesOf(root, problem)).toContain(`${file}:${line}`);
  const count = problem.fixes?.length ?? 0;
  expect(count > 0).toBe(!NEEDS_CODE.includes(cause));
  for (let index = 0; index < count; index++) {
    if (index > 0) ({ root, problem } = await failedBuild(files, cause));
    apply(problem.fixes[index]);
    await expectRepaired(root, files, problem);
  }
});

describe.each(Object.entries(SPELLINGS))('%s', (cause, spellings) => {
  it.each(Object.entries(spellings))('is repaired in %s', async (_name, { files, prepare, file, after }) => {
    const { root, problem } = await failedBuild(files, cause, prepare);
    expect(problem.fixes, problem.message).toBeDefined();
    apply(problem.fixes[0]);
    expect(fs.readFileSync(path.join(root, file ?? 'Makefile'), 'utf8')).toContain(after);
    await expectRepaired(root, files, problem);
  });
});

it.each(Object.entries(WITHOUT_FIX))('offers no edit for %s', async (_name, { files, cause, message, place }) => {
  const { root, problem } = await failedBuild(files, cause);
  expect(problem.message).toMatch(message);
  expect(problem.fixes).toBeUndefined();
  if (place) expect(placesOf(root, problem)).toContain(place);
});
