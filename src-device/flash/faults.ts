/**
 * What the bench can do to an update. Blocks and bytes count from 0. A block beyond the image strikes at its
 * end and a byte beyond it wraps around, so that an armed fault never misses.
 */
export type FlashFault =
  | { kind: 'power-cut'; block: number }
  | { kind: 'flipped-bit'; byte: number }
  | { kind: 'stall'; block: number }
  | { kind: 'slow-erase'; sectorMs: number }
  | { kind: 'write-protected' }
  | { kind: 'no-return'; when: 'entering' | 'leaving' };

type FaultOf<Kind> = Extract<FlashFault, { kind: Kind }>;

/** Holds one fault, for one update: once it has struck, the next boot clears it. */
export class FlashFaults {
  armed: FlashFault | null = null;
  private struck = false;

  arm(fault: FlashFault | null): void {
    this.armed = fault;
    this.struck = false;
  }

  /** The armed fault, if it is of this kind and its moment has come. */
  strike<Kind extends FlashFault['kind']>(
    kind: Kind,
    due: (fault: FaultOf<Kind>) => boolean = () => true,
  ): FaultOf<Kind> | undefined {
    const fault = this.armed as FaultOf<Kind> | null;
    if (this.armed?.kind !== kind || !fault || !due(fault)) return undefined;
    this.struck = true;
    return fault;
  }

  clearIfStruck(): void {
    if (this.struck) this.arm(null);
  }
}
