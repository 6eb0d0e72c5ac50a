/** Runs tasks one at a time, in the order they were asked for. A failure stops no later task. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  take<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    const result = this.last.then(task);
    this.last = result.catch(() => undefined);
    return result;
  }
}
