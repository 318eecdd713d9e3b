import { execFileSync } from 'node:child_process';

/** Those that have ended but are not yet reaped are left out. */
export function processes() {
  const listing = execFileSync('ps', ['-e', '-ww', '-o', 'pid=,stat=,args='], { encoding: 'utf8' });
  return [...listing.matchAll(/^ *(\d+) ([^Z]\S*) +(.*)$/gm)].map(([, id, , command]) => ({ id: Number(id), command }));
}

export const isRunning = (id) => processes().some((process) => process.id === id);
