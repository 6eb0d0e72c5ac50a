import { ACK, answer, type Reply, type RequestHandler } from '../endpoint0/reply';
import { DFU_STATES, DfuRequest, type DfuState, encodeDfuStatus, XMOS_BLOCK_BYTES } from '../protocol/dfu';
import { DIRECTION_IN, Recipient, RequestKind, type SetupPacket } from '../protocol/usb';
import type { Generation } from '../protocol/xmos';
import type { FlashFaults } from './faults';
import type { UpgradeSlot } from './upgrade-slot';

export type BootMode = 'application' | 'dfu';

/** What the state machine can do to its board. */
export interface DfuPower {
  /** A little after the present request has been acknowledged. */
  rebootSoon(mode: BootMode): void;
  cutPower(): void;
}

const FIRST_BLOCK_ERASE_BYTES = { '2011': 128 * 1024, current: 512 * 1024 };
const REVERT_WAIT_MS = 250;
/** Current firmware answers GETSTATUS after this much erasing; the 2011 firmware holds the block instead. */
const ERASE_SLICE_MS = 400;
const READS: readonly number[] = [DfuRequest.upload, DfuRequest.getStatus, DfuRequest.getState];

/** DFU 1.1 as XMOS firmware speaks it: bStatus and bwPollTimeout stay 0, and manifestation is instant. */
export class DfuMachine {
  state: DfuState;
  private readonly current: boolean;
  private readonly block = new Uint8Array(XMOS_BLOCK_BYTES);
  private nowMs = 0;
  private detachedUntilMs = 0;
  private uploadOffset = 0;

  constructor(
    private readonly generation: Generation,
    mode: BootMode,
    private readonly slot: UpgradeSlot,
    private readonly faults: FlashFaults,
    private readonly power: DfuPower,
  ) {
    this.current = generation === 'current';
    this.state = mode === 'dfu' ? 'dfuIDLE' : 'appIDLE';
  }

  elapse(ms: number): void {
    this.nowMs += ms;
    this.slot.elapse(ms);
    if (this.state === 'appDETACH' && this.nowMs > this.detachedUntilMs) this.state = 'appIDLE';
  }

  /** The mode to be in after a bus reset. Enumeration resets more than once, so dfuIDLE has to survive it. */
  busReset(mode: BootMode): BootMode {
    const dfu = this.state === 'appDETACH' || (this.state === 'dfuIDLE' && mode === 'dfu');
    this.state = dfu ? 'dfuIDLE' : 'appIDLE';
    return dfu ? 'dfu' : 'application';
  }

  /** Serves one interface. `onUse` hears of the requests that stop the audio, which is nearly all of them. */
  handlerFor(interfaceNumber: number, onUse: () => void = () => {}): RequestHandler {
    return (setup, data) => {
      const { requestType, request, index } = setup;
      const kind = requestType & RequestKind.mask;
      const vendorRevert =
        this.current && kind === RequestKind.vendor && request === DfuRequest.revertFactory;
      const ours =
        (requestType & Recipient.mask) === Recipient.interface && (index & 0xff) === interfaceNumber;
      if (!ours || (kind !== RequestKind.class && !vendorRevert)) return undefined;
      if (this.current || (request !== DfuRequest.saveState && request !== DfuRequest.restoreState)) onUse();
      return this.request(setup, data);
    };
  }

  request(setup: SetupPacket, data: Uint8Array): Reply {
    const isRead = (setup.requestType & DIRECTION_IN) !== 0;
    if (isRead !== READS.includes(setup.request)) return this.unknown();
    switch (setup.request) {
      case DfuRequest.detach:
        return this.detach(setup.value);
      case DfuRequest.download:
        return this.download(setup.value, data);
      case DfuRequest.upload:
        return this.upload(setup.length);
      case DfuRequest.getStatus:
        return this.getStatus();
      case DfuRequest.clearStatus:
        return this.go(this.state === 'dfuERROR' ? 'dfuIDLE' : 'dfuERROR');
      case DfuRequest.getState:
        return this.getState();
      case DfuRequest.abort:
        return this.go('dfuIDLE');
      case DfuRequest.resetDevice:
      case DfuRequest.resetFromDfu:
        return this.reboot('application');
      case DfuRequest.resetIntoDfu:
        return this.reboot('dfu');
      case DfuRequest.revertFactory:
        this.slot.eraseImage();
        return this.after(this.slot.busyMs + REVERT_WAIT_MS, ACK);
      case DfuRequest.selectImage:
        return ACK;
      default:
        // SAVESTATE and RESTORESTATE too: they did nothing in 2011, and are gone now.
        return this.unknown();
    }
  }

