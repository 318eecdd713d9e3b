import { setImmediate as nextTurn } from 'node:timers/promises';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { ErrorCodes, ResponseError } from 'vscode-jsonrpc/node';
import { UserError } from '../../basics/user-error';
import { createNodeHost } from '../../host/node-host';
import { MakeError } from '../../make/location';
import { loadBundledParser } from '../../syntax/bundled';
import type { SyntaxParser } from '../../syntax/parser';
import {
  connectThreads,
  type EngineAnswer,
  type EngineNotifications,
  type Listeners,
  type WorkerData,
} from '../messages';
import { BackgroundAnalysis } from './background-analysis';
import { Engine } from './engine';
import { EngineBuilds } from './engine-builds';
import { createHandlers } from './handlers';

/** Checks wait for a pause in typing. */
const TYPING_PAUSE_MILLISECONDS = 300;
/** How often the inputs outside the workspace are looked at. */
const POLL_MILLISECONDS = 1500;

function createListeners(
  engine: Engine,
  analysis: BackgroundAnalysis,
  builds: EngineBuilds,
): Listeners<EngineNotifications> {
  return {
    configure({ folders, trusted }) {
      engine.workspace.configure(folders, trusted);
      analysis.schedule(0);
    },
    makefile({ file, text, edit }) {
      if (engine.setMakefile(file, text, edit)) analysis.schedule(TYPING_PAUSE_MILLISECONDS);
    },
    openSources({ files }) {
      engine.openSources = new Set(files);
      analysis.sourcesOpened();
    },
    files({ events }) {
      if (engine.workspace.filesChanged(events)) analysis.schedule(0);
      builds.filesChanged();
    },
    stopScan() {
      analysis.scansEverything = false;
      analysis.schedule(0);
    },
    stopSearch: () => builds.stopSearch(),
    buildOutput: ({ id, text, stream }) => builds.listenerOf(id)?.write(text, stream),
    buildStep: ({ id, directory }) => builds.listenerOf(id)?.enter(directory),
    roundEnded: ({ id, ending }) => builds.endRound(id, ending),
  };
}

function serve(port: MessagePort, parser: SyntaxParser): void {
  // The connection takes up one message a turn, so long work has to wait for more than one.
  let waiting = 0;
  port.on('message', () => waiting++);
  const connection = connectThreads(port, { handleMessage: (message, handle) => (waiting--, handle(message)) });
  const engine = new Engine(createNodeHost(), parser, workerData as WorkerData, {
    send: (method, params) => void connection.sendNotification(method, params),
    async takeMessages() {
      do await nextTurn();
      while (waiting > 0);
    },
  });
  const builds = new EngineBuilds(engine);
  const analysis = new BackgroundAnalysis(engine, (project, model) => builds.walked(project, model));
  const handlers = new Map(
    Object.entries(createHandlers(engine, analysis, builds)) as [string, (params: unknown) => unknown][],
  );

  connection.onRequest(async (method, params, token): Promise<EngineAnswer<unknown>> => {
    try {
      const handler = handlers.get(method);
      if (!handler) throw new UserError(`Makewright has no request ${method}.`);
      return { result: await engine.settled(() => handler(params), token) };
    } catch (error) {
      if (!(error instanceof UserError || error instanceof MakeError))
        engine.send('log', { text: `${method}: ${error instanceof Error ? error.stack : String(error)}` });
      throw new ResponseError(ErrorCodes.InternalError, error instanceof Error ? error.message : String(error));
    }
  });
  for (const [method, listener] of Object.entries(createListeners(engine, analysis, builds))) {
    connection.onNotification(method, (params: unknown) => {
      try {
        listener(params as never);
      } catch (error) {
        // The state is now unknown. The connection would swallow the error; dying brings a worker with the right one.
        process.nextTick(() => {
          throw error;
        });
      }
    });
  }
  setInterval(() => engine.workspace.pollUnwatched() && analysis.schedule(0), POLL_MILLISECONDS).unref();
  connection.listen();
}

// Messages wait in the port until someone listens.
void loadBundledParser().then((parser) => parentPort && serve(parentPort, parser));
