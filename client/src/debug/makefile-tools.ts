import os from 'node:os';
import path from 'node:path';
import * as v from 'valibot';

const entry = v.object({
  name: v.optional(v.string()),
  binaryPath: v.string(),
  binaryArgs: v.optional(v.array(v.string())),
  cwd: v.optional(v.string()),
  MIMode: v.optional(v.string()),
  miDebuggerPath: v.optional(v.string()),
  stopAtEntry: v.optional(v.boolean()),
});

/** An entry of Makefile Tools' `makefile.launchConfigurations`, in the words of our launch.json. */
export interface InheritedLaunch {
  name: string;
  program: string;
  fields: { args?: string[]; cwd?: string; debugger?: string; debuggerPath?: string; stopAtEntry?: boolean };
}

function expand(text: string, folder: string): string {
  const known: Record<string, string> = {
    workspaceFolder: folder,
    workspaceRoot: folder,
    workspaceFolderBasename: path.basename(folder),
    userHome: os.homedir(),
  };
  return text.replace(/\$\{(env:)?(\w+)\}/g, (whole, isEnvironment: string | undefined, name: string) =>
    isEnvironment ? (process.env[name] ?? '') : (known[name] ?? whole),
  );
}

/** Entries that Makefile Tools could not use either are passed over. */
export function inheritedLaunches(setting: unknown, folder: string): InheritedLaunch[] {
  return (Array.isArray(setting) ? setting : [])
    .filter((candidate) => v.is(entry, candidate))
    .map(({ name, binaryPath, binaryArgs, cwd, MIMode, miDebuggerPath, stopAtEntry }) => {
      const directory = cwd === undefined ? undefined : path.resolve(folder, expand(cwd, folder));
      const program = path.resolve(directory ?? folder, expand(binaryPath, folder));
      const args = binaryArgs?.map((word) => expand(word, folder));
      const isLldb = MIMode === 'lldb';
      return {
        name: name ?? [path.basename(program), ...(args ?? [])].join(' '),
        program,
        fields: {
          args,
          cwd: directory,
          debugger: isLldb ? 'lldb' : undefined,
          // With lldb it names lldb-mi, which is no debug adapter.
          debuggerPath: isLldb || !miDebuggerPath ? undefined : expand(miDebuggerPath, folder),
          stopAtEntry,
        },
      };
    });
}
