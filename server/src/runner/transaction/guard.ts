// A process that outlives a build. Its input ends when the build's owner dies: it then ends make, undoes the build,
// and leaves no other configuration's files where a terminal's make would keep them.
import { FileTransaction, sleep, HEARTBEAT_MILLISECONDS } from '../../host/file-transaction';
import { createNodeHost } from '../../host/node-host';
import { GRACE_MILLISECONDS, ProcessTree } from '../../host/process-tree';
import { WorkspaceFiles } from '../../model/workspace-files';
import { BuildRecords } from '../../workspace/record/build-records';
import { recoverAbandoned } from './recovery';
import { setAside } from './set-aside';

const [folder = '', cacheDirectory = '', id = ''] = process.argv.slice(2);
const host = { ...createNodeHost(), cacheDirectory };
const kept = new FileTransaction(folder);

function endMake(): void {
  const makeId = Number(host.files.readText(kept.idFile));
  if (!(makeId > 1)) return;
  const deadline = Date.now() + GRACE_MILLISECONDS;
  const tree = new ProcessTree(makeId);
  tree.signal('SIGTERM');
  while (Date.now() < deadline && tree.members().length > 0) {
    kept.beat();
    sleep(HEARTBEAT_MILLISECONDS / 10);
  }
  tree.signal('SIGKILL');
}

// A server that shuts down signals all its children, which is just when this one is needed.
for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => undefined);
setInterval(() => kept.beat(), HEARTBEAT_MILLISECONDS).unref();
process.stdin.resume().on('close', () => {
  endMake();
  const files = new WorkspaceFiles(host.files);
  const tree = { host, id, files, records: new BuildRecords(host, files, id) };
  recoverAbandoned(tree, (undoes) => kept.settle(undoes), kept.owner);
  kept.beat();
  setAside(tree);
  kept.close();
});
