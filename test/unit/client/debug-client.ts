import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { onTestFinished } from 'vitest';

/** Speaks the Debug Adapter Protocol to a process, as an editor would. */
export function debugClient(program, args, env = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill());
  const messages = new EventEmitter();
  let pending = Buffer.alloc(0);
  let sequence = 0;

  child.stdout.on('data', (data) => {
    pending = Buffer.concat([pending, data]);
    for (let header; (header = /^Content-Length: (\d+)\r\n\r\n/.exec(pending.toString('latin1', 0, 40)));) {
      const end = header[0].length + Number(header[1]);
      if (pending.length < end) return;
      const message = JSON.parse(pending.toString('utf8', header[0].length, end));
      pending = pending.subarray(end);
      messages.emit(message.event ?? `response ${message.request_seq}`, message);
    }
  });

  return {
    event: async (name) => (await once(messages, name))[0].body,
    async request(command, args = {}) {
      const text = JSON.stringify({ seq: ++sequence, type: 'request', command, arguments: args });
      child.stdin.write(`Content-Length: ${Buffer.byteLength(text)}\r\n\r\n${text}`);
      const [response] = await once(messages, `response ${sequence}`);
      if (!response.success) throw new Error(response.message);
      return response.body;
    },
  };
}
