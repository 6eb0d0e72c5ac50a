import { z } from 'zod';
import type { Inspection, LoggedTransfer } from '../../inspector/types';
import { call, defineContract, topic } from '../../rpc/contract';
import { deviceArg } from './devices';

export type { DescriptorNode, Field, Inspection, LoggedTransfer, TopologyNode } from '../../inspector/types';

export const MAX_PASTED_CHARACTERS = 1_000_000;

const path = z.string().min(1).max(4096);
const source = z.union([
  z.strictObject({ path }),
  z.strictObject({ text: z.string().max(MAX_PASTED_CHARACTERS) }),
  z.strictObject({ device: deviceArg }),
]);
export type InspectorSource = z.input<typeof source>;

export const inspectorContract = defineContract({
  name: 'inspector',
  calls: {
    inspect: call(source).returns<Inspection>(),
    /** As JSON that `inspect` reads, without the serial number. */
    exportDescriptors: call(z.object({ source, path })),
    /** The selected device's transfers, as text. */
    exportLog: call(z.object({ path })),
  },
  /** The selected device's wire log in words, a few times a second. */
  topics: { transfers: topic<LoggedTransfer[]>() },
});
