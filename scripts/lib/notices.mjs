import fs from 'node:fs';
import path from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const LEGAL_FILE = /^(licen[cs]e|notice|copying)/i;

function noticeOf(folder) {
  const { name, version, license, repository } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));
  const texts = fs
    .readdirSync(folder)
    .filter((file) => LEGAL_FILE.test(file))
    .map((file) => fs.readFileSync(path.join(folder, file), 'utf8').trim());
  if (texts.length === 0 && !license) throw new Error(`${name} is bundled, but names no licence.`);
  const source = repository ? [`Source: ${repository.url ?? repository}`] : [];
  return [`${name} ${version} (${license})`, ...source, ...texts].join('\n\n');
}

/** The licences of the packages that the given bundled files come from. */
export function thirdPartyNotices(inputs) {
  const folders = new Set(inputs.flatMap((input) => PACKAGE_FOLDER.exec(input)?.[0] ?? []));
  const notices = new Set([...folders].map(noticeOf).sort());
  return `${['Makewright bundles the packages below.', ...notices].join(`\n\n${'='.repeat(80)}\n\n`)}\n`;
}