  private detach(timeoutMs: number): Reply {
    if (this.current) return this.reboot(this.state === 'appIDLE' ? 'dfu' : 'application');
    this.detachedUntilMs = this.nowMs + timeoutMs;
    return this.go(this.state === 'appIDLE' ? 'appDETACH' : 'dfuERROR');
  }

  private download(blockNumber: number, data: Uint8Array): Reply {
    const last = data.length === 0;
    const first = this.state === 'dfuIDLE' && !last;
    if (!first && this.state !== 'dfuDNLOAD-IDLE') return this.go('dfuERROR', this.unknown());
    const due = ({ block }: { block: number }): boolean => last || blockNumber === block;
    if (data.length > XMOS_BLOCK_BYTES || this.faults.strike('stall', due))
      return this.go('dfuERROR', 'stall');
    if (this.faults.strike('power-cut', due)) {
      this.power.cutPower();
      return { data: ACK.data, ready: () => false };
    }
    if (first) this.slot.beginWrite(FIRST_BLOCK_ERASE_BYTES[this.generation]);
    // A short block is completed by what the one before it left in the buffer.
    this.block.set(data);
    if (last) this.slot.endWrite();
    else this.slot.append(blockNumber, this.block);
    const reply = this.current ? ACK : this.after(this.slot.busyMs, ACK);
    return this.go(last ? 'dfuMANIFEST-SYNC' : 'dfuDNLOAD-SYNC', reply);
  }

  private upload(length: number): Reply {
    const first = this.state === 'dfuIDLE' && length > 0;
    if (!first && this.state !== 'dfuUPLOAD-IDLE') return this.go('dfuERROR');
    const offset = first ? 0 : this.uploadOffset;
    this.uploadOffset = offset + XMOS_BLOCK_BYTES;
    const block = this.slot.read().subarray(offset, this.uploadOffset);
    return this.go(block.length > 0 ? 'dfuUPLOAD-IDLE' : 'dfuIDLE', answer(block));
  }

  private getStatus(): Reply {
    let holdMs = 0;
    if (this.state === 'dfuDNLOAD-SYNC' || this.state === 'dfuDNBUSY') {
      holdMs = Math.min(this.slot.busyMs, this.current ? ERASE_SLICE_MS : Infinity);
      this.state = this.slot.busyMs > holdMs ? 'dfuDNBUSY' : 'dfuDNLOAD-IDLE';
    } else if (this.state === 'dfuMANIFEST-SYNC') {
      holdMs = this.slot.busyMs;
      this.state = 'dfuIDLE';
    }
    return this.after(holdMs, answer(encodeDfuStatus({ code: 0, pollMs: 0, state: this.state })));
  }

  private getState(): Reply {
    const reply = answer([DFU_STATES.indexOf(this.state)]);
    return this.state === 'dfuDNBUSY' ? this.go('dfuERROR', reply) : reply;
  }

  private reboot(mode: BootMode): Reply {
    this.power.rebootSoon(mode);
    return ACK;
  }

  private unknown(): Reply {
    return this.current ? 'stall' : ACK;
  }

  private go(state: DfuState, reply: Reply = ACK): Reply {
    this.state = state;
    return reply;
  }

  private after(ms: number, { data }: { data: Uint8Array }): Reply {
    const untilMs = this.nowMs + ms;
    return { data, ready: () => this.nowMs >= untilMs };
  }
}
