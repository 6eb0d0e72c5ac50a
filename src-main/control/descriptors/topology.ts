import type { AudioEntity, AudioFunction, ReportFault } from './model';

type Links = 'sources' | 'clocks';

export function isUsbTerminal({ kind, code }: AudioEntity): boolean {
  return (kind === 'inputTerminal' || kind === 'outputTerminal') && code >> 8 === 1;
}

/** Walks one audio function's graph. Links may dangle or loop. */
export class Topology {
  readonly entities: readonly AudioEntity[];
  private readonly byId: Map<number, AudioEntity>;

  constructor(readonly audio: AudioFunction) {
    this.entities = audio.entities;
    this.byId = new Map(audio.entities.map((entity) => [entity.id, entity]));
  }

  get(id: number): AudioEntity | undefined {
    return this.byId.get(id);
  }

  ofKind(kind: AudioEntity['kind']): AudioEntity[] {
    return this.entities.filter((entity) => entity.kind === kind);
  }

  /** Everything that feeds it, nearest first. It is in the list itself only if it is in a loop. */
  upstream(start: AudioEntity, links: Links = 'sources'): AudioEntity[] {
    return this.walk(start, (entity) => entity[links].flatMap((id) => this.get(id) ?? []));
  }

  /** Everything that its audio reaches, nearest first. */
  downstream(start: AudioEntity): AudioEntity[] {
    return this.walk(start, ({ id }) => this.entities.filter((entity) => entity.sources.includes(id)));
  }

  /** The entity that defines the channels at its output. */
  clusterOf(entity: AudioEntity | undefined): AudioEntity | undefined {
    return entity && [entity, ...this.upstream(entity)].find(({ channels }) => channels !== null);
  }

  channelsOf(entity: AudioEntity | undefined): number {
    return this.clusterOf(entity)?.channels ?? 0;
  }

  reportFaults(fault: ReportFault): void {
    for (const entity of this.entities) {
      const { id, offset } = entity;
      const missing = [...entity.sources, ...entity.clocks].find((link) => !this.get(link));
      if (missing !== undefined)
        fault(`Entity ${id} refers to entity ${missing}, which does not exist.`, offset);
      if (this.upstream(entity).includes(entity) || this.upstream(entity, 'clocks').includes(entity)) {
        fault(`Entity ${id} is part of a loop.`, offset);
      }
      if (entity.kind === 'featureUnit' && entity.controls.length - 1 !== this.channelsOf(entity)) {
        const described = Math.max(0, entity.controls.length - 1);
        fault(
          `Feature unit ${id} describes ${described} channels but is fed ${this.channelsOf(entity)}.`,
          offset,
        );
      }
    }
  }

  private walk(start: AudioEntity, neighbours: (entity: AudioEntity) => AudioEntity[]): AudioEntity[] {
    // A set's iterator also visits what is added on the way.
    const found = new Set(neighbours(start));
    for (const entity of found) for (const next of neighbours(entity)) found.add(next);
    return [...found];
  }
}
