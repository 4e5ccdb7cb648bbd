import { createRequire } from 'node:module';
import type { PageCaller } from '@leaktight/browser';
import { COMMAND, type PageMessage } from '@leaktight/browser/protocol';
import type { Options } from '@leaktight/options';
import type { BrowserCommandContext, ProjectBrowser, TestProject } from 'vitest/node';
import type * as BrowserServer from '../browser-server.ts';

const loadServer = (): typeof BrowserServer => createRequire(import.meta.url)('./browser-server.cjs');

/** Vitest refuses tests the protocol when its API is restricted. A plugin's command is not asked, so it asks itself. */
function isProtocolAllowed({ config, vitest }: TestProject): boolean {
  const apis = [config, vitest.config].flatMap(({ api, browser }) => [api, browser.api]);
  return apis.every((api) => Object(api).allowExec !== false && Object(api).allowWrite !== false);
}

async function connect({ project, provider, sessionId }: BrowserCommandContext): ReturnType<PageCaller['connect']> {
  if (!isProtocolAllowed(project))
    return 'Vitest allows the DevTools protocol only with `test.api: { allowExec: true, allowWrite: true }`';
  if (!provider.getCDPSession) return `the ${provider.name} provider does not offer the DevTools protocol`;
  const session = provider.getCDPSession(sessionId) as ReturnType<PageCaller['connect']>;
  return session.catch(() => `${project.config.browser.name} does not offer the DevTools protocol`);
}

/** Lets the project's pages reach the checker in this process. */
export function serveBrowserProject(project: TestProject, browser: ProjectBrowser, options: Partial<Options>[]): void {
  const command = (context: BrowserCommandContext, message: PageMessage) => {
    const caller: PageCaller = {
      session: context.sessionId,
      file: { path: context.testPath ?? '', root: project.config.root, project: project.name, options },
      server: { base: browser.vite.config.base, graph: browser.vite.environments.client.moduleGraph },
      connect: () => connect(context),
      // Only Playwright's provider gives commands the page.
      movePointer: async (x, y) => Reflect.get(context, 'page')?.mouse.move(x, y),
    };
    return loadServer().answerPage(caller, message);
  };
  browser.registerCommand(COMMAND as never, command as never);
}
