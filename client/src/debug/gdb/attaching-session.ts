import { Event } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { GDBDebugSession } from 'cdt-gdb-adapter/dist/desktop/GDBDebugSession';
import type { LaunchRequestArguments } from 'cdt-gdb-adapter/dist/types/session';
import { machineOf } from '../elf';
import { BOARD_DIFFERS, FLASH_REQUEST, type Attachment, type Launch } from '../launch-request';
import { connect } from './connection';
import { consoleCommand, FIND_PRINTERS } from './start-commands';

export type Existing = Attachment & Pick<Launch, 'remote' | 'isBoard' | 'stopAtEntry'> & { gdbArguments?: string[] };

/** cdt-gdb-adapter's `ConfiguringState.DONE`, which it does not export. */
const CONFIGURED = 4;
const NOT_PERMITTED =
  ' Linux lets you attach only to your own processes, and with kernel.yama.ptrace_scope above 0 only to children of gdb.';

/** The part of a session for a program that gdb does not start: a process, a core file, or one behind a gdb server. */
export abstract class AttachingSession extends GDBDebugSession {
  /** Tells the editor of the stop, for a program that is not to go on by itself. */
  private announceHalt?: () => void;
  private gdbStarted?: Promise<unknown>;
  private isEnding = false;

  /** `signal` is the one that ended the program, such as `SIGSEGV`. */
  protected abstract sendCrash(threadId: number, signal: string, meaning: string): Promise<void>;

  protected override attachRequest(response: DebugProtocol.AttachResponse, request: object): Promise<void> {
    return this.join(response, request);
  }

  protected async join(response: DebugProtocol.Response, existing: Existing): Promise<void> {
    const { program, remote, processId, coreFile, initCommands = [] } = existing;
    const gdbArguments = ['--quiet', ...(existing.gdbArguments ?? [])];
    const request = { ...existing, gdb: existing.debuggerPath, gdbArguments } as LaunchRequestArguments;
    try {
      const starting = this.setupCommonLoggerAndBackends(request).then(() => {
        this.initializeSessionArguments(request);
        return this.spawn(request);
      });
      this.gdbStarted = starting.catch(() => undefined);
      await starting;
      await this.gdb.sendCommands(FIND_PRINTERS.map(consoleCommand));
      // A boot sector may be linked straight into a raw image, which gdb cannot read.
      if (program && (!remote || machineOf(program))) await this.gdb.sendFileExecAndSymbols(program);
      await this.gdb.sendEnablePrettyPrint();
      this.isAttach = true;
      this.isRemote = remote !== undefined;
      if (remote) await connect((command) => this.gdb.sendCommand(command), remote);
      else if (coreFile) await this.openCore(coreFile);
      else await this.gdb.sendCommand(`-target-attach ${processId}`);
      await this.gdb.sendCommands(initCommands.map(consoleCommand));
      if (remote) await this.settleRemote(existing);
      this.sendInitializedEvent();
      this.sendResponse(response);
    } catch (error) {
      if (this.isEnding) return this.sendResponse(response);
      const { message } = error as Error;
      this.sendErrorResponse(
        response,
        1,
        message + (processId && message.includes('not permitted') ? NOT_PERMITTED : ''),
      );
    }
  }

  protected override async configurationDoneRequest(
    response: DebugProtocol.ConfigurationDoneResponse,
    request: DebugProtocol.ConfigurationDoneArguments,
  ): Promise<void> {
    if (!this.announceHalt) return super.configurationDoneRequest(response, request);
    // The base class would now let the program go on.
    this.pauseCount = 0;
    this.configuringState = CONFIGURED;
    this.sendResponse(response);
    this.announceHalt();
  }

  /** A server that fails at once ends the session while gdb is still starting. */
  protected override async disconnectRequest(
    response: DebugProtocol.DisconnectResponse,
    request: DebugProtocol.DisconnectArguments,
  ): Promise<void> {
    this.isEnding = true;
    await this.gdbStarted;
    // The base class sets `gdb` only once a launch has come.
    if (this.gdb) return super.disconnectRequest(response, request);
    this.sendResponse(response);
  }

  protected override customRequest(command: string, response: DebugProtocol.Response, request: unknown): void {
    if (command !== FLASH_REQUEST) return super.customRequest(command, response, request);
    this.flash().then(
      () => this.sendResponse(response),
      (error: Error) => this.sendErrorResponse(response, 1, error.message),
    );
  }

  /** What a command prints. */
  private async printed(command: string): Promise<string> {
    let text = '';
    const listener = (output: string): void => void (text += output);
    this.gdb.on('consoleStreamOutput', listener);
    await this.gdb.sendCommand(consoleCommand(command)).finally(() => this.gdb.off('consoleStreamOutput', listener));
    return text;
  }

  private async openCore(coreFile: string): Promise<void> {
    // Before gdb 16 the rest of the line is the name, and since then it is read as a shell would.
    const name = this.gdb.gdbVersionAtLeast('16') ? coreFile.replace(/[\\'" ]/g, '\\$&') : coreFile;
    const [, signal = 'Crash', meaning = ''] =
      /with signal (\w+), (.*)\./.exec(await this.printed(`core-file ${name}`)) ?? [];
    const threadId = await this.gdb.queryCurrentThreadId();
    this.announceHalt = () => void this.sendCrash(threadId, signal, meaning);
  }

  private async settleRemote({ isBoard, stopAtEntry }: Existing): Promise<void> {
    const threadId = await this.gdb.queryCurrentThreadId();
    // Without `-r` it also compares initialised data, at the address that it is loaded from.
    const differs = isBoard && (await this.printed('compare-sections').catch(() => '')).includes('MIS-MATCHED');
    // A kernel need not have a `main`, and is then left where the server has halted it.
    const staysAtReset = stopAtEntry && !(await this.gdb.sendCommand('-break-insert -t main').catch(() => false));
    if (!differs && !staysAtReset) return;
    this.announceHalt = () => {
      this.sendStoppedEvent('entry', threadId, true);
      if (differs) this.sendEvent(new Event(BOARD_DIFFERS));
    };
  }

  private async flash(): Promise<void> {
    // OpenOCD and pyOCD know the first, st-util and J-Link the second.
    const reset = (): Promise<unknown> =>
      this.printed('monitor reset halt').catch(() => this.printed('monitor reset').catch(() => ''));
    await reset();
    await this.printed('load');
    await reset();
    await this.gdb.sendCommand('-exec-continue');
  }
}
