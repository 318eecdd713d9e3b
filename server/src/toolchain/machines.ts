/** Which machine a program is for, and the tools that stand in for that machine or reach it. */
import path from 'node:path';
import type { ToolCommand } from './commands';
import { isBareMetal } from './freestanding';
import { openOcdPortOf, type OpenOcdSite } from './openocd';

/** By the first part of a target triple: its name, gdb's name for it, and Node's names of the hosts that run it. */
const PROCESSORS: [RegExp, name: string, architecture: string, hosts: string[]][] = [
  [/^(aarch64|arm64)/, 'AArch64', 'aarch64', ['arm64']],
  [/^(arm|thumb)/, 'Arm', 'arm', ['arm', 'arm64']],
  [/^(riscv|rv\d)/, 'RISC-V', 'riscv', ['riscv64']],
  [/^i\d86$/, 'x86', 'i386', ['ia32', 'x64']],
  [/^(x86_64|amd64)$/, 'x86-64', 'i386', ['x64']],
  [/^mips/, 'MIPS', 'mips', ['mips', 'mipsel']],
  [/^(powerpc|ppc)/, 'PowerPC', 'powerpc', ['ppc', 'ppc64']],
  [/^s390/, 'IBM Z', 's390', ['s390', 's390x']],
  [/^loongarch/, 'LoongArch', 'Loongarch', ['loong64']],
  [/^sparc/, 'SPARC', 'sparc', []],
  [/^m68k$/, 'm68k', 'm68k', []],
  [/^avr$/, 'AVR', 'avr', []],
  [/^msp430$/, 'MSP430', 'MSP430', []],
  [/^xtensa$/, 'Xtensa', 'xtensa', []],
];

export interface CrossTarget {
  processor: string;
  /** As gdb's `set architecture` has it. */
  architecture: string;
  /** Such as `arm-none-eabi-`, with its folder if the makefile names one. */
  prefix: string;
}

/** What a compile or link command builds for, unless this machine can run that. */
export function crossTargetOf(tool: ToolCommand, host: string): CrossTarget | undefined {
  const [program = '', ...args] = tool.arguments;
  const prefix = program.replace(/[^-/\\]*(-[\d.]+)?$/, '');
  const chosen = args.find((arg, index) => arg.startsWith('--target=') || args[index - 1] === '-target');
  const triple = chosen?.replace('--target=', '') ?? (prefix.endsWith('-') ? path.basename(prefix) : '');
  const [, processor, architecture = '', hosts = []] =
    PROCESSORS.find(([pattern]) => pattern.test(triple.split('-')[0] ?? '')) ?? [];
  if (!processor || (hosts.includes(host) && !isBareMetal(tool))) return undefined;
  return { processor, architecture, prefix: chosen ? `${triple}-` : prefix };
}

/** A command that runs a program of another machine, or that reaches a board. */
export interface Machine {
  kind: 'qemu-system' | 'qemu-user' | 'simulator' | 'board';
  /** Where it waits for gdb, if it does. */
  address?: string;
  /** An emulator's command without the options that make it wait for gdb. */
  plain?: string[];
}

export function isMachineProgram(word: string): boolean {
  return /^(qemu(?!-(img|nbd|io)\b)(-[\w-]+)?|simavr|openocd|st-util|pyocd|JLinkGDBServer\w*|gdbserver|ssh)(\.exe)?$/.test(
    path.basename(word),
  );
}

function valueOf(words: readonly string[], option: RegExp): string | undefined {
  return words.find((_word, index) => option.test(words[index - 1] ?? ''));
}

function without(words: readonly string[], flag: RegExp, option: RegExp): string[] {
  return words.filter((word, index) => !flag.test(word) && !option.test(word) && !option.test(words[index - 1] ?? ''));
}

function local(port: string | undefined): string | undefined {
  return port === undefined ? undefined : `127.0.0.1:${port}`;
}

function qemuSystem(words: string[]): Machine {
  const port = words.includes('-s') ? '1234' : /^tcp:.*:(\d+)/.exec(valueOf(words, /^--?gdb$/) ?? '')?.[1];
  return { kind: 'qemu-system', address: local(port), plain: without(words, /^-(s|S|-?daemonize)$/, /^--?gdb$/) };
}

/** What follows the program is the program's own. */
function qemuUser(words: string[]): Machine {
  let end = 1;
  while (words[end]?.startsWith('-')) end += /^-([gLEUBRsdDpr0]|cpu)$/.test(words[end] ?? '') ? 2 : 1;
  const own = words.slice(0, end);
  const plain = [...without(own, /^$/, /^-g$/), ...words.slice(end)];
  return { kind: 'qemu-user', address: local(valueOf(own, /^-g$/)), plain };
}

function board(address: string | undefined): Machine | undefined {
  return address === undefined ? undefined : { kind: 'board', address };
}

/** None for a command that may write a board. Without `site`, that is not asked, and only the address is wanted. */
export function machineOf(words: string[], site?: OpenOcdSite): Machine | undefined {
  const name = path.basename(words[0] ?? '', '.exe');
  const text = words.slice(1).join(' ');
  if (/^qemu(-system-.*|-kvm)?$/.test(name)) return qemuSystem(words);
  if (name.startsWith('qemu')) return qemuUser(words);
  if (name === 'simavr') {
    const address = words.some((word) => /^(-g|--gdb)$/.test(word)) ? local('1234') : undefined;
    return { kind: 'simulator', address, plain: without(words, /^(-g|--gdb)$/, /^$/) };
  }
  if (name === 'openocd')
    return board(local(site ? openOcdPortOf(words.slice(1), site) : (/gdb[_ ]port (\d+)/.exec(text)?.[1] ?? '3333')));
  // These have the server erase the chip, or run a script.
  if (
    site &&
    words.some((word) => /^--?(\w*(erase|script)\w*|x|xc|c|commands?)(=|$)/i.test(word)) &&
    /^(pyocd|JLink)/.test(name)
  )
    return undefined;
  const port = /(?:^| )(?:-p|--?port|--listen_port)[ =]?(\d+)/.exec(text)?.[1];
  if (name === 'st-util') return board(local(port ?? '4242'));
  if (name === 'pyocd') return board(text.startsWith('gdb') ? local(port ?? '3333') : undefined);
  if (name.startsWith('JLink')) return board(local(port ?? '2331'));
  const served = /gdbserver\b.*?:(\d+)/.exec(words.join(' '))?.[1];
  if (name !== 'ssh') return board(local(served));
  const host = without(words.slice(1), /^-/, /^-[bcDEeFiJLlmopRSW]$/)[0]?.replace(/.*@/, '');
  return board(served && host && `${host}:${served}`);
}
