import { State } from '../rpc/state';
import type { Notice } from './contract/notices';

const MAX_NOTICES = 20;

export class Notices {
  readonly list = new State<Notice[]>([]);
  private nextId = 1;

  /** A repeated sentence replaces its earlier copy. */
  post(level: Notice['level'], text: string): void {
    const others = this.list.value.filter((notice) => notice.text !== text);
    this.list.set([...others, { id: this.nextId++, level, text }].slice(-MAX_NOTICES));
  }

  dismiss(id: number): void {
    this.list.set(this.list.value.filter((notice) => notice.id !== id));
  }
}
