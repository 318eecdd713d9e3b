import { ErrorCodes, LSPErrorCodes, ResponseError } from 'vscode-languageserver/node';
import type { BuildRequest, ClientNotifications, Requests, TestRunRequest } from '../../protocol';
import type { Session } from './session';
import { runTestsFor } from './test-runs';

type Method = Exclude<keyof Requests, 'makewright/build' | 'makewright/runTests'>;

/** The requests of protocol.ts. */
export function provideCustomRequests(session: Session): void {
  const { connection, engine, paths, builds, fileEvents } = session;

  connection.onNotification('makewright/trustGranted', () => session.grantTrust());
  connection.onNotification('makewright/buildInput', (input: ClientNotifications['makewright/buildInput']) =>
    builds.input(input),
  );
  connection.onRequest(async (method, given, token) => {
    if (!method.startsWith('makewright/'))
      return new ResponseError(ErrorCodes.MethodNotFound, `Unhandled method ${method}`);
    const params: unknown = paths.inward(given ?? {});
    try {
      if (method === 'makewright/build') {
        await session.ask('makewright/projects', {});
        return paths.outward(await builds.run(params as BuildRequest, token));
      }
      if (method === 'makewright/runTests')
        return paths.outward(await runTestsFor(session, params as TestRunRequest, token));
      if (method === 'makewright/launch') fileEvents.flush();
      const result = await session.askForClient(method as Method, params, token);
      if (method === 'makewright/select') {
        const { project, selection } = params as Requests['makewright/select']['params'];
        engine.selections[project] = selection;
      }
      return paths.outward(result);
    } catch (error) {
      if (error instanceof ResponseError) return error;
      return new ResponseError(LSPErrorCodes.RequestFailed, error instanceof Error ? error.message : String(error));
    }
  });
}
