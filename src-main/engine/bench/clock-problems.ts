import type { ClockSourceKind } from '../../../src-device/protocol/xmos';
import type { ClockProblem, DigitalInputStatus } from '../../api/contract/bench';
import { LINK_NAMES } from '../../captures/link-kinds';

export interface InputSituation {
  kind: 'spdif' | 'adat';
  status: Omit<DigitalInputStatus, 'problem'>;
  clockSource: ClockSourceKind;
  boardRateHz: number;
  /** How much faster than the master clock the input runs. */
  offsetPpm: number;
}

const kilohertz = (rateHz: number): string => `${rateHz / 1000} kHz`;
const duration = (seconds: number): string =>
  seconds < 120 ? `${Number(seconds.toPrecision(2))} s` : `${Math.round(seconds / 60)} minutes`;

function rateMismatch({ kind, status, boardRateHz }: InputSituation, foundRateHz: number): string {
  const cause = `${LINK_NAMES[kind]} arrives at ${kilohertz(foundRateHz)} and the board runs at ${kilohertz(boardRateHz)}, so its audio is broken up`;
  if (kind === 'adat' && status.rateHz === boardRateHz) {
    return `${cause}; the source uses ${status.smux ? 'another S/MUX mode than the receiver' : 'S/MUX, which the host must switch on by recording with four ADAT channels'}.`;
  }
  return `${cause}; set both to the same rate.`;
}

/** Why an input is not, or soon will not be, bit-perfect. */
export function findClockProblem(situation: InputSituation): ClockProblem | null {
  const { kind, status, clockSource, boardRateHz, offsetPpm } = situation;
  const selected = clockSource === kind;
  const name = LINK_NAMES[kind];
  if (status.receiver === 'no-signal') {
    const text = `${name} is the clock but has no signal, so the board runs on its own timer; plug it in or choose another clock.`;
    return selected ? { kind: 'no-signal', text } : null;
  }
  if (status.foundRateHz === null) {
    const cause =
      status.settings.bitErrorRate > 0
        ? 'too many of its words are damaged; mend the cable'
        : 'its rate is not a steady 44.1 to 192 kHz; check the source';
    return status.converted
      ? null
      : { kind: 'invalid', text: `${name} is not a valid clock, so its audio is muted: ${cause}.` };
  }
  if (selected && status.settings.source.kind === 'loopback') {
    return {
      kind: 'clock-loop',
      text: `The board is following its own output through ${name}, so nothing holds its rate; choose the internal clock.`,
    };
  }
  if (status.converted) return null;
  if (status.foundRateHz !== boardRateHz)
    return { kind: 'rate-mismatch', text: rateMismatch(situation, status.foundRateHz) };
  if (status.secondsPerSlip === null) return null;
  const [pace, effect] =
    offsetPpm > 0 ? ['faster', 'overflows and drops samples'] : ['slower', 'runs dry and leaves a gap'];
  const remedy = selected
    ? 'it is too far out for the board to follow'
    : `choose ${name} as the clock${clockSource === 'internal' ? '' : ` in place of ${LINK_NAMES[clockSource]}, or lock the two sources together`}`;
  return {
    kind: 'unlocked',
    text: `${name} runs ${Number(Math.abs(offsetPpm).toPrecision(3))} ppm ${pace} than the board's clock, so its FIFO ${effect} about every ${duration(status.secondsPerSlip)}, which clicks; ${remedy}.`,
  };
}
