import { distinct } from '../../../basics/collections';
import type { LinkSite } from '../../../messages/link-sites';
import type { LinkCommand, ToolCommand } from '../../../toolchain/commands';
import type { CommandChange, Diagnosis } from '../diagnosis';
import type { Inventory } from '../inventory';

const CODE_MODEL = /^-f(?:no-)?(?:pic|PIC|pie|PIE)$/;
const cause = 'needs-pic';

export async function needsPic(
  inventory: Inventory,
  link: LinkCommand,
  sites: readonly LinkSite[],
): Promise<Diagnosis> {
  const isLibrary = link.product === 'shared-library';
  const [option, enough] = isLibrary ? ['-fPIC', /^-fpic$/i] : ['-fPIE', /^-fpi[ce]$/i];
  const modelOf = (command: ToolCommand): string | undefined =>
    command.arguments.findLast((word) => CODE_MODEL.test(word));
  const site = sites.find(({ file }) => file && inventory.disk.has(file));
  const culprit = site?.file ? inventory.nameOf(site.file, site.member) : 'An input';
  const fact = `${culprit} is not position-independent code, which ${isLibrary ? 'a shared library' : 'a position-independent program'} needs.`;
  const noPie = {
    title: 'Link with -no-pie',
    changes: [{ kind: 'add-option', command: link, argument: '-no-pie' } as const],
  };
  const alternatives = isLibrary ? [] : [noPie];
  if (site?.file && !inventory.makerOf(site.file)) {
    const advice = isLibrary ? 'link its shared version' : 'link with -no-pie';
    return { cause, explanation: `${fact} Get a build of it with ${option}, or ${advice}.`, repairs: alternatives };
  }

  const inputs = await inventory.inputsOf(link);
  // The linker stops at the first such object, so all are repaired at once.
  const compiles = inputs.flatMap(({ kind, file }): ToolCommand[] =>
    kind === 'source' ? [link] : kind === 'shared' ? [] : inventory.compilesBehind(file),
  );
  // make deletes the objects that it takes for intermediate, and then only their archive is left to be remade.
  const archives = inputs.flatMap(({ kind, file }) => {
    const members = kind === 'archive' && file ? inventory.compilesBehind(file) : [];
    return file && members.some(({ output }) => !inventory.disk.has(output)) ? file : [];
  });
  const lacking = distinct(compiles).filter((command) => !enough.test(modelOf(command) ?? ''));
  if (lacking.length === 0) {
    return {
      cause,
      explanation: `${fact} The makefile now compiles it with ${option}, but make does not notice a new flag. Rebuild it.`,
      stale: [...compiles.map(({ output }) => output), ...archives],
    };
  }
  const changes = lacking.map((command): CommandChange => {
    const argument = modelOf(command);
    return argument
      ? { kind: 'replace', command, argument, replacement: option }
      : { kind: 'add-option', command, argument: option };
  });
  return {
    cause,
    explanation: `${fact} Compile it with ${option}, and then rebuild: make does not notice a new flag.`,
    stale: archives,
    repairs: [{ title: `Compile with ${option}`, changes }, ...alternatives],
  };
}
