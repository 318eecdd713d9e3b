// The debug adapter for gdb: a process of its own that speaks the Debug Adapter Protocol on its standard streams.
import { TERMINAL_VARIABLE, type TerminalHandover } from '../launch-request';
import { GdbSession } from './session';

const terminal = JSON.parse(process.env[TERMINAL_VARIABLE] ?? '{}') as TerminalHandover;
// The debugged program inherits this process's environment.
delete process.env[TERMINAL_VARIABLE];
delete process.env.ELECTRON_RUN_AS_NODE;

// cdt-gdb-adapter leaves some commands unawaited, and they fail once the program has gone.
process.on('unhandledRejection', (reason) => console.error(reason));

const session = new GdbSession(terminal);
process.on('SIGTERM', () => session.shutdown());
session.start(process.stdin, process.stdout);
