import type { App } from '../../api/app';
import type { AppOptions } from '../../api/app-context';
import type { Api } from '../../rpc/contract';
import { guardInterrupt, onExit } from './lifetime';
import { say } from './output';

/** Ties an app in this process to the command: its notices are printed, and it closes before the exit. */
export function adopt(app: App, close = app.close): void {
  let lastId = 0;
  app.notices.list.feed((notices) => {
    for (const { id, text } of notices) if (id > lastId) say(text);
    lastId = Math.max(lastId, notices.at(-1)?.id ?? 0);
  });
  guardInterrupt(() => app.quitBlocker.value);
  onExit(close);
}

/** Gives `work` an app of its own, whether or not another is running. */
export async function withOwnApp<Result>(
  { board, speakers }: AppOptions,
  work: (app: App) => Promise<Result>,
): Promise<Result> {
  const { createApp } = await import('../../api/app');
  const app = createApp({ board, speakers, shortLived: true });
  adopt(app);
  try {
    return await work(app);
  } finally {
    await app.close();
  }
}

/** Gives `work` the API of the running app, so that its panel follows, or else of a short-lived one. */
export async function withApp<Result>(
  options: AppOptions,
  work: (api: Api) => Promise<Result>,
): Promise<Result> {
  const { findRunningApp } = await import('../instance');
  const running = await findRunningApp();
  if (!running) return withOwnApp(options, (app) => work(app.api));
  try {
    return await work(running.api);
  } finally {
    running.close();
  }
}
