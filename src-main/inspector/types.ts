import type { DescriptorDump } from '../control/descriptors/file';
import type { EntityKind, Fault } from '../control/descriptors/model';
import type { DeviceSummary } from '../control/descriptors/summary';

export interface Field {
  name: string;
  /** From the start of its descriptor. */
  offset: number;
  size: number;
  /** Null if it is wider than four bytes. */
  value: number | null;
  text: string;
  meaning: string;
}

export interface DescriptorNode {
  /** `device`, or the configuration's index and the offset in it, as `0:57`. */
  key: string;
  /** The tree is in descriptor order; each belongs to the last one before it of lesser depth. */
  depth: number;
  title: string;
  detail: string;
  hex: string;
  fields: Field[];
  faults: string[];
}

export interface TopologyNode {
  /** That of its descriptor. */
  key: string;
  id: number;
  kind: EntityKind;
  title: string;
  detail: string;
  name: string | null;
}

export interface TopologyEdge {
  from: string;
  to: string;
  clock: boolean;
}

export interface Inspection {
  name: string;
  summary: DeviceSummary;
  faults: Fault[];
  topology: { nodes: TopologyNode[]; edges: TopologyEdge[] };
  descriptors: DescriptorNode[];
  dump: DescriptorDump;
}

export interface DecodedTransfer {
  request: string;
  target: string;
  value: string;
}

export interface LoggedTransfer extends DecodedTransfer {
  number: number;
  /** Milliseconds since 1970. */
  timeMs: number;
  durationMs: number;
  /** The eight bytes of the setup packet, and the data stage, in hex. */
  setup: string;
  data: string;
  /** `ok`, or the kind of the error. */
  outcome: string;
  polling: boolean;
}
